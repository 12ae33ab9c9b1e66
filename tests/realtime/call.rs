//! Calls a C function with every buffer between guard pages, and checks what holds for any call.

use std::{any::Any, ffi::CStr};

use nrprach::ffi::*;

use super::{
    arguments::{Arg, Role},
    float_mode::{FLOAT_MODES, in_float_mode},
    guarded::{Edge, Guarded},
    heap::count_heap_calls,
};

pub const HEADER: &str = include_str!("../../include/nrprach.h");

/// A function, with arguments for which it succeeds.
#[derive(Clone)]
pub struct Call {
    pub name: &'static str,
    pub args: Vec<Arg>,
    /// Gives the result, if that is an `i32`.
    pub function: fn(&[u64]) -> Option<i32>,
    pub returns_status: bool,
    pub edge: Edge,
    pub float_mode: u64,
}

#[derive(Debug, PartialEq)]
pub struct Outcome {
    /// `NRPRACH_OK` for a function that cannot fail.
    pub status: nrprach_status,
    /// What each argument then holds.
    pub contents: Vec<Vec<u8>>,
}

/// `call!(nrprach_x(arguments))` describes a call, and the compiler checks their number.
macro_rules! call {
    ($function:ident($($arg:expr),*)) => {
        $crate::realtime::call::Call::new(stringify!($function), vec![$($arg),*], |_words| {
            let mut _words = _words.iter();
            #[allow(unused_unsafe)]
            // SAFETY: each pointer is valid for its length, or is one that must be refused.
            let result = unsafe {
                $function($({
                    _ = stringify!($arg);
                    $crate::realtime::arguments::FromWord::from_word(*_words.next().unwrap())
                }),*)
            };
            $crate::realtime::call::integer(&result)
        })
    };
}

pub(crate) use call;

pub fn integer(result: &dyn Any) -> Option<i32> {
    result.downcast_ref().copied()
}

impl Call {
    pub fn new(name: &'static str, args: Vec<Arg>, function: fn(&[u64]) -> Option<i32>) -> Self {
        let returns_status = HEADER.contains(&format!("nrprach_status {name}("));
        Self { name, args, function, returns_status, edge: Edge::End, float_mode: FLOAT_MODES[0] }
    }

    pub fn run(&self) -> Outcome {
        self.run_with(|_| ())
    }

    /// The arguments as words, and the memory that they point to.
    pub fn lay_out(&self) -> (Vec<u64>, Vec<Option<Guarded>>) {
        let lay_out = |arg: &Arg| match *arg {
            Arg::Below(word, _) | Arg::Any(word) => (word, None),
            Arg::Len(word, _) | Arg::Size(word, _) | Arg::Handle(word, _) => (word as u64, None),
            Arg::Real(value) => (value.to_bits(), None),
            Arg::Ignored => (0, None),
            Arg::Memory(ref memory) => {
                // A length that is no multiple of the alignment cannot touch the page after it.
                let edge = if memory.len % memory.align == 0 { self.edge } else { Edge::Start };
                let buffer = Guarded::resized(&memory.bytes, memory.len, edge);
                (buffer.start() as u64, Some(buffer))
            }
        };
        self.args.iter().map(lay_out).unzip()
    }

    /// Runs it after `change` has had the arguments.
    pub fn run_with(&self, change: impl FnOnce(&mut [u64])) -> Outcome {
        let (intended, buffers) = self.lay_out();
        let (mut words, name) = (intended.clone(), self.name);
        change(&mut words);
        let (result, heap_calls) =
            count_heap_calls(|| in_float_mode(self.float_mode, || (self.function)(&words)));
        let status = if self.returns_status { result.unwrap() } else { NRPRACH_OK };
        assert!((NRPRACH_OK..NRPRACH_INTERNAL).contains(&status), "{name}{words:x?} gave {status}");
        assert!(heap_calls == 0 || name.ends_with("_new"), "{name}{words:x?} used the heap");

        let mut contents = Vec::new();
        for (i, (arg, buffer)) in self.args.iter().zip(&buffers).enumerate() {
            let bytes = buffer.as_ref().map_or(&[][..], Guarded::bytes);
            let as_intended = words[i] == intended[i]
                && words.iter().filter(|&&word| word == words[i]).count() == 1;
            contents.push(if as_intended { self.inspect(arg, bytes, status) } else { Vec::new() });
        }
        Outcome { status, contents }
    }

    /// Checks what an argument says about the call, and gives what should be the same next time.
    fn inspect(&self, arg: &Arg, bytes: &[u8], status: nrprach_status) -> Vec<u8> {
        let (name, failed) = (self.name, status != NRPRACH_OK);
        let explains =
            |message: &CStr| assert_eq!(!message.is_empty(), failed, "{name}: {message:?}");
        let address = || {
            let address: usize = bytemuck::pod_read_unaligned(bytes);
            assert_eq!(address == 0, failed, "{name} must give NULL if and only if it fails");
            address
        };
        match arg {
            Arg::Handle(handle, message) if self.returns_status && !message(*handle).is_null() => {
                // SAFETY: an `_error` function gives a string.
                explains(unsafe { CStr::from_ptr(message(*handle)) })
            }
            Arg::Memory(memory) => match memory.role {
                Role::Error => explains(CStr::from_bytes_until_nul(bytes).unwrap()),
                Role::New(free) => free(address()),
                Role::Report => {
                    // SAFETY: the report is current.
                    let report = unsafe { (address() as *const nrprach_report).as_ref() };
                    let summary = report.map(|r| (r.count, r.rssi_db, r.noise_db));
                    return format!("{summary:?}").into();
                }
                _ => return bytes[..memory.len.min(memory.bytes.len())].to_vec(),
            },
            _ => {}
        }
        Vec::new()
    }
}
