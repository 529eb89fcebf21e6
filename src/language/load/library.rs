//! The library modules, which are written in the language and embedded in the binary.

use std::sync::LazyLock;

use crate::diagnostic::source::Sources;
use crate::language::syntax::{self, File, ItemKind, Keyword};
use crate::language::units::{self, is_unit};

#[derive(Debug, PartialEq)]
pub(crate) struct Module {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! module {
    ($name:literal) => {
        Module { name: $name, text: include_str!(concat!("../../../stdlib/", $name, ".vsd")) }
    };
}

pub(crate) const UNITS: Module = Module { name: "units", text: units::MODULE_TEXT };
pub(crate) const CONSTANTS: Module = module!("constants");

pub(crate) static MODULES: &[Module] = &[
    UNITS,
    CONSTANTS,
    module!("waveforms"),
    module!("profiles"),
    module!("magnets"),
    module!("materials"),
];

impl Module {
    pub fn find(name: &str) -> Option<&'static Self> {
        MODULES.iter().find(|module| module.name == name)
    }

    pub fn is_always_loaded(&self) -> bool {
        [UNITS.name, CONSTANTS.name].contains(&self.name)
    }

    /// What diagnostics call the module's text.
    pub fn path(&self) -> String {
        format!("<library>/{}.vsd", self.name)
    }

    /// The module's tree, apart from any deck.
    pub(in crate::language) fn parse(&self) -> File {
        let file = Sources::default().add(self.path(), "");
        syntax::parse(file, self.text, &is_unit, &mut Vec::new())
    }
}

/// A declaration in a module that a deck has to import.
struct Export {
    name: String,
    is_function: bool,
    module: &'static Module,
}

static EXPORTS: LazyLock<Vec<Export>> = LazyLock::new(|| {
    let optional = MODULES.iter().filter(|module| !module.is_always_loaded());
    let exports = optional.flat_map(|module| {
        module.parse().items.into_iter().filter_map(move |item| {
            let ItemKind::Declaration(declaration) = item.kind else { return None };
            let is_function = declaration.keyword == Keyword::Function;
            Some(Export { name: declaration.name.text, is_function, module })
        })
    });
    exports.collect()
});

/// The module that has to be imported for a value of this name.
pub(in crate::language) fn module_with_value(name: &str) -> Option<&'static Module> {
    EXPORTS.iter().find(|it| it.name == name && !it.is_function).map(|it| it.module)
}

/// The module that has to be imported for a function of this name.
pub(in crate::language) fn module_with_function(name: &str) -> Option<&'static Module> {
    EXPORTS.iter().find(|it| it.name == name && it.is_function).map(|it| it.module)
}

/// The names of the functions, or of the values, that need an `Import`.
pub(in crate::language) fn exported_names<'a>(of_functions: bool) -> impl Iterator<Item = &'a str> {
    EXPORTS.iter().filter(move |it| it.is_function == of_functions).map(|it| it.name.as_str())
}
