#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| nrprach_cli_fuzz::target::flags(data));
