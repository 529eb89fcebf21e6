//! Asks the editor to report changes to the files that the open decks read.
//!
//! That only makes the news arrive sooner: the server also looks at the disk itself.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::client_features::ClientFeatures;
use super::uri;
use super::workspace::Workspace;

const METHOD: &str = "workspace/didChangeWatchedFiles";
const REGISTRATION: &str = "files-of-decks";

#[derive(Default)]
pub(super) struct Watchers {
    /// The files that are registered besides `**/*.vsd`. `None` before the first registration.
    registered: Option<BTreeSet<PathBuf>>,
}

impl Watchers {
    /// The method and the parameters of each request that brings the registration up to date.
    pub fn update(
        &mut self,
        workspace: &Workspace,
        client: &ClientFeatures,
    ) -> Vec<(&'static str, Value)> {
        if !client.has("/workspace/didChangeWatchedFiles/dynamicRegistration") {
            return Vec::new();
        }
        let files = files_to_watch(workspace);
        if self.registered.as_ref() == Some(&files) {
            return Vec::new();
        }
        let takes_folders = client.has("/workspace/didChangeWatchedFiles/relativePatternSupport");
        let patterns = files.iter().filter_map(|path| pattern(path, takes_folders));
        let patterns = [json!("**/*.vsd")].into_iter().chain(patterns);
        let watchers: Value = patterns.map(|glob| json!({ "globPattern": glob })).collect();
        let mut requests = Vec::new();
        if self.registered.replace(files).is_some() {
            // The protocol spells this key so.
            let old = json!({ "unregisterations": [{ "id": REGISTRATION, "method": METHOD }] });
            requests.push(("client/unregisterCapability", old));
        }
        let options = json!({ "watchers": watchers });
        let new = json!({ "id": REGISTRATION, "method": METHOD, "registerOptions": options });
        requests.push(("client/registerCapability", json!({ "registrations": [new] })));
        requests
    }
}

/// The data files, and the imports that do not end in `.vsd`.
fn files_to_watch(workspace: &Workspace) -> BTreeSet<PathBuf> {
    let mut files = BTreeSet::new();
    for analysis in workspace.roots().filter_map(|deck| deck.analysis.as_ref()) {
        let imports = analysis.imports().iter().map(|import| import.path(&analysis.sources));
        files.extend(imports.filter(|path| path.extension().is_none_or(|it| it != "vsd")));
        files.extend(analysis.data_files());
    }
    files
}

/// A pattern with a folder also reaches files outside the editor's project.
fn pattern(path: &Path, takes_folders: bool) -> Option<Value> {
    // The protocol's patterns have no escapes, but `?` matches any one character.
    let name = path.file_name()?.to_str()?.replace(['*', '[', ']', '{', '}', ',', '\\'], "?");
    let folder = || uri::uri_of(&path.parent()?.canonicalize().ok()?);
    Some(match takes_folders.then(folder).flatten() {
        Some(folder) => json!({ "baseUri": folder, "pattern": name }),
        None => json!(format!("**/{name}")),
    })
}
