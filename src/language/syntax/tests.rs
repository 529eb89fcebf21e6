//! What the parser makes of valid, invalid and very large texts.

use super::*;
use crate::diagnostic::source::Sources;
use crate::diagnostic::{Diagnostic, render};

pub(super) fn is_unit(word: &str) -> bool {
    ["m", "mm", "cm", "V", "kV", "s", "ns", "H"].contains(&word)
}

pub(super) fn parsed(text: &str) -> (File, Vec<Diagnostic>, Sources) {
    let mut sources = Sources::default();
    let file = sources.add("deck.vsd", text);
    let mut diagnostics = Vec::new();
    (parse(file, text, &is_unit, &mut diagnostics), diagnostics, sources)
}

/// The tree with every grouping in brackets.
fn grouped(expr: &Expr) -> String {
    let all = |entries: &[Expr]| entries.iter().map(grouped).collect::<Vec<_>>().join(", ");
    let minus = |negative| if negative { "-" } else { "" };
    match &expr.kind {
        ExprKind::Number(number) => number.to_string(),
        ExprKind::Quantity { number, unit, .. } => format!("<{number}{}>", factors(unit)),
        ExprKind::Truth(truth) => truth.to_string(),
        ExprKind::String(text) => format!("'{text}'"),
        ExprKind::Name(name) => name.clone(),
        ExprKind::List(entries) => format!("[{}]", all(entries)),
        ExprKind::Parenthesized(inner) => grouped(inner),
        ExprKind::Call { function, arguments } => format!("{}({})", function.text, all(arguments)),
        ExprKind::Choice(choice) => block(choice),
        ExprKind::Comprehension { entry, clauses } => {
            let clause = |clause: &Clause| match clause {
                Clause::For(it) => format!(" for {}", binding(it)),
                Clause::If(condition) => format!(" if {}", grouped(condition)),
            };
            format!("[{}{}]", grouped(entry), clauses.iter().map(clause).collect::<String>())
        }
        ExprKind::Selection { whole, selectors } => {
            let selector = |selector: &Selector| match selector {
                Selector::Index(index, _) => format!("[{}]", grouped(index)),
                Selector::Member(name) => format!(".{}", name.text),
            };
            format!("{}{}", grouped(whole), selectors.iter().map(selector).collect::<String>())
        }
        ExprKind::Sign { negative, operand } => {
            format!("({}{})", minus(*negative), grouped(operand))
        }
        ExprKind::Not { inverted, operand } => format!("(not:{inverted} {})", grouped(operand)),
        ExprKind::Chain { first, rest } => {
            let link = |link: &Link| format!(" {:?} {}", link.operator, grouped(&link.operand));
            format!("({}{})", grouped(first), rest.iter().map(link).collect::<String>())
        }
        ExprKind::Power { base, exponents } => {
            let raise = |to: &Exponent| format!("^{}{}", minus(to.negative), grouped(&to.operand));
            format!("({}{})", grouped(base), exponents.iter().map(raise).collect::<String>())
        }
        ExprKind::Error => "?".into(),
    }
}

fn binding(binding: &Binding) -> String {
    format!("{}:{}", binding.variable.text, grouped(&binding.list))
}

fn factors(unit: &Unit) -> String {
    unit.factors.iter().map(|factor| format!(" {}{}", factor.word.text, factor.power)).collect()
}

fn block(block: &Block) -> String {
    let field = |field: &BlockField| format!("{}={};", field.key.text, grouped(&field.value));
    let name = block.name.as_ref().map(|name| format!(" {}", name.text)).unwrap_or_default();
    let name = block.indices.iter().fold(name, |name, it| format!("{name}[{}]", binding(it)));
    let fields: String = block.fields.iter().map(field).collect();
    format!("{}{name}{{{fields}{}}}", block.kind.text, if block.is_incomplete { "?" } else { "" })
}

/// The meaning of a file on one line.
pub(super) fn outline(file: &File) -> String {
    let words = |names: &[Name]| names.iter().map(|name| &*name.text).collect::<Vec<_>>().join(",");
    let item = |item: &Item| match &item.kind {
        ItemKind::Declaration(Declaration { name, parameters, annotation, value, .. }) => format!(
            "{}{}{}={}",
            name.text,
            parameters.as_ref().map(|names| format!("({})", words(names))).unwrap_or_default(),
            annotation.as_ref().map(factors).unwrap_or_default(),
            grouped(value)
        ),
        ItemKind::Import(Import::File(name) | Import::Module(name)) => format!("use {}", name.text),
        ItemKind::Block(whole) => block(whole),
        ItemKind::Broken { names } => format!("?{}", words(names)),
    };
    file.items.iter().map(item).collect::<Vec<_>>().join(" | ")
}

