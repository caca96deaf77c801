//! Sizes, times and peak memory of the lossless targets, beside the original `bloc` and `blocade`.

#[path = "../common/mod.rs"]
mod common;
#[path = "../../tests/common/shapes.rs"]
pub mod shapes;

use std::fs;
use std::path::{Path, PathBuf};

use blocade::targets::Registry;
use blocade::{LoadOptions, Options, Program};
use common::{BLOCADE, Measurement, corpus, measure, or_absent, scratch, table};

fn main() {
    if common::has_corpus() {
        let largest = sizes();
        speed(&largest);
    }
    growth();
}

fn compile(program: &Program, target: &str) -> Vec<u8> {
    let registry = Registry::new();
    let target = registry.get(target).expect("the target is built in");
    let output = blocade::compile(program, target, &Options::default()).expect("it compiles");
    output.to_vec().expect("it fits in memory")
}

fn load(name: &str) -> Program {
    let bytes = corpus::read(&format!("bloc/{name}.bloc"));
    blocade::load(&bytes, &LoadOptions::default()).expect("the corpus loads")
}

fn save(name: &str, bytes: Vec<u8>) -> PathBuf {
    fs::write(scratch(name), bytes).expect("the scratch folder is writable");
    scratch(name)
}

/// Returns the name of the largest program.
fn sizes() -> String {
    let bloc_columns = ["`bloc` bytes", "Original", "Greedy"];
    let blc_columns = ["`blc` bits", "Original", "Greedy", "`blc2` bits"];
    table("Lossless size", &[&["Program", "Flat bits"], &bloc_columns[..], &blc_columns].concat());
    let mut largest = (0, String::new());
    for row in corpus::table("sizes.tsv") {
        let (name, program) = (&row["name"], load(&row["name"]));
        let [bloc, blc, blc2] =
            ["bloc", "blc", "blc2"].map(|target| compile(&program, target).len());
        let others = |original: &str, greedy: &str| format!("{} | {}", row[original], row[greedy]);
        println!(
            "| {name} | {} | {bloc} | {} | {blc} | {} | {blc2} |",
            program.flat_bits(),
            others("upstream_bloc_bytes", "bar_bloc_bytes"),
            others("upstream_shared_bits", "bar_shared_bits"),
        );
        largest = largest.max((program.flat_bits(), name.clone()));
    }
    largest.1
}

fn ours(target: &str, input: &Path) -> Measurement {
    measure(&[&BLOCADE, &"-t", &target, &input], None, &scratch("output"))
}

fn speed(largest: &str) {
    let (converter, compiler) = (common::peer("bloc"), common::peer("blocade"));
    table("Lossless speed", &["Program", "Job", "blocade", "Original", "Speed-up"]);
    let rows = corpus::table("sizes.tsv");
    let is_small = |name: &&str| rows.iter().any(|row| row["name"] == *name);
    for name in ["reverse", "fac"].into_iter().filter(is_small).chain([largest]) {
        let text = save("flat.blc", compile(&load(name), "unblc"));
        let packed = corpus::path(&format!("bloc/{name}.bloc"));
        let report = |job: &str, ours: Measurement, theirs: Option<Measurement>| {
            let speedup =
                or_absent(theirs.map(|theirs| format!("{:.1}x", ours.speedup_over(theirs))));
            println!("| {name} | {job} | {ours} | {} | {speedup} |", or_absent(theirs));
        };
        let output = scratch("output");
        let theirs =
            converter.as_ref().map(|peer| measure(&[peer, &"-b", &"-i", &text], None, &output));
        report("bit text to `bloc`", ours("bloc", &text), theirs);
        for target in ["unblc", "bblc"] {
            let run =
                |peer: &PathBuf| measure(&[peer, &"-t", &target, &"-i", &packed], None, &output);
            report(
                &format!("`bloc` to `{target}`"),
                ours(target, &packed),
                compiler.as_ref().map(run),
            );
        }
        if name == largest {
            let copy = measure(&[&"cat"], Some(&text), &output);
            println!("| {name} | `cat` of the bit text, for scale | {copy} | | |");
        }
    }
}

fn growth() {
    table(
        "Growth",
        &["Shape", "Flat bits", "Distinct terms", "To `bloc`", "To `unblc8`", "To `bblc`"],
    );
    type Generator = fn() -> Program;
    let generated: [(&str, Generator); 6] = [
        ("machine code, 10,000 blocks", || shapes::machine_code(10_000)),
        ("machine code, 110,000 blocks", || shapes::machine_code(110_000)),
        ("one spine of 3,000,000", || shapes::spine(3_000_000)),
        ("one chain of 3,000,000", || shapes::chain(3_000_000)),
        ("50,000 profitable entries", || shapes::repeated_pairs(50_000)),
        ("open entries that double 60 times", || shapes::open_doubling(60, 0, 1, false)),
    ];
    for (name, generate) in generated {
        let program = generate();
        let packed = save("shape.bloc", compile(&program, "bloc"));
        let unfolds = program.flat_bits() < blocade::limits::MAX_INPUT_BYTES.into();
        let source =
            if unfolds { save("flat.blc", compile(&program, "unblc")) } else { packed.clone() };
        let flat = if unfolds { ours("unblc8", &packed).to_string() } else { "refused".to_owned() };
        let (bits, terms) = (program.flat_bits(), program.graph().len());
        let (to_bloc, shared) = (ours("bloc", &source), ours("bblc", &packed));
        println!("| {name} | {bits} | {terms} | {to_bloc} | {flat} | {shared} |");
    }
}
