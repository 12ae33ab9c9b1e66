//! Packet captures of an O-RAN fronthaul. The tests edit packets byte by byte, so they owe nothing
//! to the tool's own parser.

mod forms;
mod generated;
mod limits;
mod pairing;
mod problems;
mod requests;
mod time;

use serde_json::Value;

use crate::{B4, Folder, column};

/// Offsets in a frame with a VLAN tag.
const SIZE: usize = 20;
const EAXC: usize = 23;
const FRAGMENT: usize = 25;
const FILTER: usize = 26;
const FRAME: usize = 27;
const SUBFRAME: usize = 28;
const SYMBOL: usize = 29;
/// In an answer.
const SECTION: usize = 30;
const SAMPLES: usize = 36;
/// In a request.
const TIME_OFFSET: usize = 32;
const FRAME_STRUCTURE: usize = 34;
const CP_LENGTH: usize = 35;
const ASKED_SECTION: usize = 38;
const ASKED_SYMBOLS: usize = 43;
const FREQ_OFFSET: usize = 46;

type Frames = Vec<Vec<u8>>;

fn frames(pcap: &[u8]) -> Frames {
    let (mut rest, mut all) = (&pcap[24..], Vec::new());
    while let Some((header, tail)) = rest.split_first_chunk::<16>() {
        let frame;
        (frame, rest) = tail.split_at(u32::from_le_bytes(header.as_chunks().0[2]) as usize);
        all.push(frame.to_vec());
    }
    all
}

/// Big-endian with nanoseconds, and a microsecond between packets.
fn pcap(frames: &Frames, link: u32, snapshot: usize) -> Vec<u8> {
    let mut file =
        [0xa1b2_3c4d, 0x0002_0004, 0, 0, snapshot as u32, link].map(u32::to_be_bytes).concat();
    for (number, frame) in (0..).zip(frames) {
        let kept = &frame[..frame.len().min(snapshot)];
        file.extend(
            [0, 1000 * number, kept.len() as u32, frame.len() as u32]
                .map(u32::to_be_bytes)
                .concat(),
        );
        file.extend(kept);
    }
    file
}

fn is_request(frame: &[u8]) -> bool {
    frame[19] == 2
}

fn answers(frames: &mut Frames) -> impl Iterator<Item = &mut Vec<u8>> {
    frames.iter_mut().filter(|frame| !is_request(frame))
}

fn requests(frames: &mut Frames) -> impl Iterator<Item = &mut Vec<u8>> {
    frames.iter_mut().filter(|frame| is_request(frame))
}

fn with_its_size(mut frame: Vec<u8>) -> Vec<u8> {
    let size = frame.len() as u16 - 22;
    frame[SIZE..][..2].copy_from_slice(&size.to_be_bytes());
    frame
}

/// A section with some of an answer's 9-bit PRBs.
fn section(answer: &[u8], first: u8, count: u8) -> Vec<u8> {
    let header = [answer[SECTION], answer[SECTION + 1], first, count, 0x91, 0];
    [&header, &answer[SAMPLES + 28 * usize::from(first)..][..28 * usize::from(count)]].concat()
}

fn part(answer: &[u8], first: u8, count: u8) -> Vec<u8> {
    with_its_size([&answer[..SECTION], &section(answer, first, count)].concat())
}

/// Replaces each answer.
fn remake(frames: &mut Frames, new: impl Fn(&[u8]) -> Frames) {
    *frames =
        frames.iter().flat_map(|f| if is_request(f) { vec![f.clone()] } else { new(f) }).collect();
}

fn kinds(result: &Value) -> Value {
    column(&result["fronthaul"]["problems"], "kind")
}

/// The detections without their times, which depend on the packets' order.
fn untimed(result: &Value) -> Value {
    let mut all = result["detections"].clone();
    all.as_array_mut().unwrap().iter_mut().for_each(|found| found["time_s"] = Value::Null);
    all
}

/// A folder whose `a.pcap` is the case with a VLAN tag, after a change to its packets.
fn with_edited(edit: impl FnOnce(&mut Frames)) -> Folder {
    let folder = Folder::with_cases();
    let mut all = frames(&folder.read("cases/fronthaul-vlan.pcap"));
    edit(&mut all);
    folder.write("a.pcap", pcap(&all, 1, 65535));
    folder
}

fn detect(flags: &str) -> String {
    format!("nrprach detect a.pcap {B4} --bandwidth 100 {flags}")
}

/// What the tool makes of that.
fn edited(flags: &str, edit: impl FnOnce(&mut Frames)) -> Value {
    with_edited(edit).json(&detect(flags))
}

/// A folder whose `made.pcap` is generated with a VLAN tag.
fn with_generated(flags: &str) -> Folder {
    let folder = Folder::new();
    folder.ok(&format!("nrprach generate {flags} --snr-db 10 --vlan 1 -o made.pcap"));
    folder
}

/// What the tool makes of that, after a change to its packets.
fn remade(folder: &Folder, cell: &str, edit: impl FnOnce(&mut Frames)) -> Value {
    let mut all = frames(&folder.read("made.pcap"));
    edit(&mut all);
    folder.write("a.pcap", pcap(&all, 1, 65535));
    folder.json(&format!("nrprach detect a.pcap {cell}"))
}

/// The same packets in another frame.
fn in_frame(all: &Frames, frame: u8) -> Frames {
    let mut copy = all.clone();
    copy.iter_mut().for_each(|f| f[FRAME] = frame);
    copy
}
