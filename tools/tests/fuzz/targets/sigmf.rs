//! SigMF metadata, and the same bytes as the samples that it describes.

use std::path::Path;

use nrprach_tools::{
    Notices,
    capture::{
        Layout, Recording,
        sigmf::{Meta, describe},
    },
    text,
};

use super::{Folder, recording::walk, sentence};

pub fn sigmf(data: &[u8]) {
    let folder = Folder::new();
    let path = folder.write("a.sigmf-meta", data);
    let meta = text::decode(data, "a").and_then(|text| Meta::parse(&text, &path));
    let Ok(meta) = meta.map_err(sentence) else { return };
    let name = meta.data.strip_prefix(folder.0.path()).unwrap();
    assert_eq!(name.file_name(), Some(name.as_os_str()));
    let (encoding, antennas) = (meta.encoding, meta.antennas as usize);
    let (rate_hz, origin) = (meta.rate_hz.unwrap_or(1e6) as u32, meta.segments[0].start.at(0));
    assert!((1..=64).contains(&antennas) && origin.frame < 1024 && origin.subframe < 10);

    // What the tool writes of it, it reads back.
    let again =
        Meta::parse(&describe(encoding, rate_hz, antennas, origin, Vec::new()), &path).unwrap();
    let start = again.segments[0].start;
    assert_eq!(
        (again.encoding, again.rate_hz, again.antennas),
        (encoding, Some(rate_hz.into()), meta.antennas)
    );
    assert_eq!([start.frame, start.subframe], [origin.frame, origin.subframe].map(Some));

    if name == "a.sigmf-data" {
        // With their top bits set, they do not look like text.
        let bytes = Vec::from_iter(data.iter().cycle().take(20_000).map(|byte| byte | 0x80));
        folder.write("a.sigmf-data", &bytes);
        samples(&path, &bytes, &meta);
        walk(path, bytes.len());
    }
}

/// Just the bytes outside the headers are read, and each antenna's samples encode to its own.
fn samples(path: &Path, data: &[u8], meta: &Meta) {
    let (encoding, antennas) = (meta.encoding, meta.antennas as usize);
    let layout = Layout { encoding, interleaved: antennas, swap_iq: false };
    let (stride, data) =
        (layout.stride(), &data[..data.len().saturating_sub(meta.trailing_bytes as usize)]);
    let expected = (0..).map_while(|byte: usize| {
        let segment =
            meta.segments.iter().rfind(|segment| segment.first <= (byte / stride) as u64)?;
        data.get(byte + segment.header_bytes as usize).copied()
    });
    let Ok(mut recording) = Recording::open(path, &Notices::default()).map_err(sentence) else {
        return;
    };
    let mut bytes = Vec::new();
    recording.read(0, data.len() / stride + 1, stride, &mut bytes).unwrap();
    assert!(
        bytes == Vec::from_iter(expected)
            && recording.sample_bytes(stride) == Some(bytes.len() as u64)
    );

    let (antenna, mut decoded, mut encoded) = (data.len() % antennas, Vec::new(), Vec::new());
    layout.decode(&bytes, antenna, &mut decoded);
    let clipped = encoding.encode(&decoded, &mut encoded);
    // Wider values than float32's mantissa do not come back whole.
    if encoding.bytes() <= 4 || encoding.datatype().starts_with("cf32") {
        let own = bytes.chunks_exact(stride).map(|all| &all[antenna * encoding.bytes()..]);
        assert!(clipped == 0 && own.flat_map(|rest| &rest[..encoding.bytes()]).eq(&encoded));
    }
}
