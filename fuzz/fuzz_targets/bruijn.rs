#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    blocade_fuzz::text(bytes, Some(blocade::Format::Bruijn));
});
