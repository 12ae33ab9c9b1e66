//! Configuration files, from their bytes to a cell.

use std::path::Path;

use nrprach_tools::{
    Notices,
    cell::{Settings, Setup},
    config, text,
};

use super::{Folder, sentence};

pub fn libconfig(data: &[u8]) {
    let [0, style, values @ ..] = data else { return any_text("a.conf", data) };
    let assign = [" = ", ":", "\t=/* = 1; */", " # = 2;\n= "][usize::from(style >> 2 & 3)];
    let end = [";\n", ",", "\n", "; // }\n"][usize::from(style >> 4 & 3)];
    let keys = ["prach_ConfigurationIndex", "prach_RootSequenceIndex", "zeroCorrelationZoneConfig"];
    known_values("a.conf", *style, values, |texts| {
        let entries = [0, 1, 2].map(|i| format!("{}{assign}{}{end}", keys[i], texts[i])).concat();
        format!(
            "{}{assign}3{end}gNBs = ({{ s = \"\\\"}}\"; servingCellConfigCommon = ({{{entries}}}) }})",
            keys[0]
        )
    });
}

pub fn yaml(data: &[u8]) {
    let [0, style, values @ ..] = data else { return any_text("a.yml", data) };
    let keys = ["prach_config_index", "prach_root_sequence_index", "zero_correlation_zone"];
    known_values("a.yml", *style, values, |texts| {
        let [a, b, c] = [0, 1, 2].map(|i| format!("{}: {}", keys[i], texts[i]));
        let loser = format!("{}: 1", keys[0]);
        match style >> 2 & 3 {
            0 => format!("cell_cfg:\n  prach:\n    {a}\n    {b} # {loser}\n    {c}\n"),
            1 => format!(
                "base: &base {{{loser}, {b}}}\ncell_cfg: {{prach: {{{a}, <<: *base, {c}}}}}"
            ),
            2 => format!("cells:\n- prach: {{{a}, {b}}}\ncell_cfg: {{prach: {{{loser}, {c}}}}}"),
            _ => format!(
                "cell_cfg: {{prach: {{{loser}, {b}}}}}\n---\ncell_cfg: {{prach: {{{a}, {c}}}}}"
            ),
        }
    });
}

pub fn sib1(data: &[u8]) {
    let [0, style, values @ ..] = data else { return any_text("a.log", data) };
    let (text, old) = match style >> 2 & 1 {
        0 => {
            (include_str!("../seeds/sib1/sib1.json"), ["Index\": 159", "l139\": 1", "Config\": 14"])
        }
        _ => (include_str!("../seeds/sib1/sib1.xml"), ["Index>98", "l139>31", "Config>12"]),
    };
    let prefix = ["", "gnb | ", "\u{1b}[32m", "Jan 1 host gnb[7]: "][usize::from(style >> 3 & 3)];
    let between = ["\n", "\n[MAC] <1> \"a\": {\n"][usize::from(style >> 5 & 1)];
    // Numbers stay decimal, as the stacks print them.
    known_values("a.log", 0, values, |texts| {
        let text = old.iter().zip(texts).fold(text.to_owned(), |text, (old, new)| {
            text.replace(old, &format!("{}{new}", old.trim_end_matches(char::is_numeric)))
        });
        text.replace("l139", "l839")
            .lines()
            .map(|line| format!("{prefix}{line}{between}"))
            .collect()
    });
}

fn read(path: &Path) -> Result<Settings, String> {
    config::read(&[path.into()], None, &Notices::default()).map_err(sentence)
}

/// The configuration index, the root index and zcz are read as written, or refused if too great.
fn known_values(name: &str, style: u8, values: &[u8], write: impl Fn([String; 3]) -> String) {
    let &[index, root, zcz, high, ..] = values else { return };
    let [index, root, zcz, high] = [index, root, zcz, high].map(u32::from);
    let values = [index + high % 16, root + 256 * (high / 64), zcz % 17];
    let text = write(values.map(|value| match style & 3 {
        0 => format!("{value}"),
        1 => format!("{value:#x}"),
        2 => format!("\"{value}\""),
        _ => format!("{value}.0"),
    }));
    let found = read(&Folder::new().write(name, &text))
        .map(|s| [s.config_index, s.root_index, s.zcz].map(|given| given.unwrap().value));
    let is_allowed = values[0] <= 262 && values[1] <= 837 && values[2] <= 15;
    assert_eq!(found.as_ref().ok(), is_allowed.then_some(&values), "{found:?} from {text}");
}

/// Every setting with its source, or the refusal.
fn outcome(path: &Path, lines: usize) -> String {
    let settings = match read(path) {
        Ok(settings) => settings,
        Err(refusal) => {
            let cause = refusal.strip_prefix(path.to_str().unwrap()).expect(&refusal);
            if let Some((line, _)) = cause.strip_prefix(": line ").and_then(|c| c.split_once(':')) {
                assert!((1..=lines + 1).contains(&line.parse().unwrap()), "{refusal}");
            }
            return refusal;
        }
    };
    let root_index = settings.root_index.as_ref().unwrap().value;
    Setup::new(settings, &Notices::default()).map_or_else(sentence, |setup| {
        assert_eq!(setup.cell.root_index(), root_index);
        assert!((1..=64).contains(&setup.antennas), "{} antennas", setup.antennas);
        assert!(setup.schedule().unwrap().occasions_from(0, 0).unwrap().next().is_some());
        format!("{:?}", setup.values())
    })
}

/// A refusal names the file and a line of it, and the editor's encoding changes nothing.
fn any_text(name: &str, data: &[u8]) {
    let folder = Folder::new();
    let path = folder.write(name, data);
    let Ok(text) = text::read(&path, 1 << 18) else { return };
    let lines = text.split('\n').count();
    let expected = outcome(&path, lines);
    let other = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    folder.write(name, Vec::from_iter(other.encode_utf16().flat_map(u16::to_be_bytes)));
    assert_eq!(outcome(&path, lines), expected);
}
