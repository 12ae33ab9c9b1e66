//! Cell settings from the configuration files of OCUDU, srsRAN Project and OAI.

mod libconfig;
mod oai;
mod ocudu;
mod tree;
mod yaml;

use std::path::{Path, PathBuf};

use self::tree::{Document, Layers};
use crate::{
    Notices,
    cell::Settings,
    error::{Context, Result, bail, ensure},
    text,
};

pub use self::ocudu::default_config_index as ocudu_config_index;

const MAX_BYTES: u64 = 1 << 20;

fn parse(path: &Path) -> Result<Vec<Document>> {
    let text = text::read(path, MAX_BYTES)?;
    let is_libconfig = match text::extension(path).as_str() {
        "conf" | "cfg" => true,
        "yml" | "yaml" => false,
        _ => text
            .lines()
            .filter_map(|line| line.trim_start().strip_prefix("gNBs"))
            .any(|rest| rest.trim_start().starts_with('=') || rest.contains('(')),
    };
    let roots = if is_libconfig { libconfig::parse(&text) } else { yaml::parse(&text) };
    let file = path.display().to_string();
    let roots = roots.with_context(|| file.clone())?;
    Ok(roots.into_iter().map(|root| Document { file: file.clone(), root }).collect())
}

/// Reads one cell from files that are laid over each other, the last on top.
pub fn read(paths: &[PathBuf], cell: Option<usize>, notices: &Notices) -> Result<Settings> {
    let mut documents = Vec::new();
    for path in paths {
        documents.extend(parse(path)?);
    }
    let layers = Layers { documents, notices };
    let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    let names = names.join(" and ");
    let (is_oai, is_ocudu) = (layers.has("gNBs")?, layers.has("cell_cfg")? || layers.has("cells")?);
    ensure!(!(is_oai && is_ocudu), "{names}: OAI's gNBs and OCUDU's cell_cfg cannot be combined");
    if !is_oai && !is_ocudu {
        bail!(
            "{names}: no cell is configured; OCUDU and srsRAN have it in cell_cfg, and OAI in gNBs"
        );
    }

    let count = layers.count(if is_oai { "gNBs" } else { "cells" })?.max(1);
    if cell.is_none() && count > 1 {
        notices.warn(format!("{names}: taking the first of {count} cells; --cell selects another"));
    }
    let cell = cell.unwrap_or(0);
    ensure!(cell < count, "--cell is {cell}, but {names} allows 0 to {}", count - 1);
    if is_oai { oai::read(&layers, &names, cell) } else { ocudu::read(&layers, cell) }
}
