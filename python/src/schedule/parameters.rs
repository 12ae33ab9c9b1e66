//! A schedule's parameters, from the dataclasses of `nrprach.schedule` to the library's builders.

use nrprach::schedule::{Carrier, Partition, ResponseConfig, SsbBurst, SsbCase, Tdd, TddPattern};
use pyo3::prelude::*;

use crate::{
    access::bit_set,
    arguments::{Int, Names, Object, dataclass, field, int, with},
    error::{Result, ensure},
};

const CASES: Names<SsbCase> = Names(&[
    ("A", SsbCase::A),
    ("B", SsbCase::B),
    ("C", SsbCase::C),
    ("D", SsbCase::D),
    ("E", SsbCase::E),
    ("F", SsbCase::F),
    ("G", SsbCase::G),
]);

dataclass!("nrprach.schedule", Carrier as Carrier, |object| {
    let all = Self::new(field(object, "scs_hz")?, field(object, "size_rb")?)
        .offset_rb(field(object, "offset_rb")?);
    let all = with(all, field(object, "bwp")?, |all, [start, size]: [u32; 2]| all.bwp(start, size));
    let all = with(all, field(object, "location_and_bandwidth")?, Self::location_and_bandwidth);
    let all = with(all, field(object, "widest_grid")?, |all, [scs_hz, offset, size]: [u32; 3]| {
        all.widest_grid(scs_hz, offset, size)
    });
    with(all, field(object, "rb_set_starts")?, |all, starts: Vec<u32>| all.rb_set_starts(&starts))
});

dataclass!("nrprach.schedule", TddPattern as TddPattern, |object| {
    Self::new(field(object, "period_us")?)
        .downlink(field(object, "downlink_slots")?, field(object, "downlink_symbols")?)
        .uplink(field(object, "uplink_slots")?, field(object, "uplink_symbols")?)
});

dataclass!("nrprach.schedule", Tdd as Tdd, |object| {
    let first = Self::new(field(object, "reference_scs_hz")?, field(object, "pattern1")?);
    with(first, field(object, "pattern2")?, Self::pattern2)
});

dataclass!("nrprach.schedule", SsbBurst as SsbBurst, |object| {
    let case = CASES.value(&field::<String>(object, "case")?, "case")?;
    Self::new(case, bit_set(&field::<Vec<u32>>(object, "active")?, "active")?)
        .period_ms(field(object, "period_ms")?)
        .offset_ms(field(object, "offset_ms")?)
});

dataclass!("nrprach.schedule", Partition as Partition, |object| {
    let (ssbs, occasions) =
        (field(object, "ssbs_per_occasion")?, field(object, "occasions_per_ssb")?);
    ensure!(
        ssbs == 1 || occasions == 1,
        "ssbs_per_occasion is {ssbs} and occasions_per_ssb is {occasions}, but one of them must be 1"
    );
    let preambles = field(object, "contention_preambles")?;
    let all = match occasions {
        1 => Self::ssbs_per_occasion(ssbs, preambles),
        _ => Self::occasions_per_ssb(occasions, preambles),
    };
    with(all, field(object, "group_a_preambles")?, Self::group_a_preambles)
        .total_preambles(field(object, "total_preambles")?)
        .two_step_preambles(field(object, "two_step_preambles")?)
        .two_step_mask_index(field(object, "two_step_mask_index")?)
});

dataclass!("nrprach.schedule", ResponseConfig as ResponseConfig, |object| {
    let (period, offset) = (field(object, "period_slots")?, field(object, "offset_slots")?);
    with(Self::new(field(object, "window_slots")?), field(object, "scs_hz")?, Self::scs_hz)
        .slots(period, offset, field(object, "duration_slots")?)
        .symbols(field(object, "symbols")?)
        .coreset_symbols(field(object, "coreset_symbols")?)
});

fn active(burst: SsbBurst) -> Vec<u32> {
    (0..64).filter(|ssb| burst.active() >> ssb & 1 == 1).collect()
}

#[pyfunction]
pub fn ssbs_of_bitmap(case: &str, l_max: Int, bitmap: Int) -> Result<Vec<u32>> {
    Ok(active(SsbBurst::from_bitmap(CASES.value(case, "case")?, int!(l_max), int!(bitmap))?))
}

#[pyfunction]
pub fn ssbs_of_sib1(
    case: &str,
    l_max: Int,
    in_one_group: Int,
    group_presence: Int,
) -> Result<Vec<u32>> {
    let case = CASES.value(case, "case")?;
    Ok(active(SsbBurst::from_sib1(case, int!(l_max), int!(in_one_group), int!(group_presence))?))
}

#[pyfunction]
pub fn first_subcarrier(
    carrier: &Object<'_>,
    cell: crate::cell::Cell,
    first_rb: Int,
) -> Result<f64> {
    let carrier: Carrier = crate::arguments::Argument::read(carrier, "carrier")?;
    Ok(carrier.first_subcarrier(&cell.0, int!(first_rb))?)
}
