//! The life cycle that all opaque handles share.
//!
//! C sees `struct nrprach_x`, declared here as `pub struct nrprach_x(Handle<X>)`.

use libc::c_char;

use super::{
    NRPRACH_INVALID_ARGUMENT, NRPRACH_NULL_POINTER, nrprach_error, nrprach_status, pointer,
    status::guard,
};
use crate::error::Result;

/// A plan, and the message of its latest call.
///
/// The message lives here rather than in a thread-local, whose first use would
/// call `malloc` in a library loaded by `dlopen`.
pub(super) struct Handle<T> {
    plan: T,
    error: nrprach_error,
}

/// An opaque C type that wraps a [`Handle`].
pub(super) trait Opaque: Sized {
    type Plan;

    fn wrap(handle: Handle<Self::Plan>) -> Self;
    fn handle(&self) -> &Handle<Self::Plan>;
    fn handle_mut(&mut self) -> &mut Handle<Self::Plan>;

    /// The body of `_new`. On failure, `*out` becomes null.
    ///
    /// # Safety
    /// `out` and `error` are each null or valid for writes.
    unsafe fn create(
        out: *mut *mut Self,
        error: *mut nrprach_error,
        plan: impl FnOnce() -> Result<Self::Plan>,
    ) -> nrprach_status {
        // SAFETY: passed on from the caller.
        unsafe {
            guard(error, || {
                let out = pointer::result("the handle's address", out)?.write(std::ptr::null_mut());
                *out = Box::into_raw(Box::new(Self::wrap(Handle::new(plan()?))));
                Ok(())
            })
        }
    }

    /// The body of `_free`.
    ///
    /// # Safety
    /// `this` is null, or came from `create` and is not used again.
    unsafe fn destroy(this: *mut Self) {
        if !this.is_null() && this.is_aligned() {
            // SAFETY: `create` made it with `Box::into_raw`.
            drop(unsafe { Box::from_raw(this) });
        }
    }

    /// The body of a call on the handle, whose message goes to the handle.
    ///
    /// # Safety
    /// `this` is null, or live and used by no other thread.
    #[inline]
    unsafe fn call(
        this: *mut Self,
        body: impl FnOnce(&mut Self::Plan) -> Result<()>,
    ) -> nrprach_status {
        if !this.is_aligned() {
            return NRPRACH_INVALID_ARGUMENT;
        }
        // SAFETY: aligned, and otherwise promised by the caller.
        let Some(this) = (unsafe { this.as_mut() }) else { return NRPRACH_NULL_POINTER };
        let Handle { plan, error } = this.handle_mut();
        // SAFETY: `error` is a live reference.
        unsafe { guard(error, || body(plan)) }
    }

    /// The handle, for queries that cannot fail otherwise.
    ///
    /// # Safety
    /// `this` is null, or live and unchanged during `'a`.
    unsafe fn get<'a>(this: *const Self) -> Option<&'a Handle<Self::Plan>>
    where
        Self: 'a,
    {
        // SAFETY: aligned, and otherwise promised by the caller.
        if this.is_aligned() { unsafe { this.as_ref() }.map(Self::handle) } else { None }
    }

    /// The body of `_error`.
    ///
    /// # Safety
    /// `this` is null or live.
    unsafe fn message(this: *const Self) -> *const c_char {
        // SAFETY: passed on from the caller.
        let handle = unsafe { Self::get(this) };
        handle.map_or(c"the handle is NULL or misaligned".as_ptr(), |h| h.error.message.as_ptr())
    }
}

impl<T> Handle<T> {
    pub fn new(plan: T) -> Self {
        Self { plan, error: nrprach_error::empty() }
    }

    pub fn plan_mut(&mut self) -> &mut T {
        &mut self.plan
    }

    pub fn plan(&self) -> &T {
        &self.plan
    }
}

/// Implements [`Opaque`] for `pub struct $name(Handle<$plan>)`.
macro_rules! opaque {
    ($name:ident, $plan:ty) => {
        impl Opaque for $name {
            type Plan = $plan;

            fn wrap(handle: Handle<$plan>) -> Self {
                Self(handle)
            }

            fn handle(&self) -> &Handle<$plan> {
                &self.0
            }

            fn handle_mut(&mut self) -> &mut Handle<$plan> {
                &mut self.0
            }
        }
    };
}

pub(super) use opaque;
