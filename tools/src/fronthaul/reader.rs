//! A packet capture as a source of occasions.

use std::{time::Duration, vec};

use pcap_file::DataLink;

use super::{
    Compression, PRB, Problem, Request,
    answer::Framing,
    assembly::Assembly,
    ecpri,
    grid::{Grid, Shape},
    guard_subcarriers,
    pcap::{Packet, Packets},
    problems::Problems,
    request::slot_numerology,
    slots::{MAX_STREAMS, Slots},
    streams::Streams,
};
use crate::{
    Notices,
    capture::{Encoding, Layout, Stream},
    cell::Setup,
    detect::{self, Input, Job, Label, Source},
    dump::{Packing, Symbols},
    error::{Context, Result, bail, ensure},
    wording::counted,
};

/// What a packet capture held, beside its preambles.
#[derive(Clone, Debug)]
pub struct Summary {
    pub packets: u64,
    /// The PRACH's sections of type 3, on all streams.
    pub requests: u64,
    pub unanswered: u64,
    /// Each antenna's eAxC, with its compression and whether `udCompHdr` gave that.
    /// A stream whose compression changes is there several times.
    pub streams: Vec<(u16, Compression, bool)>,
    pub problems: Vec<Problem>,
}

/// What the file has shown so far, whatever its packets hold.
#[derive(Default)]
struct Totals {
    packets: u64,
    messages: u64,
    unknown_link: Option<DataLink>,
    first_time: Option<Duration>,
    latest_s: f64,
}

pub struct Reader<'a> {
    packets: Packets,
    totals: Totals,
    /// Why reading has stopped, if it has. The slots that wait are searched before a failure.
    end: Option<Result<()>>,
    slots: Slots<'a>,
    assembly: Assembly<'a>,
    ready: vec::IntoIter<(Label, Grid)>,
}

fn list<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().take(16).map(|value| value.to_string()).collect::<Vec<_>>().join(", ")
}

/// The PRBs of an occasion with this guard.
fn prbs(setup: &Setup, guard: usize) -> Result<usize> {
    let length = setup.cell.length();
    let most = usize::from(u8::MAX) * PRB - length;
    ensure!(guard <= most, "--guard is {guard}, but a section has room for 0 to {most}");
    let mut prbs = (guard + length).div_ceil(PRB);
    if let Some(schedule) = &setup.schedule
        && let Some(occasion) = schedule.occasions_from(0, 0)?.next()
    {
        prbs = prbs.max(Request::of(&occasion, setup.carrier_scs_hz)?.section.prbs.into());
    }
    Ok(prbs)
}

impl<'a> Reader<'a> {
    pub fn open(
        stream: Stream,
        request: &detect::Request,
        setup: &'a Setup,
        notices: &'a Notices,
    ) -> Result<(Self, Input)> {
        let detect::Request { capture, dump, fronthaul, .. } = request;
        ensure!(
            dump.ocudu_log.is_none() && dump.symbol_subcarriers.is_none(),
            "{} is a packet capture, which takes neither --ocudu-log nor --symbol-subcarriers",
            stream.name
        );
        let given = match capture.sample_format {
            None => dump.compression(setup),
            Some(Encoding::Ci16 | Encoding::Ci16Be) => Some(Compression::None(16)),
            Some(other) => bail!(
                "--sample-format is {}, but {} is a packet capture, which allows ci16-be or ci16",
                other.name(),
                stream.name
            ),
        };
        let k_bar = guard_subcarriers(&setup.cell, setup.carrier_scs_hz)?;
        let guard = dump.prb_guard(setup).unwrap_or(k_bar);
        if dump.guard.is_none() {
            notices.note(format!(
                "taking the sequence to start {} into its first PRB; --guard says otherwise",
                counted(guard as u64, "subcarrier")
            ));
        }
        if capture.start.frame.is_none() {
            notices.note("packets count frames modulo 256; --frame gives the first one in full");
        }
        let prbs = prbs(setup, guard)?;
        let antennas = capture.antennas.map(|count| count as usize);
        let assembly = Assembly {
            setup,
            notices,
            shape: Shape {
                repetitions: setup.cell.format().repetitions(),
                prbs,
                sequence: guard..guard + setup.cell.length(),
                is_little_endian: capture.sample_format == Some(Encoding::Ci16),
            },
            k_bar,
            first_frame: capture.start.frame,
            frame_offset: None,
            streams: Streams { all: [].into(), antennas, given, prbs },
            problems: Problems::new(slot_numerology(&setup.cell, setup.carrier_scs_hz)),
            requests: 0,
            unanswered: 0,
        };
        let reader = Self {
            packets: Packets::new(stream),
            totals: Totals::default(),
            end: None,
            slots: Slots::new(setup, fronthaul.clone()),
            assembly,
            ready: Vec::new().into_iter(),
        };
        let encoding = if cfg!(target_endian = "big") { Encoding::Cf32Be } else { Encoding::Cf32 };
        let layout = Layout { encoding, interleaved: 1, swap_iq: capture.swap_iq };
        let symbols = Symbols { packing: Packing::Plain(layout), guard, subcarriers: prbs * PRB };
        Ok((reader, Input::Frequency { symbols, max_ports: antennas.unwrap_or(MAX_STREAMS) }))
    }

