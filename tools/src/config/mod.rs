//! Cell settings from the configuration files of OCUDU, srsRAN Project and OAI, and from SIB1.

mod audit;
mod foreign;
mod libconfig;
mod lookup;
mod oai;
mod ocudu;
mod sib1;
mod tree;
mod yaml;

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

pub use self::ocudu::default_config_index as ocudu_config_index;
use self::{foreign::READABLE, lookup::Layers, tree::Node};
use crate::{
    Notices,
    cell::Settings,
    error::{Result, bail, ensure, invalid},
    text,
};

/// The most for a configuration, with all that it includes.
const MAX_BYTES: usize = 1 << 20;
/// How far a log is searched. The stacks log SIB1 as they start.
const MAX_LOG_BYTES: usize = 16 << 20;
/// The most cells of a file that are compared with the chosen one.
const MAX_SIBLINGS: usize = 64;

/// The trees of some files, and the files' names.
#[derive(Default)]
struct Files {
    roots: Vec<Rc<Node>>,
    names: Vec<String>,
}

fn parse_configuration(text: &str, path: &Path, file: &Rc<str>) -> Result<Vec<Rc<Node>>> {
    ensure!(text.len() <= MAX_BYTES, "{file} exceeds the limit of {} MiB", MAX_BYTES >> 20);
    // Text that is copied from a bug report keeps its fence.
    let lines = text.split('\n').map(|line| if line.starts_with("```") { "" } else { line });
    let text = &lines.collect::<Vec<_>>().join("\n");
    let is_libconfig = match text::extension(path).as_str() {
        "conf" | "cfg" => true,
        "yml" | "yaml" => false,
        _ => text.lines().map(str::trim_start).any(|line| {
            let is_list = |rest: &str| rest.trim_start().starts_with('=') || rest.contains('(');
            line.starts_with("@include") || line.strip_prefix("gNBs").is_some_and(is_list)
        }),
    };
    if is_libconfig { Ok(vec![libconfig::parse(text, path)?]) } else { yaml::parse(text, file) }
}

/// Adds a file to those of its kind.
fn sort(path: &Path, [stacks, logs]: &mut [Files; 2], notices: &Notices) -> Result<()> {
    let file: Rc<str> = path.display().to_string().into();
    let (text, is_whole) = text::read_start(path, MAX_LOG_BYTES as u64)?;
    let searched = format!("the first {} MiB", MAX_LOG_BYTES >> 20);
    if sib1::find_all(&text, &file, &mut logs.roots, notices)? {
        if !is_whole {
            notices.note(format!("{file}: only {searched} are searched for SIB1"));
        }
        logs.names.push(file.to_string());
        return Ok(());
    }
    if let Some(kind) = foreign::kind(&text) {
        bail!("{file}: this seems to be {kind}; {READABLE}. Flags can give any cell");
    }
    let roots = parse_configuration(&text, path, &file);
    // Some logs happen to be valid YAML, and some quote the configuration.
    ensure!(
        roots.is_ok() && foreign::has_cell(&text) || !foreign::is_log(&text),
        "{file}: this is a log, but {} no SIB1; OCUDU and srsRAN log it at the level info, and \
         OAI with --log_config.ASN1_debug 1",
        if is_whole { "it holds".into() } else { format!("{searched} hold") }
    );
    stacks.roots.extend(roots?);
    stacks.names.push(file.to_string());
    Ok(())
}

/// Reads the chosen one of `count` cells, with the others as its siblings.
fn choose(
    (names, count): (&str, usize),
    cell: Option<usize>,
    notices: &Notices,
    read: impl Fn(usize, &Notices) -> Result<Settings>,
) -> Result<Settings> {
    if cell.is_none() && count > 1 {
        notices.warn(format!("{names}: taking the first of {count} cells; --cell selects another"));
    }
    let cell = cell.unwrap_or(0);
    ensure!(cell < count, "--cell is {cell}, but {names} allows 0 to {}", count - 1);
    let chosen = read(cell, notices)?;
    // What is wrong with another cell is said when that one is chosen.
    let sibling = |n| Some((format!("cell {n} of {names}"), read(n, &Notices::default()).ok()?));
    let others = (0..count).filter(|&other| other != cell).take(MAX_SIBLINGS);
    Ok(Settings { siblings: others.filter_map(sibling).collect(), ..chosen })
}

fn read_stack(files: &Files, cell: Option<usize>, notices: &Notices) -> Result<Settings> {
    let (layers, names) = (Layers { roots: &files.roots, notices }, files.names.join(" and "));
    let no_cell = || {
        invalid!(
            "{names}: no cell is configured; OCUDU and srsRAN have it in cell_cfg, OAI in gNBs, \
                  and SIB1 in servingCellConfigCommon"
        )
    };
    ensure!(files.roots.iter().any(|root| !root.entries().is_empty()), no_cell());
    let (is_oai, is_ocudu) = (layers.has("gNBs")?, layers.has("cell_cfg")? || layers.has("cells")?);
    ensure!(!(is_oai && is_ocudu), "{names}: OAI's gNBs and OCUDU's cell_cfg cannot be combined");
    for (schema, is_other) in [(&oai::SCHEMA, is_ocudu), (&ocudu::SCHEMA, is_oai)] {
        if !is_other {
            schema.audit(layers);
        }
    }
    ensure!(is_oai || is_ocudu, no_cell());
    let count = layers.count(if is_oai { "gNBs" } else { "cells" })?.max(1);
    choose((&names, count), cell, notices, |number, notices| {
        let layers = Layers { notices, ..layers };
        if is_oai { oai::read(layers, &names, number) } else { ocudu::read(layers, number) }
    })
}

/// Reads one cell from files that are laid over each other, the last on top.
///
/// SIB1 is what the cell really sends, so beside it a stack's files give only the radio.
pub fn read(paths: &[PathBuf], cell: Option<usize>, notices: &Notices) -> Result<Settings> {
    let mut files = <[Files; 2]>::default();
    for path in paths {
        sort(path, &mut files, notices)?;
    }
    let [stacks, logs] = &files;
    if logs.roots.is_empty() {
        return read_stack(stacks, cell, notices);
    }
    let names = logs.names.join(" and ");
    let sent = choose((&names, logs.roots.len()), cell, notices, |number, notices| {
        sib1::read(Layers { roots: &logs.roots[number..=number], notices })
    })?;
    if stacks.names.is_empty() {
        return Ok(sent);
    }
    let Settings { radio, uplink_hz, .. } = read_stack(stacks, cell, notices)?;
    let others = stacks.names.join(" and ");
    notices.note(format!("taking the cell from SIB1 in {names}, and only the radio from {others}"));
    Ok(Settings { radio, uplink_hz: sent.uplink_hz.clone().or(uplink_hz), ..sent })
}
