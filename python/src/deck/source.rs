//! What a deck is made from, so that it can be pickled, or checked again with other values.

use std::path::{Path, PathBuf};

use vsdeck::{Deck, Error, ErrorKind};

use crate::errors::{Failure, listed};
use crate::parameters::Parameters;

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
}

impl Source {
    pub fn new(path: PathBuf, text: Option<String>, parameters: Parameters) -> Self {
        Self { path, folder: working_folder(), text, parameters, refinement: 1.0 }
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

    /// Lists the deck's Parameters, if a value was given for a name that is none of them.
    fn explain(&self, path: &Path, error: Error) -> Failure {
        let unchanged = (error.kind() == ErrorKind::Usage).then(|| self.check_with(path, &[]));
        let Some(Ok(deck)) = unchanged else { return error.into() };
        let names: Vec<_> = deck.parameters().into_iter().map(|(name, _)| name).collect();
        if self.parameters.iter().all(|(name, _)| names.contains(name)) {
            return error.into();
        }
        Failure::UnknownInDeck(error, format!("Of Parameters, {}.", listed(&names)))
    }
}

/// It is empty if the folder has been removed.
fn working_folder() -> PathBuf {
    std::env::current_dir().unwrap_or_default()
}
