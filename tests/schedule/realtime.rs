//! Once a schedule is built, nothing allocates.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    hint::black_box,
};

use nrprach::{
    access::{self, SubPdu, fapi},
    schedule::{Coverage, Partition, Spectrum::*, SsbBurst, SsbCase},
};

use crate::{c_interface::Handle, row};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: passed on from the caller.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: passed on from the caller.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn questions_and_their_refusals_never_allocate() {
    let at_first = ALLOCATIONS.get();
    let builder = row(Fr1Unpaired, 223, 30, 30).fdm(2).ssb(SsbBurst::new(SsbCase::C, 0xff));
    let schedule = builder.partition(Partition::ssbs_per_occasion(2, 16)).build().unwrap();
    let handle = Handle::new(&crate::c_interface::busy_cell()).unwrap();
    let built = ALLOCATIONS.get();
    assert!(built > at_first);

    for slot in 0..=20 {
        for occasion in schedule.occasions_in_slot(7, slot).into_iter().flatten() {
            let next = schedule.next_after(&occasion);
            black_box((next.prefix().samples(1).is_ok(), next.origin(5).is_ok(), next.ra_rnti()));
        }
        black_box(schedule.occasions_for_ssb(3, slot % 12, 7, slot).map(|mut all| all.next()).ok());
        black_box((handle.occasion(7, slot, 0).ok(), schedule.directions(7, slot).ok()));
        black_box((access::timing_advance(1e-6, slot).ok(), fapi::format(slot, 0, 1).ok()));
        let mut pdu = [0; 4];
        black_box(access::write_response_pdu(&[SubPdu::Backoff(slot as u8)], &mut pdu).ok());
        black_box(access::parse_response_pdu(&[4 * slot as u8], 0).map(Iterator::count).ok());
    }
    let coverage = Coverage::new(&schedule.cells()[1]);
    black_box((coverage.roots().count(), coverage.next_root_index()));
    assert_eq!(ALLOCATIONS.get(), built);
}
