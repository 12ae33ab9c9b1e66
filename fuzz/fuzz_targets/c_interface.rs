#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = nrprach_fuzz::c_interface::run(data);
});
