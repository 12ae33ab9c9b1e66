//! Packet captures.

use nrprach::Complex32;
use nrprach_tools::{
    Notices,
    cell::Setup,
    detect::{Input, Job},
    fronthaul::{Compression, Form, Writer},
};

use super::{Folder, cells, request, sentence};

/// Each job's subcarriers, once their shape has been checked.
pub(super) fn read(data: &[u8], setup: &Setup) -> Result<Vec<Vec<Complex32>>, String> {
    let (folder, notices) = (Folder::new(), &Notices::default());
    let request = request(folder.write("a.pcap", data));
    let (mut source, input) = request.open(setup, notices).map_err(sentence)?;
    let Input::Frequency { symbols, max_ports } = input else { return Ok(Vec::new()) };
    let (mut job, mut all) = (Job::default(), Vec::new());
    while source.next(&mut job).map_err(sentence)? {
        let (bytes, repetitions) = (&job.files[0], setup.cell.format().repetitions());
        let ports = bytes.len() / (symbols.bytes() * repetitions);
        assert!(
            (1..=max_ports).contains(&ports)
                && bytes.len() == ports * repetitions * symbols.bytes()
        );
        assert!(job.missing.is_sorted() && job.missing.len() < ports * repetitions);
        assert!(job.labels[0].place().is_some_and(|place| place.frame < 256));
        all.push(symbols.unpack(bytes, setup.cell.length()));
    }
    let summary = source.fronthaul().unwrap();
    assert!(summary.unanswered <= summary.requests && summary.problems.len() < 80);
    Ok(all)
}

pub fn pcap(data: &[u8]) {
    match data {
        [0, form, packing, values @ ..] if !values.is_empty() => {
            round_trip(*form, *packing, values)
        }
        _ => cells().iter().for_each(|setup| drop(read(data, setup))),
    }
}

/// Whatever the samples are, the reader works out how they were packed.
fn round_trip(form: u8, packing: u8, values: &[u8]) {
    let setup = &cells()[usize::from(form >> 3) % cells().len()];
    let compression = Compression::all().cycle().nth(packing.into()).unwrap();
    let form = Form {
        is_pcapng: form & 1 == 1,
        compression,
        is_dynamic: form & 2 == 2,
        vlan: (form & 4 == 4).then_some(7),
        eaxc: vec![4, 9],
        guard: None,
    };
    let mut values = values.iter().cycle().map(|&value| f32::from(value as i8) / 256.0);
    let count = 2 * setup.cell.format().repetitions() * setup.cell.length();
    let sent = Vec::from_iter(
        (0..count).map(|_| Complex32::new(values.next().unwrap(), values.next().unwrap())),
    );
    let occasion = setup.schedule().unwrap().occasions_from(0, 0).unwrap().next().unwrap();
    let mut writer = Writer::new(form, setup.carrier_scs_hz).unwrap();
    writer.add(&occasion, 0.0, &sent).and_then(|()| writer.finish()).unwrap();

    let [received] = &read(&writer.take(), setup).unwrap()[..] else { panic!("{compression}") };
    // Values are within half of full scale, so they are off by half a step at most.
    let half_step = 0.5f32.powi(compression.width() as i32);
    let is_near = |(a, b): (&Complex32, &Complex32)| {
        (a.re - b.re).abs().max((a.im - b.im).abs()) <= half_step
    };
    assert!(received.len() == count && received.iter().zip(&sent).all(is_near), "{compression}");
}
