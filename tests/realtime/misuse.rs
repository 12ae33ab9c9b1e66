//! Every argument of every C function, spoilt in turn.

use nrprach::ffi::*;

use super::{
    arguments::{Arg, Memory, Role},
    call::{Call, Outcome},
    guarded::EDGES,
    world::{SETTINGS, World},
};

const EXTREMES: [u64; 7] = [0, 1, 0x7fff_ffff, 0x8000_0000, 0xffff_fffe, 1 << 63, u64::MAX];

#[derive(Clone, Copy, Debug)]
enum Expect {
    Status(nrprach_status),
    Refusal,
    /// Success or a refusal, but no crash, panic or allocation.
    Either,
}

/// One function under test.
struct Trial<'a> {
    valid: &'a Call,
    usual: Outcome,
}

impl Trial<'_> {
    /// Makes one bad call, after which the valid one must give what it always gave.
    fn check(&self, what: &str, expect: Expect, call: &Call, change: impl FnOnce(&mut [u64])) {
        let (status, name) = (call.run_with(change).status, call.name);
        let met = match expect {
            Expect::Status(expected) => status == expected,
            Expect::Refusal => status != NRPRACH_OK,
            Expect::Either => true,
        };
        assert!(met || !call.returns_status, "{name}, {what}: status {status}, not {expect:?}");
        assert!(self.valid.run() == self.usual, "{name} gives another result after {what}");
    }

    fn set(&self, i: usize, word: u64, expect: Expect) {
        self.check(&format!("argument {i} = {word:#x}"), expect, self.valid, |words| {
            words[i] = word
        });
    }

    /// A copy of the call, with one memory argument changed.
    fn with(&self, i: usize, change: impl FnOnce(&mut Memory)) -> Call {
        let mut call = self.valid.clone();
        let Arg::Memory(memory) = &mut call.args[i] else { panic!("argument {i} is no memory") };
        change(memory);
        call
    }

    fn spoil(&self, i: usize) {
        match self.valid.args[i] {
            Arg::Below(_, limit) => {
                [limit, 0xffff_fffe, u64::MAX]
                    .into_iter()
                    .for_each(|word| self.set(i, word, Expect::Refusal));
                EXTREMES.into_iter().for_each(|word| self.set(i, word, Expect::Either));
            }
            Arg::Any(_) | Arg::Ignored => {
                let words = EXTREMES.into_iter();
                let harmless =
                    words.filter(|word| matches!(self.valid.args[i], Arg::Any(_)) || *word < 2);
                harmless.for_each(|word| self.set(i, word, Expect::Either));
            }
            Arg::Real(_) => {
                for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
                    self.set(i, value.to_bits(), Expect::Refusal);
                }
                for value in [0.0, -1.0, 1e-42, 1e-320, 3e38, f64::MAX, f64::MIN] {
                    self.set(i, value.to_bits(), Expect::Either);
                }
            }
            Arg::Len(len, back) => self.spoil_len(i, len, i - back),
            Arg::Size(size, back) => {
                for (size, expect) in sizes(size) {
                    let call = self.with(i - back, |memory| memory.len = size.min(8192));
                    self.check(&format!("size {size}"), expect, &call, |words| {
                        words[i] = size as u64
                    });
                }
            }
            Arg::Handle(..) => self.spoil_pointer(i, false, 8),
            Arg::Memory(ref memory) => {
                self.spoil_pointer(i, memory.optional, memory.align);
                if let Role::Struct(_) | Role::Filled = memory.role {
                    self.spoil_struct(i, memory);
                }
                (0..i).for_each(|other| self.overlap(other, i));
            }
        }
    }

    fn spoil_pointer(&self, i: usize, optional: bool, align: usize) {
        self.set(i, 0, Expect::Status(if optional { NRPRACH_OK } else { NRPRACH_NULL_POINTER }));
        if align > 1 {
            let (what, expect) =
                (format!("argument {i} misaligned"), Expect::Status(NRPRACH_INVALID_ARGUMENT));
            self.check(&what, expect, self.valid, |words| words[i] += align as u64 / 2);
        }
    }

    /// Lengths that are true but do not fit, and lengths that no buffer can have.
    fn spoil_len(&self, i: usize, len: usize, buffer: usize) {
        for len in [0, 1, len - 1, len + 1, (1 << 32) + 1] {
            let mut call = self.with(buffer, |memory| memory.len = len * memory.element);
            // A transform's one length counts both its buffers.
            if let Some(Arg::Memory(shared @ Memory { role: Role::Floats, .. })) =
                call.args.get_mut(buffer - 1)
            {
                shared.len = len * shared.element;
            }
            self.check(&format!("length {len}"), Expect::Either, &call, |words| {
                words[i] = len as u64
            });
        }
        for overflowing in [1 << 62, (1 << 62) + len as u64, (1 << 63) + len as u64, u64::MAX] {
            self.set(i, overflowing, Expect::Refusal);
        }
    }

    fn spoil_struct(&self, i: usize, memory: &Memory) {
        let with_field = |at: usize, value: u32, len: usize, tail: u8| {
            self.with(i, |memory| {
                memory.bytes.resize(len.max(memory.len), tail);
                memory.bytes[at..at + 4].copy_from_slice(&value.to_ne_bytes());
                memory.len = len;
            })
        };
        for (size, expect) in sizes(memory.len) {
            let call = with_field(0, size as u32, size.clamp(8, 8192), 0);
            self.check(&format!("size {size} in argument {i}"), expect, &call, |_| ());
        }
        let Role::Struct(kept) = &memory.role else { return };
        let newer = with_field(0, memory.len as u32 + 8, memory.len + 8, 1);
        self.check("a field that this library lacks", Expect::Refusal, &newer, |_| ());
        for at in (4..memory.len).step_by(4).filter(|at| !kept.contains(at)) {
            // As the top half of a double, these include infinity, NaN and huge values.
            for value in
                [0, 1, 0x7fe0_0000, 0x7ff0_0000, 0x8000_0000, 0xffe0_0000, 0xffff_fffe, u32::MAX]
            {
                let what = format!("{value:#x} at byte {at} of argument {i}");
                self.check(&what, Expect::Either, &with_field(at, value, memory.len, 0), |_| ());
            }
        }
    }

    /// Lets the later of two memory arguments point into the earlier.
    fn overlap(&self, first: usize, second: usize) {
        let (Arg::Memory(a), Arg::Memory(b)) = (&self.valid.args[first], &self.valid.args[second])
        else {
            return;
        };
        // A new handle would leak.
        if matches!(a.role, Role::New(_)) || matches!(b.role, Role::New(_)) {
            return;
        }
        // Other bytes in the place of a table would be dangling pointers.
        if matches!(b.role, Role::Table) {
            return;
        }
        let arrays = [a, b].iter().all(|memory| memory.element <= 8 && memory.len > 256);
        let call =
            self.with(first, |memory| memory.len = (a.len.max(b.len) + 8).next_multiple_of(8));
        for (offset, expect) in
            [(0, Expect::Either), (8, if arrays { Expect::Refusal } else { Expect::Either })]
        {
            let what = format!("argument {second} at byte {offset} of argument {first}");
            self.check(&what, expect, &call, |words| words[second] = words[first] + offset);
        }
    }
}

