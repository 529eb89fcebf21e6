//! Files that change on disk, and files that are reached through links.

use std::fs;
use std::iter::repeat_with;
use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use super::client::Client;
use super::{at, each, range, uri};
use crate::harness::Scratch;

const MAIN: &str = "Import \"part.vsd\"\nConstant b = gap";

/// Rewrites a file, and gives it back its time stamp.
fn rewrite_unnoticed(scratch: &Scratch, name: &str, text: &str) {
    let modified = fs::metadata(scratch.path(name)).unwrap().modified().unwrap();
    scratch.write(name, text);
    fs::File::open(scratch.path(name)).unwrap().set_modified(modified).unwrap();
}

fn renamed(client: &mut Client, place: Value) -> Value {
    client.request("textDocument/rename", place).unwrap()["changes"].take()
}

fn edit(range: Value) -> Value {
    json!([{ "range": range, "newText": "n" }])
}

#[test]
fn answers_are_of_the_text_that_is_on_disk_now() {
    let scratch = Scratch::new();
    scratch.write("part.vsd", "Constant gap = 1\nConstant c = 2");
    let (main, part) = (uri(&scratch, "main.vsd"), uri(&scratch, "part.vsd"));
    let mut client = Client::start();
    client.open(&main, MAIN);
    rewrite_unnoticed(&scratch, "part.vsd", "Constant c = 2\nConstant gap = 1");
    assert_eq!(renamed(&mut client, at(&main, 1, 14))[&part], edit(range(1, 9, 12)));
    rewrite_unnoticed(&scratch, "part.vsd", "Constant c = 2;Constant gap = 1");
    let found = client.request("textDocument/definition", at(&main, 1, 14)).unwrap();
    assert_eq!(found, json!({ "uri": part, "range": range(0, 24, 27) }));
    fs::remove_file(scratch.path("part.vsd")).unwrap();
    assert!(client.request("textDocument/rename", at(&main, 1, 14)).is_err());
}

#[test]
fn a_name_that_two_decks_declare_for_one_import_is_not_renamed() {
    let scratch = Scratch::new();
    scratch.write("part.vsd", "Constant c = gap");
    let mut client = Client::start();
    let [one, other] = ["one.vsd", "other.vsd"].map(|name| uri(&scratch, name));
    client.open(&one, "Import \"part.vsd\"\nConstant gap = 1");
    assert_eq!(renamed(&mut client, at(&one, 1, 10)).as_object().unwrap().len(), 2);
    client.open(&other, "Import \"part.vsd\"\nConstant gap = 2");
    let refusal = client.request("textDocument/rename", at(&one, 1, 10)).unwrap_err();
    assert!(refusal.contains("other.vsd"), "{refusal}");
}

#[test]
fn diagnostics_follow_the_disk_though_the_editor_reports_nothing() {
    let scratch = Scratch::new();
    let main = uri(&scratch, "main.vsd");
    let mut client = Client::start();
    assert_eq!(client.open(&main, MAIN).len(), 1);
    // Written in one step, since the server may look at any moment.
    let put = |name: &str, text: &str| {
        scratch.write("new", text);
        fs::rename(scratch.path("new"), scratch.path(name)).unwrap();
    };
    put("part.vsd", "Constant gap = w(1)\nTable w { filename = \"w.csv\" }");
    // The quick check, which finds nothing, may be published before the one that reads the Table.
    let found = repeat_with(|| client.diagnostics(&main)).find(|it| !it.is_empty()).unwrap();
    assert!(each(&json!(found), "message")[0].contains("w.csv"));
    put("w.csv", "0 1\n2 3\n");
    assert!(client.diagnostics(&main).is_empty());
    fs::remove_file(scratch.path("part.vsd")).unwrap();
    assert!(each(&json!(client.diagnostics(&main)), "message")[0].contains("cannot read"));
}

#[test]
fn the_editor_is_asked_to_watch_decks_and_data_files() {
    let scratch = Scratch::new();
    let watching = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
    let mut client = Client::with_capabilities(json!({ "workspace": watching }));
    let patterns = |client: &mut Client| {
        let request = client.server_request("client/registerCapability");
        each(&request["registrations"][0]["registerOptions"]["watchers"], "globPattern")
    };
    assert_eq!(patterns(&mut client), ["**/*.vsd"]);
    let deck = "Constant name = \"runs/w[1].csv\"\nTable w { filename = name }\nImport \"a.inc\"";
    client.open(&uri(&scratch, "main.vsd"), deck);
    assert_eq!(patterns(&mut client), ["**/*.vsd", "**/a.inc", "**/w?1?.csv"]);
}

#[test]
fn an_error_in_an_imported_file_marks_each_import_that_leads_to_it() {
    let scratch = Scratch::new();
    scratch.write("part.vsd", "Import \"main.vsd\"\nImport \"inner.vsd\"");
    scratch.write("inner.vsd", "\nConstant gap = lost");
    scratch.write("sound.vsd", "Constant pi = 3");
    let [main, part, inner] = ["main.vsd", "part.vsd", "inner.vsd"].map(|it| uri(&scratch, it));
    let mut client = Client::start();
    let [mark] = &client.open(&main, &format!("{MAIN}\nImport \"sound.vsd\""))[..] else {
        panic!()
    };
    assert_eq!((&mark["range"], &mark["severity"]), (&range(0, 0, 17), &json!(1)));
    let message = mark["message"].as_str().unwrap();
    assert!(message.contains("line 2 of its import `inner.vsd`") && message.contains("lost"));
    let location = json!({ "uri": inner, "range": range(1, 15, 19) });
    assert_eq!(mark["relatedInformation"][0]["location"], location);
    let [mark] = &client.diagnostics(&part)[..] else { panic!() };
    assert_eq!(mark["range"], range(1, 0, 18));
    client.open(&inner, "Constant gap = 1");
    assert!(client.diagnostics(&main).is_empty());
}

