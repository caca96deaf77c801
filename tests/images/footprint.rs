//! What the C decoder takes on a Cortex-M0. The benchmark shares this.

use std::process::Command;

pub(crate) const LIMIT: u64 = 1536;

/// The bytes of code and tables with this macro of `footprint.c` defined. `None` without a compiler.
pub(crate) fn cortex_m0(form: &str, optimisation: &str) -> Option<u64> {
    let folder = tempfile::tempdir().unwrap();
    let object = folder.path().join("footprint.o");
    let status = Command::new("arm-none-eabi-gcc")
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["-mcpu=cortex-m0", "-mthumb", "-ffreestanding", "-Wall", "-Werror", optimisation])
        .args(["-Itargets/c", "-D", form, "-c", "tests/images/footprint.c", "-o"])
        .arg(&object)
        .status();
    assert!(status.ok()?.success());
    let print = |tool: &str, flag: &str| {
        String::from_utf8(Command::new(tool).arg(flag).arg(&object).output().unwrap().stdout)
            .unwrap()
    };
    assert_eq!(print("arm-none-eabi-nm", "--undefined-only"), "", "it needs a library");
    let sizes = print("arm-none-eabi-size", "--format=berkeley");
    let sizes: Vec<u64> = sizes.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    assert_eq!(sizes[1..3], [0, 0], "it has mutable globals");
    Some(sizes[0])
}
