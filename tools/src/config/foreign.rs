//! Tells what a file is when it is none of those that give a cell.

/// The starts of lines that only a file with a cell has.
const OURS: &[&str] = &["cell_cfg", "gNBs"];

/// The starts of lines that only one kind of file has, without spaces and quotes.
const KINDS: &[(&[&str], &str)] = &[
    (
        &["nr_cell_list:", "nr_cell_default:", "rf_driver:", "cell_default:"],
        "an Amarisoft configuration",
    ),
    (
        &["[enb]", "[enb_files]", "nr_cell_list=", "cell_list=", "sib1=", "[usim]"],
        "a configuration of srsRAN 4G",
    ),
    (&["eNBs=", "eNBs:"], "the configuration of an LTE cell of OAI"),
    (&["uicc0=", "uicc0:"], "the configuration of OAI's UE"),
    (&["gnbSearchList:", "amfConfigs:"], "a UERANSIM configuration, which has no physical layer"),
    (&["cuphydriver_config:"], "a configuration of NVIDIA Aerial"),
    (&["core:datatype:", "{global:"], "SigMF metadata, which goes in the place of a capture"),
    (
        &["prach-ConfigurationIndex", "<prach-ConfigurationIndex>"],
        "a part of an RRC message, or one in another notation",
    ),
];

/// What can be read.
pub const READABLE: &str = "--config reads the files of OCUDU, srsRAN Project and OAI, and \
                            SIB1's servingCellConfigCommon as they log it";

fn has_line(text: &str, starts: &[&str]) -> bool {
    text.lines().any(|line| {
        let bare = || line.bytes().filter(|byte| !b" \t\"".contains(byte));
        starts.iter().any(|start| bare().take(start.len()).eq(start.bytes()))
    })
}

/// Whether it seems to hold the cell of OCUDU or of OAI.
pub fn has_cell(text: &str) -> bool {
    has_line(text, OURS)
}

/// The kind of another program's file.
pub fn kind(text: &str) -> Option<&'static str> {
    let found = KINDS.iter().find(|kind| has_line(text, kind.0))?;
    (!has_cell(text)).then_some(found.1)
}

/// Whether some lines start as the stacks' log lines do: with a time, or with a layer in brackets.
pub fn is_log(text: &str) -> bool {
    let is_entry = |line: &&str| {
        let line = line.trim_start_matches("\u{1b}[0m");
        let has_time = line.starts_with(|c: char| c.is_ascii_digit()) && line.contains(" [");
        has_time || line.starts_with('[') && line.contains("] ")
    };
    text.lines().take(1000).filter(is_entry).count() >= 2
}
