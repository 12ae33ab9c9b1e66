#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| nrprach_tools_fuzz::targets::sib1(data));
