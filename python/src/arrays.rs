//! numpy's arrays as slices. This is the only module with `unsafe`.

#![allow(unsafe_code)]

use std::slice;

use nrprach::Complex32;
use numpy::{Element, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::{
    arguments::Object,
    error::{Result, ensure},
    record::class,
};

/// Which arrays of real numbers count as samples.
#[derive(Clone, Copy, PartialEq)]
pub enum Reals {
    /// Any, as in `numpy.fft`.
    Values,
    /// Integers with a last axis of I and Q. Others are more likely a mistake than a signal.
    Pairs,
}

/// An array of complex64 as rows along its last axis, counted in C order. The other axes may have
/// any strides. It can be read without the GIL.
pub struct Rows {
    /// Keeps the memory.
    _array: Py<PyArrayDyn<Complex32>>,
    data: *const Complex32,
    pub shape: Vec<usize>,
    /// In bytes, unless the rows follow each other.
    strides: Option<Vec<isize>>,
}

// SAFETY: the memory is only read, and `_array` keeps it.
unsafe impl Sync for Rows {}

fn has_rows(array: &Bound<'_, PyArrayDyn<Complex32>>) -> bool {
    let step = array.strides().last().copied();
    array.is_aligned() && (array.is_c_contiguous() || step == Some(size_of::<Complex32>() as isize))
}

impl Rows {
    /// Borrows complex64 whose last axis is contiguous, and has numpy convert all else.
    pub fn new(object: &Object<'_>, name: &str, reals: Reals) -> Result<Self> {
        let array = match object.cast::<PyArrayDyn<Complex32>>() {
            Ok(array) if has_rows(array) => array.clone(),
            _ => class!(object.py(), "nrprach._arrays", complex64)?
                .call1((object, name, reals == Reals::Pairs))?
                .cast_into()
                .map_err(PyErr::from)?,
        };
        assert!(has_rows(&array));
        let shape = array.shape().to_vec();
        ensure!(!shape.is_empty(), "{name} is a single value, but must be an array");
        let strides = (!array.is_c_contiguous()).then(|| array.strides().to_vec());
        Ok(Self { data: array.data(), shape, strides, _array: array.unbind() })
    }

    /// The values of a row.
    pub fn width(&self) -> usize {
        self.shape[self.shape.len() - 1]
    }

    /// The shape without its last `axes`.
    pub fn stack(&self, axes: usize) -> &[usize] {
        &self.shape[..self.shape.len().saturating_sub(axes)]
    }

    /// The length of an axis counted from the end, from 1. One that is absent has length 1.
    pub fn axis(&self, back: usize) -> usize {
        self.shape.len().checked_sub(back).map_or(1, |axis| self.shape[axis])
    }

    pub fn count(&self) -> usize {
        self.stack(1).iter().product()
    }

    /// Checks that each row is one sequence.
    pub fn check_width(&self, name: &str, length: usize) -> Result<()> {
        let width = self.width();
        ensure!(
            width == length,
            "the last axis of {name} has {width} values, but must have {length}"
        );
        Ok(())
    }

    /// # Safety
    /// The array has `len` contiguous values at that offset.
    unsafe fn values(&self, offset_bytes: isize, len: usize) -> &[Complex32] {
        if len == 0 {
            return &[];
        }
        // SAFETY: the array is aligned and lives as long as `self`. As with numpy's own functions,
        // no other thread may write to it during a call.
        unsafe { slice::from_raw_parts(self.data.byte_offset(offset_bytes), len) }
    }

    /// Several rows as one slice, if all follow each other.
    pub fn packed(&self, first: usize, count: usize) -> Option<&[Complex32]> {
        assert!(first <= self.count() && count <= self.count() - first);
        let offset = first * self.width() * size_of::<Complex32>();
        // SAFETY: the array is contiguous, and has these rows.
        self.strides
            .is_none()
            .then(|| unsafe { self.values(offset as isize, count * self.width()) })
    }

    pub fn row(&self, number: usize) -> &[Complex32] {
        self.packed(number, 1).unwrap_or_else(|| {
            let (mut rest, mut offset) = (number, 0);
            let strides = self.strides.as_deref().unwrap_or_default();
            for (&len, stride) in self.stack(1).iter().zip(strides).rev() {
                offset += (rest % len) as isize * stride;
                rest /= len;
            }
            // SAFETY: each index is within its axis, and the last axis is contiguous.
            unsafe { self.values(offset, self.width()) }
        })
    }
}

/// A new array, which Python cannot see until it is finished.
pub struct Output<'py, T>(Bound<'py, PyArrayDyn<T>>);

impl<'py, T: Element> Output<'py, T> {
    /// Zeros in the shape of a stack followed by that of one result. A lack of memory is an error.
    pub fn zeros(py: Python<'py>, stack: &[usize], each: &[usize]) -> Result<Self> {
        Self::new(class!(py, "numpy", zeros)?, &[stack, each].concat())
    }

    /// Values that must all be written before any is read. This saves a pass over the memory.
    pub fn empty(py: Python<'py>, shape: &[usize]) -> Result<Self> {
        Self::new(class!(py, "numpy", empty)?, shape)
    }

    fn new(function: &Object<'py>, shape: &[usize]) -> Result<Self> {
        let array = function.call1((shape, numpy::dtype::<T>(function.py())))?;
        Ok(Self(array.cast_into().map_err(PyErr::from)?))
    }

    pub fn values(&mut self) -> &mut [T] {
        // SAFETY: nothing else refers to the array, and the slice borrows `self` mutably.
        unsafe { self.0.as_slice_mut() }.expect("a new array is contiguous and aligned")
    }

    pub fn finish(self) -> Object<'py> {
        self.0.into_any()
    }
}

/// Copies values into a new array of a shape that holds as many.
pub fn array<'py, T: Element>(
    py: Python<'py>,
    shape: &[usize],
    values: impl IntoIterator<Item = T>,
) -> Result<Object<'py>> {
    let mut out = Output::zeros(py, shape, &[])?;
    out.values().iter_mut().zip(values).for_each(|(place, value)| *place = value);
    Ok(out.finish())
}
