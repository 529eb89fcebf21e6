//! Turns failures into the exceptions and warnings of `vsdeck/_errors.py`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::import_exception;
use pyo3::prelude::*;
use serde_json::Value;
use vsdeck::{Error, ErrorKind, Report};

use crate::numbers::from_json;

import_exception!(vsdeck._errors, DeckError);
import_exception!(vsdeck._errors, DeckRunError);
import_exception!(vsdeck._errors, DeckWarning);
import_exception!(vsdeck._errors, RunError);
import_exception!(vsdeck._errors, UnknownNameError);

/// Why a call failed. Unlike an exception, it can be made without the GIL.
#[derive(Clone)]
pub enum Failure {
    Error(Error),
    WithHelp(Error, String),
    /// A name that the deck does not declare, with the sentence that lists those it does.
    UnknownInDeck(Error, String),
    /// The sentence on a name that is not among the results.
    UnknownResult(String),
    /// A simulation was used after this.
    Ended(Box<Failure>),
    /// Why a simulation cannot be used just now.
    Refused(&'static str),
    Panic(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl Failure {
    /// `kind` says what the `names` name.
    pub fn unknown_result(kind: &str, name: &str, names: &[&str]) -> Self {
        Self::UnknownResult(unknown_name(kind, name, names))
    }

    pub fn unknown_in_deck(
        error: Error,
        kind: &str,
        name: &str,
        names: &[impl AsRef<str>],
    ) -> Self {
        Self::UnknownInDeck(error, unknown_name(kind, name, names))
    }

    /// `is_under_way` tells whether a run had solved a step.
    pub fn exception(&self, py: Python, file: &str, is_under_way: bool) -> PyErr {
        let diagnostics = match self.error() {
            Some(error) => diagnostics(error.report(), file),
            None => Value::Array(Vec::new()),
        };
        let arguments = match from_json(py, &diagnostics) {
            Ok(diagnostics) => (self.text(), diagnostics.unbind()),
            Err(error) => return error,
        };
        match self {
            Self::UnknownInDeck(..) => UnknownNameError::new_err(arguments),
            Self::UnknownResult(_) => PyKeyError::new_err(arguments.0),
            Self::Ended(_) | Self::Refused(_) | Self::Panic(_) => RunError::new_err(arguments),
            Self::Error(error) | Self::WithHelp(error, _) => match error.kind() {
                ErrorKind::Usage if error.report().is_empty() => PyValueError::new_err(arguments.0),
                ErrorKind::Deck if is_under_way => DeckRunError::new_err(arguments),
                ErrorKind::Deck | ErrorKind::Usage => DeckError::new_err(arguments),
                _ => RunError::new_err(arguments),
            },
        }
    }

    fn error(&self) -> Option<&Error> {
        match self {
            Self::Error(error) | Self::WithHelp(error, _) | Self::UnknownInDeck(error, _) => {
                Some(error)
            }
            Self::Ended(cause) => cause.error(),
            Self::UnknownResult(_) | Self::Refused(_) | Self::Panic(_) => None,
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Error(error) => error.to_string(),
            Self::WithHelp(error, more) | Self::UnknownInDeck(error, more) => {
                format!("{error}\n{more}")
            }
            Self::UnknownResult(text) => text.clone(),
            Self::Ended(cause) => format!(
                "this simulation ended when a step failed; start another with `simulate()`\n{}",
                cause.text()
            ),
            Self::Refused(reason) => (*reason).to_owned(),
            Self::Panic(message) => format!("internal error, which is a bug in vsdeck: {message}"),
        }
    }
}

fn unknown_name(kind: &str, name: &str, names: &[impl AsRef<str>]) -> String {
    let quoted: Vec<_> = names.iter().map(|name| format!("'{}'", name.as_ref())).collect();
    match quoted.join(", ").as_str() {
        "" => format!("there is no {kind} named '{name}', nor any other"),
        names => format!("there is no {kind} named '{name}'; the names are {names}"),
    }
}

/// PyO3 would raise a panic as an exception that `except Exception` does not catch.
pub fn without_panic<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(Failure::Panic(text.unwrap_or("no message").to_owned()))
    })
}

/// Locks what a panic cannot leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives a `DeckWarning` for each diagnostic, so that a filter can pick one by its code.
pub fn warn(py: Python, report: &Report, file: &str) -> PyResult<()> {
    report.each().try_for_each(|one| issue(py, &one.to_string(), &diagnostics(&one, file)))
}

pub fn warn_of_note(py: Python, note: &str) -> PyResult<()> {
    issue(py, note, &Value::Array(Vec::new()))
}

fn issue(py: Python, text: &str, diagnostics: &Value) -> PyResult<()> {
    let warning = py.get_type::<DeckWarning>().call1((text, from_json(py, diagnostics)?))?;
    py.import("warnings")?.call_method1("warn", (warning,)).map(drop)
}

fn diagnostics(report: &Report, file: &str) -> Value {
    report.to_json_in(file.as_ref()).into()
}
