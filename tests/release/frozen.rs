//! A program written for the first release, with the features `mac` and `sim`. It must work with
//! every later one. Do not update it.

use nrprach::{
    Backend, Cell, Complex32, Correlator, Detection, Detector, DetectorOptions, Dft, ErrorKind,
    Format, PREAMBLE_COUNT, Preamble, Report, RestrictedSet, Result, SampleFormat, Samples,
    ZadoffChu,
    access::{
        Grant, OccasionId, PowerControl, Response, SubPdu, fapi, parse_response_pdu,
        timing_advance, write_response_pdu,
    },
    schedule::{Carrier, Coverage, Partition, Purpose, Schedule, Spectrum, SsbBurst, SsbCase},
    sim::{Profile, Scene, Simulator, Tone, User, conformance},
    waveform::{Demodulator, DemodulatorOptions, Modulator, Placement},
};

const RATE_HZ: u32 = 30_720_000;

fn kernels() -> Result<()> {
    let cell = Cell::builder(Format::F0).root_index(22).zcz(1).build()?;
    let preambles: [Preamble; PREAMBLE_COUNT] = cell.preambles();
    let Preamble { u, shift } = preambles[3];
    assert_eq!((u, shift, cell.n_cs()), (1, 39, 13));
    let (mut values, mut lags) = ([Complex32::ZERO; 839], [Complex32::ZERO; 839]);
    ZadoffChu::new(839, Backend::best())?.time(u, shift, &mut values)?;
    Dft::new(839, Backend::best())?.forward_in_place(&mut values)?;
    Correlator::new(839, &[u], Backend::Scalar)?.correlate(&values, &mut lags)?;
    assert!((lags[839 - 39].norm() - 839.0).abs() < 0.01);
    Ok(())
}

fn over_the_air() -> Result<()> {
    let builder = Schedule::builder(Spectrum::Fr1Unpaired, 159, Carrier::new(30_000, 51));
    let schedule = builder.scs_hz(30_000).root_index(1).zcz(14).build()?;
    let occasion = schedule.occasions_in_slot(0, 19)?.next().unwrap();
    assert_eq!((occasion.format(), occasion.ra_rnti()), (Format::B4, 267));
    let (cell, on_time) = (occasion.cell(), Placement::of_occasion(&occasion, RATE_HZ));

    let mut slot = vec![[0_i16; 2]; 15_360];
    let late = on_time.clone().with_start_samples(on_time.start_samples() + 31.0);
    let mut modulator = Modulator::new(&cell, RATE_HZ, Backend::best())?;
    modulator.modulate_preamble_i16(&late, 17, 10.0, &mut slot)?;

    let mut demodulator = Demodulator::new(&cell, RATE_HZ, &DemodulatorOptions::default())?;
    let mut subcarriers = vec![Complex32::ZERO; demodulator.subcarriers_len(&on_time)];
    demodulator.demodulate_i16(&on_time, &slot, &mut subcarriers)?;
    let bytes: Vec<u8> =
        subcarriers.iter().flat_map(|x| [x.re, x.im]).flat_map(f32::to_ne_bytes).collect();

    let mut detector = Detector::new(&cell, &DetectorOptions::default())?;
    let report: &Report =
        detector.detect(&Samples::from_bytes(&bytes, SampleFormat::Cf32, 1, 12))?;
    let &[Detection { index: 17, delay_s, power_db, .. }] = report.detections() else {
        panic!("{report:?}")
    };
    assert!(!report.truncated);
    assert!((delay_s * f64::from(RATE_HZ) - 31.0).abs() < 0.01);
    assert!((power_db - 10.0 * 13_900f32.log10()).abs() < 0.01);
    assert_eq!(timing_advance(delay_s, 1)?, 4);

    let refusal = detector.detect(&Samples::new(&subcarriers[1..], 1, 12)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::BufferSize);
    Ok(())
}

fn simulated() -> Result<()> {
    let cell = Cell::builder(Format::F0).root_index(22).zcz(8).build()?;
    let fading = Profile::TdlC300.with_doppler_hz(100.0);
    let scene = Scene::new()
        .user(User::new(17, -5.0).delay_s(2.5e-6))
        .user(User::new(40, 0.0).delay_s(9e-6).channel(fading))
        .tone(Tone::new(419.3, 30.0));
    let mut options = DetectorOptions::default();
    (options.max_ports, options.false_alarm_rate, options.work_limit) = (2, 1e-6, 2.0);
    let (mut simulator, mut detector) =
        (Simulator::new(&cell, 2, 1)?, Detector::new(&cell, &options)?);
    let report = detector.detect(&Samples::new(simulator.run(&scene)?, 2, 1))?;
    let mut indices: Vec<_> = report.detections().iter().map(|found| found.index).collect();
    indices.sort();
    assert_eq!(indices, [17, 40]);
    assert_eq!(conformance::points().len(), 181);
    Ok(())
}

fn planning() -> Result<()> {
    let schedule = Schedule::builder(Spectrum::Fr1Paired, 16, Carrier::new(15_000, 106))
        .ssb(SsbBurst::from_bitmap(SsbCase::A, 4, 0b1111)?)
        .partition(Partition::ssbs_per_occasion(2, 24))
        .build()?;
    let (occasion, share) = schedule.occasions_for_ssb(3, 0, 0, 0)?.next().unwrap();
    assert_eq!((occasion.frame(), share.preambles(Purpose::GroupA)), (1, 32..56));
    assert_eq!(occasion.origin(40)?.ssb, Some(3));

    let builder = Cell::builder(Format::F0).root_index(1).zcz(11);
    assert_eq!(Coverage::new(&builder.build()?).next_root_index(), 9);
    let refusal = builder.restricted_set(RestrictedSet::TypeB).zcz(13).build().unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::InvalidArgument);
    Ok(())
}

fn answering() -> Result<()> {
    assert_eq!(OccasionId::new(0, 19, 0, 0)?.msgb_rnti(), 18_187);
    assert_eq!((fapi::format(11, 6, 7)?, fapi::power_code(-20.5)), (Format::B1, 119_500));
    let cell = Cell::builder(Format::B4).scs_hz(30_000).build()?;
    assert_eq!(PowerControl::new(&cell, -100, 4, 23.0)?.transmit_dbm(2, 110.0)?, 17.0);

    let grant =
        Grant { frequency_allocation: 291, time_allocation: 1, mcs: 4, tpc: 3, ..Grant::default() };
    let response = Response {
        preamble: 5,
        second_timing_group: false,
        timing_advance: 31,
        grant: grant.pack()?,
        temporary_c_rnti: 0x4601,
    };
    let (sent, mut block) = ([SubPdu::Backoff(2), SubPdu::Response(response)], [0; 9]);
    write_response_pdu(&sent, &mut block)?;
    assert_eq!(block, [0x82, 0x45, 0x00, 0xf8, 0x12, 0x31, 0x46, 0x46, 0x01]);
    assert!(parse_response_pdu(&block, 0)?.eq(sent));
    Ok(())
}

fn main() -> Result<()> {
    [kernels, over_the_air, simulated, planning, answering].iter().try_for_each(|part| part())
}