/// Sizes of a struct that are garbage, older and newer.
fn sizes(ours: usize) -> Vec<(usize, Expect)> {
    let garbage = [0, 4, 8, ours + 2, 8192, usize::MAX].map(|size| (size, Expect::Refusal));
    let newer = [ours + 8, 4096].map(|size| (size, Expect::Status(NRPRACH_OK)));
    [&garbage[..], &[(ours - 8, Expect::Either)], &newer].concat()
}

#[test]
fn valid_calls_stay_within_their_buffers() {
    for world in World::each(&SETTINGS) {
        for call in world.calls() {
            let [first, second] = EDGES.map(|edge| Call { edge, ..call.clone() }.run());
            assert_eq!(first.status, NRPRACH_OK, "{}, {:?}", call.name, world.setting);
            assert!(first == second, "{} depends on where its buffers lie", call.name);
        }
    }
}

#[test]
fn bad_arguments_are_refused_and_leave_no_trace() {
    for world in World::each(&SETTINGS[..1]) {
        let calls = world.calls();
        let detect = calls.iter().find(|call| call.name == "nrprach_detect").unwrap();
        let detection = detect.run();
        for valid in &calls {
            let trial = Trial { valid, usual: valid.run() };
            (0..valid.args.len()).for_each(|i| trial.spoil(i));
            assert_eq!(detect.run(), detection, "after {}", valid.name);
        }
    }
}
