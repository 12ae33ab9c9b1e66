//! OCUDU's log, and the reads that it asks of the dump.

use std::sync::LazyLock;

use nrprach::schedule::Spectrum;
use nrprach_tools::{
    Notices,
    capture::Stream,
    cell::{Given, Settings, Setup},
    dump::log::Log,
};

use super::{Folder, sentence};

/// Format B4 at 30 kHz, in slot 19 of every frame.
static SETUP: LazyLock<Setup> = LazyLock::new(|| {
    let number = |value| Some(Given::default_of(value, "the test"));
    let spectrum = Some(Given::default_of(Spectrum::Fr1Unpaired, "the test"));
    let (config_index, carrier_scs_hz) = (number(159), number(30_000));
    let settings = Settings { spectrum, config_index, carrier_scs_hz, ..Settings::default() };
    Setup::new(settings, &Notices::default()).unwrap()
});

const PORT_BYTES: usize = 12 * 139 * 8;

/// The first byte, the antennas, and the frame and the slot.
type Place = (u64, usize, Option<[u32; 2]>);

/// The occasions up to the end or the refusal. The log also serves as its own dump.
pub(super) fn read(log: &[u8]) -> (Vec<Place>, Option<String>) {
    let (folder, notices) = (Folder::new(), &Notices::default());
    let path = folder.write("gnb.log", log);
    let (mut lines, mut dump) = (Log::open(&path).unwrap(), Stream::open(&path).unwrap());
    let (mut places, mut bytes) = (Vec::new(), Vec::new());
    loop {
        let record = match lines.next(&SETUP, PORT_BYTES, notices) {
            Ok(Some(record)) => record,
            end => return (places, end.err().map(sentence)),
        };
        let antennas = record.bytes / PORT_BYTES;
        assert!((1..=64).contains(&antennas) && record.bytes == antennas * PORT_BYTES);
        dump.read(record.start, record.bytes, &mut bytes).unwrap();
        let rest = log.get(record.start as usize..).unwrap_or(&[]);
        assert_eq!(bytes, rest[..rest.len().min(record.bytes)]);
        places.push((record.start, antennas, record.scheduled.map(|o| [o.frame(), o.slot()])));
    }
}

pub fn ocudu_log(data: &[u8]) {
    if let [0, values @ ..] = data {
        return known_values(values);
    }
    let (places, refusal) = read(data);
    assert!(refusal.is_some() || !places.is_empty(), "a log without occasions must be refused");
    // The rest speaks of the bytes as ASCII, which UTF-16 is not.
    if matches!(data, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        return;
    }
    assert!(places.len() <= data.windows(9).filter(|word| word == b"RX_PRACH:").count());
    if !data.contains(&b'\r') {
        let lines = Vec::from_iter(data.split(|&byte| byte == b'\n'));
        assert_eq!(read(&lines.join(&b"\r\n"[..])), (places, refusal));
    }
}

fn known_values(values: &[u8]) {
    let (mut log, mut expected) = (String::new(), Vec::new());
    for &[low, high, antennas, style] in values.as_chunks().0 {
        let (frame, slot) = (5 * u32::from(low), 19 - u32::from(style & 1));
        let (offset, antennas) = (u64::from(low) << (high % 48), 1 + usize::from(antennas % 64));
        let size = antennas * PORT_BYTES / 8;
        let end = ["\n", "\r\n", "\r", "\n[PHY] RX_SYMBOL: offset=1 size=1668\n"]
            [usize::from(style >> 6)];
        log += &format!(
            "[PHY] [I] [{frame:5}.{slot}] RX_PRACH: sector=0 offset={offset} size={size}{end}"
        );
        expected.push((
            8 * offset,
            antennas,
            (slot == 19 && frame < 1024).then_some([frame, slot]),
        ));
    }
    let (places, refusal) = read(log.as_bytes());
    assert_eq!((&places, refusal.is_some()), (&expected, expected.is_empty()), "{log}");
}
