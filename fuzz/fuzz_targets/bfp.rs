#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = nrprach_fuzz::bfp::run(data);
});
