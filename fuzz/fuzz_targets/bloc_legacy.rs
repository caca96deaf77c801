#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| blocade_fuzz::declared(
    bytes,
    blocade::Format::BlocLegacy
));
