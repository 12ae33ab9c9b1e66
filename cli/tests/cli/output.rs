//! What every command owes to files, pipes and terminals.

use crate::{Folder, LONG, SMALL};

#[test]
fn a_failure_leaves_no_file_and_names_its_cause() {
    let folder = Folder::new();
    let generate = format!("nrprach generate {SMALL} --threads 1");
    for output in ["nowhere/a.cf32", "nowhere/deeper/a"] {
        folder
            .refuses(&format!("{generate} --sample-rate 3.84e6 -o {output}"), "the folder nowhere");
    }
    folder.refuses(
        &format!("nrprach plan {SMALL} --plot nowhere/a.svg"),
        "the folder nowhere does not exist",
    );
    // One preamble takes 885 MB.
    folder.refuses(
        &format!("ulimit -v 400000; {generate} --sample-rate 1.92e9 --antennas 64 -o a"),
        "memory",
    );
    // As the kernel does it when its own memory runs out.
    let endless =
        format!("{generate} --sample-rate 3.84e6 --every-occasion --duration-ms 1e6 -o a");
    assert_eq!(folder.ok(&format!("timeout -s KILL 0.3 {endless}; echo $?")), "137\n");
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn text_from_files_stays_text() {
    let (folder, name) = (Folder::new(), "a\u{1b}[2J\u{9b}1m\u{202e}\u{7f}.yml");
    folder.write(name, "cell_cfg: {band: 3, prach: {prach_root_sequence_index: 010}}");
    folder.write("bad.yml", "cell_cfg: {band: \"\\e]0;x\\a\\u009b\\u202e\"}");
    for line in [format!("-c '{name}'"), format!("-c '{name}' --json"), "-c bad.yml".into()] {
        let output = folder.shell(&format!("nrprach plan {line}"));
        let all = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(all.contains("202e"), "{all}");
        assert!(!all.contains(|c: char| c != '\n' && c.is_control() || c == '\u{202e}'), "{all:?}");
    }
    let warnings = &folder.json(&format!("nrprach plan -c '{name}'"))["warnings"];
    assert!(
        warnings.as_array().unwrap().iter().any(|warning| warning.as_str().unwrap().contains(name)),
        "{warnings}"
    );
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::new();
    let endless = format!(
        "nrprach generate {LONG} --sample-rate 7.68M --every-occasion --duration-ms 1e7 -o -"
    );
    let detect = format!("nrprach detect - --sample-format cf32 --sample-rate 7.68M {LONG}");
    let lines = folder.ok(&format!("({endless}; echo $? >a) | ({detect}; echo $? >b) | head -n 2"));
    assert_eq!(lines.lines().count(), 2);
    assert_eq!(folder.text("a") + &folder.text("b"), "0\n0\n");
}