    /// Takes one record of the file.
    fn read(&mut self) {
        let Self { packets, totals, slots, assembly, .. } = self;
        let more = packets.next(|Packet { link, time, bytes, is_cut }| {
            totals.packets += 1;
            totals.unknown_link = totals.unknown_link.or((!ecpri::is_known(link)).then_some(link));
            let first = *totals.first_time.get_or_insert(time);
            let time_s = time.abs_diff(first).as_secs_f64() * if time < first { -1.0 } else { 1.0 };
            totals.latest_s = totals.latest_s.max(time_s);
            for message in ecpri::messages(link, bytes) {
                totals.messages += 1;
                slots.add(&message, time_s, is_cut, &mut assembly.problems);
            }
        });
        if !matches!(more, Ok(true)) {
            let place =
                || format!("{}, after {}", packets.stream.name, counted(totals.packets, "packet"));
            self.end = Some(more.map(drop).with_context(place));
        }
    }

    /// Says what was assumed, and what was wrong.
    fn report(&self) {
        let Assembly { notices, streams, problems, requests, .. } = &self.assembly;
        streams.describe().into_iter().for_each(|sentence| notices.note(sentence));
        let (name, found) = (&self.stream().name, streams.readable().count());
        if let Some(antennas) = streams.antennas.filter(|&count| (1..count).contains(&found)) {
            notices.warn(format!("--antennas is {antennas}, but {name} has the PRACH of {found}"));
        }
        if *requests == 0 && found > 0 {
            notices
                .note("there is no request of section type 3, so the DU's values are not checked");
        }
        for problem in &problems.all {
            match problem.kind.is_harmless() {
                true => notices.note(problem.to_string()),
                false => notices.warn(problem.to_string()),
            }
        }
        if let (Some(Ok(())), bytes @ 1..) = (&self.end, self.packets.leftover()) {
            notices.warn(format!(
                "{name} ends in a truncated packet of {bytes} bytes, which is left out"
            ));
        }
    }

    /// Refuses a capture with neither a request nor an answer, and says what it has instead.
    fn check_for_prach(&self) -> Result<()> {
        let (name, totals, slots) = (&self.stream().name, &self.totals, &self.slots);
        if self.assembly.requests > 0 || !self.assembly.streams.all.is_empty() {
            Ok(())
        } else if let Some(link) = totals.unknown_link.filter(|_| totals.messages == 0) {
            bail!(
                "{name} has link type {}, but must have Ethernet (1) or Linux cooked (113 or 276)",
                u32::from(link)
            )
        } else if totals.messages == 0 {
            bail!(
                "{name} has {}, and none is eCPRI (EtherType 0xAEFE)",
                counted(totals.packets, "packet")
            )
        } else if let Some(ru) = slots.ru.filter(|_| !slots.other_rus.is_empty()) {
            bail!("--ru-address is {ru}, but {name} has the PRACH of {}", list(&slots.other_rus))
        } else if slots.other_streams.is_empty() {
            bail!("{name} has eCPRI, but no PRACH request and no uplink samples")
        } else {
            bail!(
                "{name} has no PRACH: no request of section type 3, and no answer with its filterIndex; \
                 its other uplink streams are eAxC {}, and --eaxc names those that are the PRACH's",
                list(&slots.other_streams)
            )
        }
    }
}

impl Source for Reader<'_> {
    fn next(&mut self, job: &mut Job) -> Result<bool> {
        loop {
            if let Some((label, Grid { subcarriers, missing })) = self.ready.next() {
                let bytes = bytemuck::cast_slice(&subcarriers).to_vec();
                *job = Job { files: vec![bytes], labels: vec![label], missing, ..Job::default() };
                return Ok(true);
            } else if let Some(slot) = self.slots.pop(self.end.is_some()) {
                let end_s = self.end.as_ref().map(|_| self.totals.latest_s);
                self.ready = self.assembly.occasions(&slot, end_s)?.into_iter();
            } else if let Some(end) = self.end.clone() {
                self.report();
                return end.and_then(|()| self.check_for_prach()).map(|()| false);
            } else {
                self.read();
            }
        }
    }

    fn stream(&self) -> &Stream {
        &self.packets.stream
    }

    fn fronthaul(&self) -> Option<Summary> {
        let Assembly { streams, problems, requests, unanswered, .. } = &self.assembly;
        let forms = streams.all.iter().flat_map(|(&eaxc, stream)| {
            let forms = stream.forms.iter();
            forms.map(move |&(compression, framing)| {
                (eaxc, compression, framing == Framing::Dynamic)
            })
        });
        Some(Summary {
            packets: self.totals.packets,
            requests: *requests,
            unanswered: *unanswered,
            streams: forms.collect(),
            problems: problems.all.clone(),
        })
    }
}
