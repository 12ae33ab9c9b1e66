//! Measures a thread's stack, and checks that each probe works.

use std::{ffi::c_void, mem::zeroed, ptr::null_mut};

use super::{
    float_mode::{FLOAT_MODES, in_float_mode},
    guarded::{Edge, Guarded},
    heap::count_heap_calls,
};

/// The bytes of stack that `body` reaches. It runs on a thread whose stack was painted.
pub fn stack_bytes(mut body: impl FnMut()) -> usize {
    const PAINT: u8 = 0xa5;
    extern "C" fn start(body: *mut c_void) -> *mut c_void {
        let mut top = 0u8;
        // SAFETY: the argument is the reference below, whose owner waits for this thread.
        unsafe { (*body.cast::<&mut dyn FnMut()>())() };
        std::hint::black_box(&raw mut top).cast()
    }
    let stack = Guarded::new(&vec![PAINT; 1 << 19], Edge::Start);
    let (mut body, mut top): (&mut dyn FnMut(), _) = (&mut body, null_mut());
    // SAFETY: the stack and the closure outlive the thread, which is joined here.
    unsafe {
        let (mut attributes, mut thread) = (zeroed(), zeroed());
        libc::pthread_attr_init(&mut attributes);
        libc::pthread_attr_setstack(&mut attributes, stack.start().cast(), stack.bytes().len());
        assert_eq!(
            libc::pthread_create(&mut thread, &attributes, start, (&raw mut body).cast()),
            0
        );
        libc::pthread_join(thread, &mut top);
        libc::pthread_attr_destroy(&mut attributes);
    }
    let untouched = stack.bytes().iter().take_while(|&&byte| byte == PAINT).count();
    top.addr().saturating_sub(stack.start().addr() + untouched)
}

#[test]
fn the_probes_see_what_is_planted() {
    use std::hint::black_box;
    assert_eq!(count_heap_calls(|| drop(black_box(Box::new(1)))).1, 2);
    assert!((70_000..75_000).contains(&stack_bytes(|| _ = black_box(&[black_box(1u8); 70_000]))));
    let halve = || black_box(f32::MIN_POSITIVE) / black_box(2.0);
    assert_eq!(FLOAT_MODES.map(|mode| in_float_mode(mode, halve) == 0.0), [false, true, false]);
}
