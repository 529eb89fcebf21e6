//! Reads the role of each word, and what surrounds it, off the concrete syntax tree.

use std::ops::Range;
use std::rc::Rc;

use crate::diagnostic::source::{FileId, Span};
use crate::language::is_unit;
use crate::language::schema::{BlockSchema, Choice, Key, SHAPES, Type};
use crate::language::symbols::Target;
use crate::language::syntax::{Keyword, Rule, SyntaxNode, concrete_tree, links_units};

/// What the grammar takes a word for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WordRole {
    /// A keyword or the kind of a block.
    ItemStart,
    /// The name that a declaration or a block introduces.
    NewName,
    /// An argument in the head of a Function.
    NewArgument,
    /// The variable before `in`.
    NewLoopVariable,
    /// `for`, `in` or `if` where it is no name.
    ClauseWord,
    /// The word after a dot.
    Member,
    Module,
    Key,
    /// The word before the braces of a choice.
    Choice,
    /// The word before the arguments of a call.
    Function,
    Unit,
    /// A word that continues a unit if it is one, as in `5 V/m`, and is a value if not: `5 V/gap`.
    UnitOrValue,
    Value,
}

/// What surrounds a word.
#[derive(Clone, Default)]
pub(super) struct SyntaxContext {
    /// The offset where the innermost block or choice starts, which identifies it.
    pub block_start: Option<usize>,
    /// The kind of that block, or that choice.
    pub owner: Option<Target>,
    /// The keyword of the declaration.
    pub keyword: Option<Keyword>,
    /// The key whose value holds the word.
    pub key: Option<&'static Key>,
    /// The type that the enclosing key or keyword asks for.
    pub accepts: Option<&'static Type>,
    /// The innermost call within that block or choice.
    pub call: Option<EnclosingCall>,
    /// The arguments of the Function that is being declared.
    arguments: Rc<[Span]>,
    /// Those of the comprehensions and the indexed block around the word, outermost first.
    loop_variables: Rc<[Span]>,
}

#[derive(Clone, Copy)]
pub(super) struct EnclosingCall {
    pub function: Span,
    /// Which argument holds the word, counting from 0.
    pub argument: usize,
}

/// Calls `visit` for each word of `text[range]`, in source order. The range starts at an item.
pub(super) fn for_each_word(
    file: FileId,
    text: &str,
    range: Range<usize>,
    visit: impl FnMut(Span, WordRole, &SyntaxContext),
) {
    for_each_word_in(file, text, &concrete_tree(text, range), visit);
}

/// As [`for_each_word`], for text that is parsed already.
pub(super) fn for_each_word_in(
    file: FileId,
    text: &str,
    tree: &SyntaxNode,
    visit: impl FnMut(Span, WordRole, &SyntaxContext),
) {
    WordWalker { file, text, visit }.walk(tree, SyntaxContext::default());
}

struct WordWalker<'a, V> {
    file: FileId,
    text: &'a str,
    visit: V,
}

