//! Once a schedule is built, nothing allocates.

use std::hint::black_box;

use nrprach::{
    access::{self, SubPdu, fapi},
    schedule::{Coverage, Partition, ResponseConfig, Spectrum::*, SsbBurst, SsbCase},
};

use super::{c_interface::Handle, heap::count_heap_calls, row};

#[test]
fn questions_and_their_refusals_never_allocate() {
    let builder = row(Fr1Unpaired, 223, 30, 30).fdm(2).ssb(SsbBurst::new(SsbCase::C, 0xff));
    let builder = builder.partition(Partition::ssbs_per_occasion(2, 16));
    let (schedule, building) = count_heap_calls(|| builder.build().unwrap());
    assert!(building > 0);
    let handle = Handle::new(&super::c_interface::busy_cell()).unwrap();

    let ((), asking) = count_heap_calls(|| {
        for slot in 0..=20 {
            for occasion in schedule.occasions_in_slot(7, slot).into_iter().flatten() {
                let next = schedule.next_after(&occasion);
                black_box((
                    next.prefix().samples(1).is_ok(),
                    next.origin(5).is_ok(),
                    next.ra_rnti(),
                    schedule.response_window(&next, &ResponseConfig::new(slot + 1)).ok(),
                ));
            }
            black_box(
                schedule.occasions_for_ssb(3, slot % 12, 7, slot).map(|mut all| all.next()).ok(),
            );
            black_box(
                schedule.occasions_for_csi_rs(&[30 * slot], 7, slot).map(|mut all| all.next()).ok(),
            );
            black_box((handle.occasion(7, slot, 0).ok(), schedule.directions(7, slot).ok()));
            black_box((access::timing_advance(1e-6, slot).ok(), fapi::format(slot, 0, 1).ok()));
            let mut pdu = [0; 4];
            black_box(access::write_response_pdu(&[SubPdu::Backoff(slot as u8)], &mut pdu).ok());
            black_box(access::parse_response_pdu(&[4 * slot as u8], 0).map(Iterator::count).ok());
        }
        let coverage = Coverage::new(&schedule.cells()[1]);
        black_box((coverage.roots().count(), coverage.next_root_index()));
    });
    assert_eq!(asking, 0);
}
