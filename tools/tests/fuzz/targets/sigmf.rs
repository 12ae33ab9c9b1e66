//! SigMF metadata, and the same bytes as the samples that it describes.

use std::path::Path;

use nrprach_tools::{
    Notices,
    capture::{
        Encoding, Layout, Stream,
        sigmf::{Recording, describe},
    },
};

use super::{Folder, sentence};

pub fn sigmf(data: &[u8]) {
    let (folder, notices) = (Folder::new(), &Notices::default());
    let meta = folder.write("a.sigmf-meta", data);
    let recording = match Recording::of(&meta, notices).map_err(sentence) {
        Ok(recording) => recording,
        Err(refusal) => return assert!(refusal.starts_with(meta.to_str().unwrap()), "{refusal}"),
    };
    let name = recording.data.strip_prefix(folder.0.path()).unwrap();
    assert_eq!(name.file_name(), Some(name.as_os_str()));
    let (encoding, antennas) = (recording.encoding.unwrap(), recording.antennas.unwrap() as usize);
    let (rate_hz, origin) = (recording.rate_hz.unwrap_or(1_000_000), recording.origin.at(0));
    assert!((1..=64).contains(&antennas) && origin.frame < 1024 && origin.subframe < 10);

    // What the tool writes of it, it reads back.
    folder.write("a.sigmf-meta", describe(encoding, rate_hz, antennas, origin, Vec::new()));
    let again = Recording::of(&meta, notices).unwrap();
    assert!(again.encoding == Some(encoding));
    assert_eq!(
        [again.rate_hz, again.antennas, again.origin.frame, again.origin.subframe],
        [rate_hz, antennas as u32, origin.frame, origin.subframe].map(Some)
    );
    samples(&folder.write("a.sigmf-data", data), data, recording.margins, encoding, antennas);
}

/// Just the bytes between the margins are read, and each antenna's samples encode to its own.
fn samples(path: &Path, data: &[u8], margins: [u64; 2], encoding: Encoding, antennas: usize) {
    let (mut stream, mut bytes) = (Stream::open(path, margins).unwrap(), Vec::new());
    stream.read(0, data.len() + 1, &mut bytes).unwrap();
    let between = data.get(margins[0] as usize..data.len().saturating_sub(margins[1] as usize));
    assert_eq!((&bytes[..], stream.size()), (between.unwrap_or(&[]), Some(bytes.len() as u64)));

    let layout = Layout { encoding, interleaved: antennas, swap_iq: false };
    let (antenna, mut decoded, mut encoded) = (data.len() % antennas, Vec::new(), Vec::new());
    layout.decode(&bytes, antenna, &mut decoded);
    assert_eq!(encoding.encode(&decoded, &mut encoded), 0);
    let own = bytes.chunks_exact(layout.stride()).map(|all| &all[antenna * encoding.bytes()..]);
    assert!(own.flat_map(|rest| &rest[..encoding.bytes()]).eq(&encoded));
    assert!(encoding.likely_order(&bytes).is_none_or(|order| order.bytes() == encoding.bytes()));
}
