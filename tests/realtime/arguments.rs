//! The arguments of a C function, described well enough to spoil each in turn.

use std::{ffi::c_char, ops::Range};

use bytemuck::Pod;

#[derive(Clone)]
pub enum Arg {
    /// An integer, and the least value above it that must be refused.
    Below(u64, u64),
    /// An integer of which any value may be right.
    Any(u64),
    /// A real number that must be finite, if the function can fail.
    Real(f64),
    /// The elements of the buffer that is this many arguments earlier.
    Len(usize, usize),
    /// The `sizeof` of the struct that is this many arguments earlier.
    Size(usize, usize),
    /// A live handle, and its `_error` function, which gives NULL if it keeps no message.
    Handle(usize, fn(usize) -> *const c_char),
    /// An address that must be ignored.
    Ignored,
    Memory(Memory),
}

#[derive(Clone)]
pub struct Memory {
    pub role: Role,
    pub bytes: Vec<u8>,
    /// The bytes that are mapped, which may be fewer or more.
    pub len: usize,
    pub element: usize,
    pub align: usize,
    pub optional: bool,
}

#[derive(Clone)]
pub enum Role {
    /// Values to read.
    Input,
    /// Addresses to read, which the caller promises to be null or true.
    Table,
    /// Floats to read, all of which must be finite.
    Floats,
    /// Floats to write.
    FloatOutput,
    /// Anything else to write.
    Output,
    /// A struct that records its size, and the bytes of it that must stay true.
    Struct(Range<usize>),
    /// The same, to be filled in.
    Filled,
    Error,
    /// The place for a new handle, and its `_free` function.
    New(fn(usize)),
    /// The place for a report's address.
    Report,
}

impl Arg {
    pub fn memory<T: Pod>(role: Role, values: &[T]) -> Self {
        let bytes = bytemuck::cast_slice(values).to_vec();
        let (len, element, align) = (bytes.len(), size_of::<T>(), align_of::<T>());
        Self::Memory(Memory { role, bytes, len, element, align, optional: false })
    }

    /// Lets it be NULL.
    pub fn optional(self) -> Self {
        let Self::Memory(memory) = self else { unreachable!() };
        Self::Memory(Memory { optional: true, ..memory })
    }
}

/// Room for `len` results. It holds NaN, so that a float that is not written shows.
pub fn room<T: Pod>(role: Role, len: usize) -> Arg {
    let mut values = vec![T::zeroed(); len];
    bytemuck::cast_slice_mut(&mut values).fill(0xffu8);
    Arg::memory(role, &values)
}

pub fn out<T: Pod>() -> Arg {
    room::<T>(Role::Output, 1)
}

pub fn error() -> Arg {
    room::<u8>(Role::Error, 256).optional()
}

pub fn given<T: Pod>(value: T) -> Arg {
    Arg::memory(Role::Struct(0..0), &[value])
}

pub fn filled<T: Pod>(value: T) -> Arg {
    Arg::memory(Role::Filled, &[value])
}

/// Any parameter's value, from the 64 bits that stand for it.
pub trait FromWord {
    fn from_word(word: u64) -> Self;
}

macro_rules! from_word {
    ($($type:ty $(where $t:ident)?: |$word:ident| $value:expr;)*) => {$(
        impl<$($t)?> FromWord for $type {
            fn from_word($word: u64) -> Self {
                $value
            }
        }
    )*};
}

from_word! {
    u8: |word| word as _;
    u16: |word| word as _;
    u32: |word| word as _;
    i32: |word| word as _;
    usize: |word| word as _;
    f32: |word| f64::from_bits(word) as _;
    f64: |word| f64::from_bits(word);
    *const T where T: |word| word as _;
    *mut T where T: |word| word as _;
}