fn assert_means(text: &str, meaning: &str) {
    let (file, diagnostics, sources) = parsed(text);
    assert!(diagnostics.is_empty(), "{}", render(&diagnostics, &sources, false));
    assert_eq!(outline(&file), meaning, "{text}");
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (formula, meaning) in [
        ("-3^2", "(-(3^2))"),
        ("2**-3^+4", "(2^-3^4)"),
        ("1 + 2*-3/4 \u{2212} 5", "(1 Add (2 Multiply (-3) Divide 4) Subtract 5)"),
        ("a < b <= c", "(a Less b LessOrEqual c)"),
        (
            "NOT a == b AND not not c or TRUE",
            "(((not:true (a Equal b)) And (not:false c)) Or true)",
        ),
        ("--a[0].b[i]", "(a[0].b[i])"),
        ("f() + g (1, [2,],)", "(f() Add g(1, [2]))"),
        ("[2., .5, 1.e-2, 4.0E+01, 1d\u{2212}3]", "[2, 0.5, 0.01, 40, 0.001]"),
        ("notch + order + ε_r + 𝜀₀", "(notch Add order Add ε_r Add 𝜀₀)"),
        (r#"["C:\new#1", “curly”]"#, r"['C:\new#1', 'curly']"),
    ] {
        assert_means(&format!("Constant a = {formula}"), &format!("a={meaning}"));
    }
}

#[test]
fn a_compound_unit_stops_at_the_first_word_that_is_no_unit() {
    for (formula, meaning) in [
        ("5kV/cm", "<5 kV1 cm-1>"),
        ("1 m**-3*s/V^2", "<1 m-3 s1 V-2>"),
        ("1/2 V/d^2/m", "(1 Divide <2 V1> Divide (d^2) Divide m)"),
        ("6 mm / 2 mm", "(<6 mm1> Divide <2 mm1>)"),
        ("6 V/ m", "(<6 V1> Divide m)"),
        ("1 kV*H(t)", "(<1 kV1> Multiply H(t))"),
        ("1 kV*m[0]", "(<1 kV1> Multiply m[0])"),
        ("2 m^2-1", "(<2 m2> Subtract 1)"),
        ("1 or 2", "(1 Or 2)"),
    ] {
        assert_means(&format!("Constant a = {formula}"), &format!("a={meaning}"));
    }
}

#[test]
fn the_words_of_clauses_are_not_reserved() {
    for (formula, meaning) in [
        ("[2 for i in a]", "[2 for i:a]"),
        (
            "[2 m for i in [1] if 2 < i if (c) for j in b]",
            "[<2 m1> for i:[1] if (2 Less i) if c for j:b]",
        ),
        ("[for for for in in if if(in, 1, 2) > 1]", "[for for for:in if (if(in, 1, 2) Greater 1)]"),
        ("[\n Box { a = 1 }\n for i in\n a\n if c\n]", "[Box{a=1;} for i:a if c]"),
    ] {
        assert_means(&format!("Constant a = {formula}"), &format!("a={meaning}"));
    }
    assert_means("Probe p[i in a, j in [1]] { field = in }", "Probe p[i:a][j:[1]]{field=in;}");
    assert_means("Probe [in in in]\n{}; Field field = 1", "Probe[in:in]{} | field=1");
}

#[test]
fn a_loop_of_another_language_is_one_error_that_points_to_ours() {
    for text in [
        "for i in range(3):\n    Probe p[i] { a = i }\n\n    Probe q {\n  a = 1\n }",
        "for i in range(3): Probe { a = i }",
        "for (int i = 0; i < 3; i++) {\nProbe p[i] { a = i }\n}",
        "for(i = 0; i < 3; ++i)\n{ Constant a = 1 }",
        "do i = 1, 3\n  Probe { a = i }\nend do",
        "$for i in range(3)\n  Probe { a = i }\n$endfor",
        "Grid { for i in range(3) { a = i } }",
        "Probe p[3] { a = 1 }",
        "Probe p(i in range(3)) { a = 1 }",
        "Probe p for i in range(3) { a = 1 }",
        "Probe p[i = 0:3] { a = 1 }",
        "Probe p[for i in range(3)] { a = 1 }",
        "Probe p[i in range(3) if i > 0] { a = 1 }",
        "Constant a = sum(i for i in range(3))",
        "Constant a = [i for i, j in b]",
        "Constant a = [1, i for i in b]",
    ] {
        let (file, diagnostics, sources) = parsed(&format!("{text}\nConstant z = 9"));
        let report = render(&diagnostics, &sources, false);
        assert_eq!(
            diagnostics.iter().map(|it| it.code.id).collect::<Vec<_>>(),
            ["E0015"],
            "{report}"
        );
        assert!(diagnostics[0].hints[0].contains("i in "), "{report}");
        assert!(outline(&file).ends_with("| z=9"), "{text}");
    }
}

#[test]
fn lines_continue_where_the_rules_say() {
    for formula in ["1 +\n\n 2", "\n1 \\ # why\n+ 2", "1 # why\r\n + 2", "(1\r\r# why\r + 2\n)"] {
        assert_means(&format!("constant a = {formula}\nConstant b = 3"), "a=(1 Add 2) | b=3");
    }
    assert_means(
        "Grid g\n# note\n{ a = 1, b = c\n{ d = 2\n e = 3 }; }",
        "Grid g{a=1;b=c{d=2;e=3;};}",
    );
    assert_means("Shape s = f(\nBox {\n a = 1\n b = 2\n}, c)", "s=f(Box{a=1;b=2;}, c)");
    assert_means("Shape s =\n box { shape = 1 }", "s=box{shape=1;}");
    assert_means("Import a; Import \"b\"; Function f(a,\n b) = a", "use a | use b | f(a,b)=a");
    assert_means("Constant a: kV/cm^2 = 1; Constant b: 1/s = 2", "a kV1 cm-2=1 | b s-1=2");
}

#[test]
fn comments_above_and_beside_are_documentation() {
    let text = "# title\n\n# one\n#  two\nConstant a = 1 # three\nConstant b = 2\nGrid { # four\n}";
    let docs: Vec<_> = parsed(text).0.items.into_iter().map(|item| item.doc).collect();
    assert_eq!(docs, [Some("one\n two\nthree".into()), None, Some("four".into())]);
}

/// Each text holds one mistake; beside it is what the parser must still make of it.
const MISTAKES: &[(&str, &str)] = &[
    ("Constant a = 1 + * 2", "a=?"),
    ("Constant a = 1 +", "a=?"),
    ("Constant a =", "a=?"),
    ("Constant a = sin(cos(1", "a=?"),
    ("Constant a = [1, 2,", "a=?"),
    ("Constant a = [1; 2]", "a=?"),
    ("Constant a = [1 2]", "a=?"),
    ("Constant a = [1,\n  2 3,\n  4]", "a=?"),
    ("Constant a = (1]", "a=?"),
    ("Constant a = 1)", "a=?"),
    ("Constant a = 1 }", "a=? | ?"),
    ("Constant a = 5 2", "a=?"),
    ("Constant a = 2 sin(1)", "a=?"),
    ("Constant a = (1 + 2) mm", "a=?"),
    ("Constant a = 1,5 mm", "a=?"),
    ("Constant a = 2*(1,000)", "a=?"),
    ("Constant a = 1.2.3", "a=?"),
    ("Constant a = 1e-999", "a=?"),
    ("Constant a = 2 mm ^2", "a=(?^?)"),
    ("Constant a = 2 m^0.5", "a=(?^?)"),
    ("Constant a = 1\n\n  + 2", "a=?"),
    ("Constant a = 1 // note", "a=?"),
    ("Constant a = 1 \u{2013} 2", "a=?"),
    ("Constant a = b && c", "a=?"),
    ("Constant a = if(b = 1, 2, 3)", "a=?"),
    ("Constant a = 1 + not b", "a=?"),
    ("Constant a = \"open", "a=?"),
    ("Constant a = 1\u{1b}", "a=?"),
    ("Constant a = 1 Constant b = 2", "a=? | b=2"),
    ("Constant a 5", "a=?"),
    ("Constant my gap = 5", "?Constant,my,gap"),
    ("Constant a := 5", "a=?"),
    ("Constant true = 5", "?Constant"),
    ("Constnat a = 5", "?Constnat,a"),
    ("a = 5", "?a"),
    ("Function f = 1", "f=?"),
    ("Function f(a, 2) = 1", "f=?"),
    ("SpaceTimeFunction f(x) = x", "f=?"),
    ("Import parts.vsd", "?Import,parts,vsd"),
    ("Grid { a = 1\n  b = 2", "Grid{a=1;b=2;?}"),
    ("Grid {\n  rel", "Grid{?}"),
    ("Grid { a = [1, 2; b = 3 }", "Grid{a=?;b=3;}"),
    ("Grid { a = [1, 2 }", "Grid{a=?;}"),
    ("Grid {\n a =\n b = 3\n}", "Grid{a=?;b=3;}"),
    ("Grid { a = 1 b = 3 }", "Grid{a=?;?}"),
    ("Grid { a = 1,5; b = 3 }", "Grid{a=?;b=3;}"),
    ("Grid { a: 1; b = 3 }", "Grid{b=3;?}"),
    ("Grid { a = \"open }", "Grid{a=?;?}"),
    ("Grid { a = b { c = 1", "Grid{a=b{c=1;?};?}"),
    ("Grid { a = b { c = 1,", "Grid{a=b{c=1;?};?}"),
    ("Grid {\n  a b { c = 1 }\n  d = 2\n}", "Grid{d=2;?}"),
    ("Grid\n  a = 1\n  b = 2\n}", "?Grid | ?a | ?b | ?"),
    ("Grid { a = 1 }}", "Grid{a=1;} | ?"),
];

#[test]
fn one_mistake_is_one_error_and_spares_what_follows() {
    let mut report = String::new();
    for (text, meaning) in MISTAKES {
        for (next, next_meaning) in [
            ("\nConstant z = 9", "z=9"),
            ("\nProbe { z = 9 }", "Probe{z=9;}"),
            ("\nProbe [i in a] { z = 9 }", "Probe[i:a]{z=9;}"),
        ] {
            let (file, diagnostics, sources) = parsed(&format!("{text}{next}"));
            assert_eq!(diagnostics.len(), 1, "{text}\n{}", render(&diagnostics, &sources, false));
            assert_eq!(outline(&file), format!("{meaning} | {next_meaning}"), "{text}");
        }
        let (_, diagnostics, sources) = parsed(text);
        assert_eq!(diagnostics.len(), 1, "{text}");
        report += &render(&diagnostics, &sources, false);
    }
    insta::assert_snapshot!(report);
}

#[test]
fn brackets_nest_256_deep_and_no_deeper() {
    for (open, close) in [("(", ")"), ("-f(1, 2^", ")"), ("[", "]"), ("a { b = ", "}")] {
        let errors = |depth: usize| {
            let value = format!("{}1{}", open.repeat(depth), close.repeat(depth));
            let (file, diagnostics, _) = parsed(&format!("Shape a = {value}\nConstant z = 9"));
            assert!(matches!(file.items[..], [_, Item { kind: ItemKind::Declaration(_), .. }]));
            diagnostics.iter().map(|found| found.code.id).collect::<Vec<_>>()
        };
        assert_eq!(errors(256), [""; 0]);
        assert_eq!(errors(257), ["E0014"]);
        assert_eq!(errors(5000), ["E0014"]);
    }
}

#[test]
fn long_runs_stay_flat() {
    for piece in ["1 + ", "2 m*", "-", "not ", "2^-", "a < ", "a or "] {
        let (file, diagnostics, _) = parsed(&format!("Constant a = {}1", piece.repeat(20_000)));
        assert!(diagnostics.is_empty());
        let mut depth = 0;
        for letter in format!("{file:?}").chars() {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            assert!(depth < 16, "{piece} nests");
        }
    }
}

#[test]
fn a_command_line_value_is_one_expression() {
    for (text, meaning, errors) in [(" -2 mm ", "(-<2 mm1>)", 0), ("1; 2", "?", 1), ("", "?", 1)] {
        let file = Sources::default().add("--set", text);
        let mut diagnostics = Vec::new();
        assert_eq!(grouped(&parse_expression(file, text, &is_unit, &mut diagnostics)), meaning);
        assert_eq!(diagnostics.len(), errors, "{text}");
    }
}
