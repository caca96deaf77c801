//! The instructions and the flash of compiled code on a Cortex-M0.

use crate::common::corpus;
use crate::emulator::{Count, Job};

fn count(row: &corpus::Row, steps_per_call: u32) -> Count {
    let (program, input) = (corpus::path(&row["program"]), corpus::read(&row["input"]));
    let count = Job { steps_per_call, ..Job::of_row(row, &program, &input) }.count();
    assert_eq!(corpus::sha256(&count.output), row["sha256"], "{}", row["name"]);
    count
}

#[test]
#[ignore = "needs the corpus, an ARM compiler and QEMU"]
fn compiled_code_is_far_faster_than_the_interpreter_and_small() {
    let rows = corpus::table("firmware.tsv");
    let logarithms = rows.iter().map(|row| {
        let (name, Count { instructions, flash_bytes, .. }) = (&row["name"], count(row, 1000));
        let gain = row["interpreter_instructions"].parse::<f64>().unwrap() / instructions as f64;
        let flash_kib = if name == "lisp-add" { 256 } else { 8 };
        assert!(gain >= 4.0, "{name}: {gain}");
        assert!((1000..=flash_kib << 10).contains(&flash_bytes), "{name}: {flash_bytes}");
        gain.ln()
    });
    assert!((logarithms.sum::<f64>() / rows.len() as f64).exp() >= 15.0);
}

#[test]
#[ignore = "needs the corpus, an ARM compiler and QEMU"]
fn filters_on_words_are_quick_in_a_small_arena() {
    let rows = corpus::table("firmware.tsv");
    for (name, most_per_byte) in [("crc8", 3000), ("average", 1000), ("debounce", 1000)] {
        let row = rows.iter().find(|row| row["name"] == name).unwrap();
        let (program, input) = (format!("examples/words/{name}.lam"), corpus::read(&row["input"]));
        let count = Job { arena_bytes: 2048, ..Job::of_row(row, program.as_ref(), &input) }.count();
        assert_eq!(corpus::sha256(&count.output), row["sha256"], "{name}");
        assert!(
            count.instructions <= most_per_byte * input.len() as u64,
            "{name}: {}",
            count.instructions
        );
        assert!(count.flash_bytes <= 8 << 10, "{name}: {}", count.flash_bytes);
    }
}

#[test]
#[ignore = "needs the corpus, an ARM compiler and QEMU"]
fn a_call_of_one_step_is_short() {
    for row in corpus::table("firmware.tsv").iter().filter(|row| row["name"] != "lisp-add") {
        let longest = count(row, 1).longest_call;
        assert!((100..=500).contains(&longest), "{}: {longest}", row["name"]);
    }
}
