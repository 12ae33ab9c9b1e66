//! The limits on configurations and logs, at their edges.

use serde_json::json;

use crate::{Folder, assert_says, assert_warns};

const N3: &str = include_str!("../cases/ocudu-n3.yml");
const OAI: &str = include_str!("../cases/oai-kbar.conf");
const SIB1: &str = include_str!("../cases/sib1.json");

#[test]
fn a_file_may_have_32_levels() {
    let folder = Folder::new();
    for (name, cell, open, close) in [
        ("a.yml", N3, "[", "]"),
        ("a.yml", N3, "{a: ", "}"),
        ("a.conf", OAI, "[", "]"),
        ("a.conf", OAI, "(", ")"),
        ("a.conf", OAI, "{a = ", "}"),
    ] {
        // The top of the file is the first level.
        let nested = |levels: usize| {
            format!("a: {}1{}\n{cell}", open.repeat(levels - 1), close.repeat(levels - 1))
        };
        let line = format!("nrprach plan -c {name}");
        folder.write(name, nested(32));
        assert_eq!(folder.json(&line)["warnings"], json!([]));
        folder.write(name, nested(33));
        folder.refuses(&line, "limit of 32 levels");
    }
}

#[test]
fn nesting_is_refused_before_it_closes() {
    let folder = Folder::new();
    let indented = String::from_iter((0..40).map(|level| " ".repeat(level) + "a:\n"));
    for (name, text, cause) in [
        ("a.yml", indented, "line 33: the nesting exceeds"),
        ("a.conf", "a = {".repeat(40), "the nesting exceeds"),
        ("a.conf", format!("a = {}", "[".repeat(40)), "the nesting exceeds"),
    ] {
        folder.write(name, text);
        folder.refuses(&format!("nrprach plan -c {name}"), cause);
    }
}

#[test]
fn the_values_of_all_documents_count_together() {
    let folder = Folder::new();
    // The outer list, and 271 times a list and its 368 numbers, are 100,000 values.
    let aliases = format!("[&a {:?}{}]", [0; 368], ", *a".repeat(270));
    folder.write("a.yml", &aliases);
    folder.refuses("nrprach plan -c a.yml", "no cell is configured");
    folder.write("a.yml", aliases + "\n---\n0");
    folder.refuses("nrprach plan -c a.yml", "the values exceed the limit of 100000");
}

#[test]
fn an_included_file_is_never_cut_to_fit() {
    let folder = Folder::new();
    folder.write("a.conf", "@include \"big\"");
    folder.write("big", "#".repeat((1 << 20) + 1));
    folder.refuses("nrprach plan -c a.conf", "big exceeds the limit of 1 MiB");
}

#[test]
fn a_log_that_is_not_searched_to_its_end_gets_a_note() {
    let folder = Folder::new();
    folder.write("a.log", SIB1);
    let said = folder.said("nrprach plan -c a.log");
    assert!(!said.contains("searched"), "{said}");
    folder.write("a.log", SIB1.to_owned() + &".".repeat((16 << 20) + 1 - SIB1.len()));
    let said = folder.said("nrprach plan -c a.log");
    assert_says(&said, "a.log: only the first 16 MiB are searched for SIB1");
}

#[test]
fn a_message_ends_within_1_mib() {
    let folder = Folder::new();
    let last = "\"ss-PBCH-BlockPower\"";
    folder.write("a.log", SIB1.replace(last, &format!("{}\n{last}", ".".repeat(1 << 20))));
    folder.refuses("nrprach plan -c a.log", "SIB1 is cut short");
}

#[test]
fn a_key_of_over_64_bytes_is_not_doubted() {
    let folder = Folder::new();
    folder.write("a.yml", format!("{N3}    {}: 1\n    {}: 1\n", "x".repeat(64), "y".repeat(65)));
    let plan = folder.json("nrprach plan -c a.yml");
    assert_eq!(plan["warnings"].as_array().unwrap().len(), 1, "{}", plan["warnings"]);
    assert_warns(&plan, "line 11: ");
}

#[test]
fn many_anchors_do_not_hide_a_misspelt_key() {
    let folder = Folder::new();
    let anchors = String::from_iter((0..200).map(|n| format!("- &a{n} {{ssb_period: 20}}\n")));
    let aliases = Vec::from_iter((0..200).map(|n| format!("*a{n}"))).join(", ");
    folder.write("a.yml", format!("a:\n{anchors}{N3}  ssb: {{<<: [{aliases}]}}\n  common_sc: 30"));
    let plan = folder.json("nrprach plan -c a.yml");
    assert_eq!(plan["warnings"].as_array().unwrap().len(), 1, "{}", plan["warnings"]);
    assert_warns(&plan, "did you mean common_scs?");
}