impl<V: FnMut(Span, WordRole, &SyntaxContext)> WordWalker<'_, V> {
    /// A child may change the context of the children after it, as a key does for its value.
    fn walk(&mut self, parent: &SyntaxNode, mut context: SyntaxContext) {
        let mut unit_end = None;
        for (index, node) in parent.children.iter().enumerate() {
            if let Some(call) = context.call.as_mut().filter(|_| is_argument_list(parent)) {
                call.argument = index;
            }
            if is_word(node) {
                let word = &self.text[node.range.clone()];
                let role = self.role(parent, index, unit_end, &context);
                let span = self.span(node);
                (self.visit)(span, role, &context);
                context.apply_word(word, role, node.range.start);
                let is_in_unit = matches!(role, WordRole::Unit | WordRole::UnitOrValue);
                unit_end = (is_in_unit && is_unit(word)).then_some(node.range.end);
            } else if !node.children.is_empty() {
                if matches!(node.rule, Rule::parameters | Rule::loose_parameters) {
                    let names = node.children.iter().filter(|child| is_word(child));
                    context.arguments = names.map(|name| self.span(name)).collect();
                }
                self.walk(node, self.context_inside(parent, index, context.clone()));
                if node.rule == Rule::indices {
                    context.add_loop_variables(self.variables_bound_in(node));
                }
            }
        }
    }

    /// The role of the word that is child `index`. `unit_end` is the end of the word before it, if
    /// that word is a unit.
    fn role(
        &self,
        parent: &SyntaxNode,
        index: usize,
        unit_end: Option<usize>,
        context: &SyntaxContext,
    ) -> WordRole {
        let node = &parent.children[index];
        let next = parent.children.get(index + 1);
        let is_indexed =
            next.is_some_and(|next| matches!(next.rule, Rule::index | Rule::loose_group));
        let continues_unit =
            || unit_end.is_some_and(|end| links_units(&self.text[end..node.range.start]));
        match (parent.rule, node.rule) {
            (_, Rule::import_keyword) => WordRole::ItemStart,
            (_, Rule::for_word | Rule::in_word | Rule::if_word) => WordRole::ClauseWord,
            (Rule::binding | Rule::loose_binding, _) => WordRole::NewLoopVariable,
            (Rule::member, _) => WordRole::Member,
            (Rule::import | Rule::loose_import, _) => WordRole::Module,
            (Rule::declaration | Rule::block | Rule::loose_item, _) => match index {
                0 => WordRole::ItemStart,
                _ => WordRole::NewName,
            },
            (Rule::parameters | Rule::loose_parameters, _) => WordRole::NewArgument,
            (Rule::annotation | Rule::loose_annotation, _) | (_, Rule::unit) => WordRole::Unit,
            (Rule::field | Rule::loose_field, _) => WordRole::Key,
            (_, Rule::loose_key) if context.block_start.is_some() => WordRole::Key,
            (Rule::choice, _) => WordRole::Choice,
            _ if next.is_some_and(is_argument_list) => WordRole::Function,
            _ if !is_indexed && continues_unit() => WordRole::UnitOrValue,
            _ => WordRole::Value,
        }
    }

    /// The context for the children of child `index`.
    fn context_inside(
        &self,
        parent: &SyntaxNode,
        index: usize,
        mut context: SyntaxContext,
    ) -> SyntaxContext {
        let node = &parent.children[index];
        if is_argument_list(node) {
            let function = parent.children[..index].last().map(|name| self.span(name));
            context.call = function.map(|function| EnclosingCall { function, argument: 0 });
        } else if matches!(node.rule, Rule::block | Rule::loose_body) {
            context.enter_block("", node.range.start);
        } else if matches!(node.rule, Rule::list | Rule::loose_group | Rule::indices) {
            context.add_loop_variables(self.variables_bound_in(node));
        } else if matches!(node.rule, Rule::for_clause | Rule::if_clause | Rule::index) {
            context.accepts = None;
        }
        context
    }

    /// The loop variables that a pair of square brackets declares, but not those of inner brackets.
    fn variables_bound_in(&self, node: &SyntaxNode) -> Vec<Span> {
        let in_child = |child: &SyntaxNode| match child.rule {
            Rule::binding | Rule::loose_binding => {
                child.children.first().map(|it| self.span(it)).into_iter().collect()
            }
            Rule::for_clause | Rule::loose_entry | Rule::loose_value => {
                self.variables_bound_in(child)
            }
            _ => Vec::new(),
        };
        node.children.iter().flat_map(in_child).collect()
    }

    fn span(&self, node: &SyntaxNode) -> Span {
        Span::new(self.file, node.range.clone())
    }
}

impl SyntaxContext {
    /// The keys of the innermost block or choice.
    pub fn keys(&self) -> &'static [Key] {
        match self.owner {
            Some(Target::Block(block)) => block.keys,
            Some(Target::Choice(choice)) => choice.keys,
            _ => &[],
        }
    }

    /// The loop variables and the arguments, innermost first, each with its meaning.
    pub fn locals(&self) -> impl Iterator<Item = (Span, Target)> {
        let variables = self.loop_variables.iter().rev().map(|&at| (at, Target::LoopVariable(at)));
        variables.chain(self.arguments.iter().map(|&at| (at, Target::Argument(at))))
    }

    fn add_loop_variables(&mut self, variables: Vec<Span>) {
        if !variables.is_empty() {
            self.loop_variables = self.loop_variables.iter().copied().chain(variables).collect();
        }
    }

    /// Updates the context with what a word says about the text after it.
    fn apply_word(&mut self, word: &str, role: WordRole, start: usize) {
        match role {
            WordRole::ItemStart => {
                self.owner = BlockSchema::find(word).map(Target::Block);
                self.keyword = Keyword::from_word(word);
                self.accepts = (self.keyword == Some(Keyword::Shape)).then_some(&Type::Shape);
            }
            WordRole::Key => {
                self.key = Key::find(self.keys(), word);
                self.accepts = self.key.map(|key| &key.accepts);
            }
            WordRole::Choice => self.enter_block(word, start),
            _ => {}
        }
    }

    /// Enters the braces that follow `word`, which is empty if they belong to no choice.
    fn enter_block(&mut self, word: &str, start: usize) {
        // The outermost braces hold the keys of the block's kind, even after a malformed head.
        if self.block_start.is_some() || self.keyword.is_some() {
            let choice = self.accepts.and_then(|accepts| Choice::find(accepts.choices(), word));
            self.owner = choice.or_else(|| Choice::find(SHAPES, word)).map(Target::Choice);
        }
        self.block_start = Some(start);
        self.key = None;
        self.accepts = None;
        self.call = None;
    }
}

fn is_word(node: &SyntaxNode) -> bool {
    matches!(
        node.rule,
        Rule::name
            | Rule::unit
            | Rule::keyword
            | Rule::import_keyword
            | Rule::loose_key
            | Rule::for_word
            | Rule::in_word
            | Rule::if_word
    )
}

pub(super) fn is_argument_list(node: &SyntaxNode) -> bool {
    matches!(node.rule, Rule::arguments | Rule::loose_arguments)
}