#[test]
fn files_are_named_by_the_links_that_lead_to_them() {
    let scratch = Scratch::new();
    scratch.write("real/decks/main.vsd", "");
    scratch.write("real/part.vsd", "Constant gap = 1");
    symlink(scratch.path("real"), scratch.path("linked")).unwrap();
    symlink(scratch.path("real/decks"), scratch.path("shortcut")).unwrap();
    for (folder, part) in [("linked/decks", "linked/part.vsd"), ("shortcut", "real/part.vsd")] {
        let (main, part) = (uri(&scratch, &format!("{folder}/main.vsd")), uri(&scratch, part));
        let mut client = Client::start();
        assert!(client.open(&main, &MAIN.replace("part", "../part")).is_empty());
        let expected = json!({ &main: edit(range(1, 13, 16)), part: edit(range(0, 9, 12)) });
        assert_eq!(renamed(&mut client, at(&main, 1, 14)), expected);
    }
}

#[test]
fn a_linked_deck_finds_its_imports_where_the_checker_does() {
    let scratch = Scratch::new();
    scratch.write("templates/main.vsd", MAIN);
    scratch.write("part.vsd", "Constant gap = 1");
    symlink(scratch.path("templates/main.vsd"), scratch.path("main.vsd")).unwrap();
    scratch.vsd(&["check", "main.vsd"]).expect(0);
    assert!(Client::start().open(&uri(&scratch, "main.vsd"), MAIN).is_empty());
}

#[test]
fn a_file_that_is_open_twice_is_answered_under_each_uri_from_its_own_text() {
    let scratch = Scratch::new();
    scratch.write("part.vsd", "Constant gap = 1");
    symlink(scratch.path("part.vsd"), scratch.path("link.vsd")).unwrap();
    let [main, part, link] = ["main.vsd", "part.vsd", "link.vsd"].map(|it| uri(&scratch, it));
    let mut client = Client::start();
    assert!(client.open(&part, "Constant gap = 1").is_empty());
    assert_eq!(client.open(&link, "\nConstant gap = lost").len(), 1);
    assert_eq!(renamed(&mut client, at(&part, 0, 9)), json!({ &part: edit(range(0, 9, 12)) }));

    // The deck takes the text that was edited last, and cannot follow a rename in the other.
    client.open(&main, MAIN);
    let expected = json!({ &main: edit(range(1, 13, 16)), &link: edit(range(1, 9, 12)) });
    assert_eq!(renamed(&mut client, at(&link, 1, 9)), expected);
    assert!(client.request("textDocument/rename", at(&part, 0, 9)).unwrap_err().contains("twice"));

    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": link } }));
    let expected = json!({ &main: edit(range(1, 13, 16)), &part: edit(range(0, 9, 12)) });
    assert_eq!(renamed(&mut client, at(&part, 0, 9)), expected);
}

#[test]
fn a_file_that_two_decks_reach_by_different_paths_is_edited_once() {
    let scratch = Scratch::new();
    scratch.write("real/part.vsd", "Constant gap = 1");
    symlink(scratch.path("real"), scratch.path("linked")).unwrap();
    let [first, second, part] =
        ["linked/a.vsd", "real/b.vsd", "real/part.vsd"].map(|it| uri(&scratch, it));
    let mut client = Client::start();
    client.open(&first, MAIN);
    client.open(&second, MAIN);
    let in_deck = edit(range(1, 13, 16));
    let expected = json!({ first: in_deck, &second: in_deck, part: edit(range(0, 9, 12)) });
    assert_eq!(renamed(&mut client, at(&second, 1, 14)), expected);
}

#[test]
fn raw_brackets_spaces_and_accents_are_taken_and_given_back() {
    let scratch = Scratch::new();
    scratch.write("run [2] é/part.vsd", "Constant gap = 1");
    let main = uri(&scratch, "run [2] é/main.vsd");
    let part = uri(&scratch, "run%20%5B2%5D%20%C3%A9/part.vsd");
    let mut client = Client::start();
    assert!(client.open(&main, MAIN).is_empty());
    let expected = json!({ &main: edit(range(1, 13, 16)), part: edit(range(0, 9, 12)) });
    assert_eq!(renamed(&mut client, at(&main, 1, 14)), expected);
}

#[test]
fn the_fixes_of_the_background_check_are_offered_until_the_next_edit() {
    let scratch = Scratch::new();
    scratch.write("w.csv", "time (ms),voltage (kV)\n0,1\n1,2\n2,3\n");
    let main = uri(&scratch, "main.vsd");
    let mut client = Client::start();
    assert!(client.open(&main, "Table w { filename = \"w.csv\" }").is_empty());
    assert_eq!(client.diagnostics(&main).len(), 1);
    let actions = client.request("textDocument/codeAction", at(&main, 0, 0)).unwrap();
    assert_eq!(each(&actions, "title"), ["Insert `argument_unit = 1 ms; value_unit = 1 kV`"]);
    client.change(&main, json!({ "range": range(0, 0, 0), "text": "\n" }));
    assert_eq!(client.request("textDocument/codeAction", at(&main, 0, 0)).unwrap(), json!([]));
}
