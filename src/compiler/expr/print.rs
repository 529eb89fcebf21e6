//! Writes a formula back as text, for people to read.

use super::{Binary, Builtin, Differentiated, Draw, Graph, NodeId, Operation, Unary};

/// Operations past this many are left out as `...`, which also bounds the recursion.
const MAX_OPERATIONS: usize = 60;

/// How tightly each kind of expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum PrintPrecedence {
    Logic,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

struct InfixOperator {
    symbol: &'static str,
    precedence: PrintPrecedence,
    /// The loosest operand on each side that needs no brackets.
    left: PrintPrecedence,
    right: PrintPrecedence,
}

fn operator(binary: Binary) -> Option<InfixOperator> {
    use PrintPrecedence::*;
    let (symbol, precedence, right) = match binary {
        Binary::Or => (" or ", Logic, Comparison),
        Binary::And => (" and ", Logic, Comparison),
        Binary::Less => (" < ", Comparison, Sum),
        Binary::LessEqual => (" <= ", Comparison, Sum),
        Binary::Greater => (" > ", Comparison, Sum),
        Binary::GreaterEqual => (" >= ", Comparison, Sum),
        Binary::Equal => (" == ", Comparison, Sum),
        Binary::NotEqual => (" != ", Comparison, Sum),
        Binary::Add => (" + ", Sum, Product),
        Binary::Subtract => (" - ", Sum, Product),
        Binary::Multiply => ("*", Product, Power),
        Binary::Divide => ("/", Product, Power),
        Binary::Power => ("^", Power, Sign),
        _ => return None,
    };
    let left = match precedence {
        Sum | Product => precedence,
        Power => Atom,
        _ => right,
    };
    Some(InfixOperator { symbol, precedence, left, right })
}

impl Graph {
    /// `node` as text, in which each other node that `name` knows is written as that name.
    pub(crate) fn text(
        &self,
        node: NodeId,
        axis_names: [&str; 3],
        name: &dyn Fn(NodeId) -> Option<String>,
    ) -> String {
        InfixPrinter { graph: self, axis_names, name, operations: 0 }.expanded(node).0
    }
}

struct InfixPrinter<'a> {
    graph: &'a Graph,
    axis_names: [&'a str; 3],
    name: &'a dyn Fn(NodeId) -> Option<String>,
    operations: usize,
}

impl InfixPrinter<'_> {
    /// An operand, in brackets if it binds more loosely than `loosest`.
    fn operand(&mut self, node: NodeId, loosest: PrintPrecedence) -> String {
        (self.name)(node).unwrap_or_else(|| match self.expanded(node) {
            (text, precedence) if precedence < loosest => format!("({text})"),
            (text, _) => text,
        })
    }

    fn expanded(&mut self, node: NodeId) -> (String, PrintPrecedence) {
        let graph = self.graph;
        if let Some(value) = graph.as_constant(node) {
            return (
                number(value),
                if value < 0.0 { PrintPrecedence::Sign } else { PrintPrecedence::Atom },
            );
        }
        let (operation, operands) = (graph.operation(node), graph.operands(node));
        self.operations += usize::from(!operands.is_empty());
        let atom = match (operation, operands) {
            (Operation::Coordinate(axis), _) => self.axis_names[axis].to_owned(),
            (Operation::Time, _) => "t".to_owned(),
            (Operation::Input(input), _) => format!("input[{}]", input.number),
            (Operation::Random(Draw::Uniform { .. }), _) => "rand()".to_owned(),
            (Operation::Random(Draw::Normal { .. }), _) => "gauss(1, 0)".to_owned(),
            _ if self.operations > MAX_OPERATIONS => "...".to_owned(),
            (Operation::Unary(Unary::Negate), &[a]) => {
                return (
                    format!("-{}", self.operand(a, PrintPrecedence::Power)),
                    PrintPrecedence::Sign,
                );
            }
            (Operation::Unary(Unary::Not), &[a]) => {
                return (
                    format!("not {}", self.operand(a, PrintPrecedence::Atom)),
                    PrintPrecedence::Logic,
                );
            }
            (Operation::Binary(Binary::Multiply), &[a, b]) if a == b => {
                return (
                    format!("{}^2", self.operand(a, PrintPrecedence::Atom)),
                    PrintPrecedence::Power,
                );
            }
            (Operation::Binary(Binary::Gate), &[step, value]) => {
                let [step, value] =
                    [step, value].map(|node| self.operand(node, PrintPrecedence::Sum));
                format!("if({step} == 0, 0, {value})")
            }
            (Operation::Binary(binary), &[a, b]) if let Some(infix) = operator(binary) => {
                let left = self.operand(a, infix.left);
                let right = self.operand(b, infix.right);
                return (format!("{left}{}{right}", infix.symbol), infix.precedence);
            }
            _ => {
                let arguments: Vec<_> = operands
                    .iter()
                    .map(|&node| self.operand(node, PrintPrecedence::Logic))
                    .collect();
                format!("{}({})", function_name(graph, operation), arguments.join(", "))
            }
        };
        (atom, PrintPrecedence::Atom)
    }
}

/// A prime marks a derivative. Among several arguments, a number after it says in which.
fn function_name(graph: &Graph, operation: Operation) -> String {
    let table = graph.table_of(operation).map_or("", |table| table.name());
    match operation {
        Operation::Table(_) => table.to_owned(),
        Operation::TableSlope(id, _) if id.arity == 1 => format!("{table}'"),
        Operation::TableSlope(_, Differentiated(is_slope)) => {
            let arguments = (1..).zip(is_slope).filter(|&(_, is_slope)| is_slope);
            arguments.fold(table.to_owned(), |name, (number, _)| format!("{name}'{number}"))
        }
        Operation::Binary(Binary::Fallback) => "first_finite".to_owned(),
        Operation::Unary(Unary::BesselJ(order)) => format!("J{order}"),
        Operation::Unary(Unary::BesselI(order)) => format!("I{order}"),
        Operation::Unary(Unary::EllipticK(order)) => format!("ellipk{}", "'".repeat(order.into())),
        Operation::Unary(Unary::EllipticE(order)) => format!("ellipe{}", "'".repeat(order.into())),
        _ => Builtin::of_operation(operation).map_or("", |builtin| builtin.name).to_owned(),
    }
}

/// Rounded to seven significant digits.
fn number(value: f64) -> String {
    let rounded = format!("{value:.6e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
