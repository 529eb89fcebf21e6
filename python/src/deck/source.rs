//! What a deck is made from, so that it can be pickled, or checked again with other values.

use std::path::{Path, PathBuf};

use vsdeck::{Deck, Error, ErrorKind};

use super::files::{Versions, versions, working_folder};
use crate::errors::Failure;
use crate::parameters::{Parameters, quoted};

#[derive(Clone)]
pub struct Source {
    /// The deck's own file, as the user named it.
    pub path: PathBuf,
    /// The working folder at that time.
    pub folder: PathBuf,
    /// `None` until the file is read.
    pub text: Option<String>,
    pub parameters: Parameters,
    /// How many times finer the grid is.
    pub refinement: f64,
    /// Those of the deck's other files, when it was first checked.
    pub versions: Versions,
}

impl Source {
    pub fn new(path: PathBuf, text: Option<String>, parameters: Parameters) -> Self {
        Self {
            path,
            folder: working_folder(),
            text,
            parameters,
            refinement: 1.0,
            versions: Vec::new(),
        }
    }

    /// The path that leads to the deck's file now. The files that the deck names are found from it,
    /// so it becomes absolute once the working folder has changed.
    pub fn current_path(&self) -> PathBuf {
        if working_folder() == self.folder {
            self.path.clone()
        } else {
            self.folder.join(&self.path)
        }
    }

    pub fn with_parameters(&self, new: Parameters) -> Self {
        let mut source = self.clone();
        source.parameters.retain(|(name, _)| new.iter().all(|(replaced, _)| replaced != name));
        source.parameters.extend(new);
        source
    }

    /// Notes what the first check has read, so that later ones find the same files.
    pub fn remember(&mut self, checked: &Deck) {
        self.text.get_or_insert_with(|| checked.text().to_owned());
        let files = checked.files();
        // A file that a Parameter's value names was found from the working folder, which may change.
        for file in files.iter().filter(|file| file.is_relative()) {
            let (relative, absolute) = (quoted(file), quoted(&working_folder().join(file)));
            for (_, value) in &mut self.parameters {
                *value = value.replace(&relative, &absolute);
            }
        }
        self.versions = versions(files);
    }

    /// Checks the deck as the file at `path`.
    pub fn check(&self, path: &Path) -> Result<Deck, Failure> {
        let pairs: Vec<_> =
            self.parameters.iter().map(|(name, value)| (&**name, &**value)).collect();
        self.check_with(path, &pairs).map_err(|error| self.explain(path, error))
    }

    fn check_with(&self, path: &Path, parameters: &[(&str, &str)]) -> Result<Deck, Error> {
        match &self.text {
            Some(text) => Deck::from_text_at(path, text, parameters, self.refinement),
            None => Deck::load_refined(path, parameters, self.refinement),
        }
    }

    /// Adds help for a name that is no Parameter's, and for a string without its quotes.
    fn explain(&self, path: &Path, error: Error) -> Failure {
        let unchanged = (error.kind() == ErrorKind::Usage).then(|| self.check_with(path, &[]));
        let Some(Ok(deck)) = unchanged else { return error.into() };
        let declared = deck.parameters();
        for (name, text) in &self.parameters {
            let Some((_, value)) = declared.iter().find(|(it, _)| it == name) else {
                let names: Vec<_> = declared.iter().map(|(name, _)| name).collect();
                return Failure::unknown_in_deck(error, "Parameter", name, &names);
            };
            if value.is_string() && !text.contains('"') {
                let help = format!(
                    "In Python, a string for `{name}` needs quotes of its own, as in '\"text\"'. \
                     A file can be a pathlib.Path."
                );
                return Failure::WithHelp(error, help);
            }
        }
        error.into()
    }
}
