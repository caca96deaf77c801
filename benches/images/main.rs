//! Compressed images: their sizes, their speed beside xz and bzip2, and the C decoder's footprint.

#[path = "../common/mod.rs"]
mod common;
#[path = "../../tests/images/footprint.rs"]
mod footprint;

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use blocade::targets::Registry;
use blocade::{LoadOptions, Options, Program};
use common::{BLOCADE, corpus, measure, or_absent, scratch, table};

type Row = HashMap<String, String>;

fn main() {
    c_decoder();
    if common::has_corpus() {
        let rows = corpus::table("sizes.tsv");
        blocz_sizes(&rows);
        bz2_sizes(&rows);
        ["lambdalisp", "lambda-8cc"].into_iter().for_each(speeds);
    }
}

fn c_decoder() {
    table("The C decoder of blocz on a Cortex-M0, -Os", &["Use", "Code and tables", "At most"]);
    for (label, form) in [("streaming", "STREAMING"), ("`blocz_decode`", "WHOLE")] {
        let bytes = or_absent(footprint::cortex_m0(form, "-Os"));
        println!("| {label} | {bytes} | {} |", footprint::LIMIT);
    }
}

fn source(name: &str) -> PathBuf {
    corpus::path(&format!("bloc/{name}.bloc"))
}

fn load(name: &str) -> Program {
    blocade::load(&fs::read(source(name)).unwrap(), &LoadOptions::default()).unwrap()
}

fn compile(program: &Program, target: &str, options: &Options) -> Vec<u8> {
    let output = blocade::compile(program, Registry::new().get(target).unwrap(), options);
    output.unwrap().to_vec().unwrap()
}

fn blocz_sizes(rows: &[Row]) {
    let columns = ["Program", "2K", "At most", "64K", "8M", "Best general compressor", "8M goal"];
    table("blocz, in bytes, by `--decoder-ram`", &columns);
    for row in rows {
        let name = row["name"].as_str();
        let program = load(name);
        let [small, medium, large] = [2 << 10, 64 << 10, 8 << 20].map(|bytes| {
            let mut options = Options::default();
            options.blocz.decoder_ram = bytes;
            compile(&program, "blocz", &options).len()
        });
        let goal = match name {
            "lambdalisp" => "4500",
            "lambda-8cc" => "50000 (at most 80000)",
            _ => "",
        };
        let (most, general) = (&row["bar_blocz_bytes"], &row["best_general_bytes"]);
        println!("| {name} | {small} | {most} | {medium} | {large} | {general} | {goal} |");
    }
}

fn bz2_sizes(rows: &[Row]) {
    table("bz2, in bytes", &["Program", "blocade", "`bzip2 -9`", "7-Zip `-mx9`"]);
    for row in rows {
        let name = row["name"].as_str();
        let ours = compile(&load(name), "bz2", &Options::default()).len();
        let seven_zip = match name {
            "fac" => "385",
            "aoc" => "1057",
            "lambdalisp" => "6407",
            "lambda-8cc" => "106022",
            _ => "",
        };
        println!("| {name} | {ours} | {} | {seven_zip} |", row["bzip2_bytes"]);
    }
}

fn speeds(name: &str) {
    table(&format!("Compressing {name}"), &["Tool", "From", "Bytes", "Encoding", "Decoding"]);
    let (bloc, text) = (source(name), scratch("images.blc"));
    fs::write(&text, compile(&load(name), "unblc", &Options::default())).unwrap();
    for ram in ["2K", "8M"] {
        let encode = [BLOCADE, "-t", "blocz", "--decoder-ram", ram];
        speed(&format!("blocz, {ram}"), ("BLoC", &bloc), &encode, &[BLOCADE, "-t", "unblc8"]);
    }
    speed("`xz -9e`", ("BLoC", &bloc), &["xz", "-9e"], &["xz", "-d"]);
    speed("bz2", ("bit text", &text), &[BLOCADE, "-t", "bz2"], &[BLOCADE, "-t", "unblc8"]);
    speed("`bzip2 -9`", ("bit text", &text), &["bzip2", "-9"], &["bzip2", "-d"]);
}

/// Times two filters. For blocade, decoding includes building the term and writing it flat.
fn speed(label: &str, (form, input): (&str, &Path), encode: &[&str], decode: &[&str]) {
    if Command::new(encode[0]).arg("--help").output().is_err() {
        return println!("| {label} | {form} | absent | | |");
    }
    let time = |command: &[&str], input: &Path, output: &Path| {
        let words: Vec<_> = command.iter().map(|word| word as &dyn AsRef<OsStr>).collect();
        measure(&words, Some(input), output)
    };
    let packed = scratch("images.packed");
    let encoding = time(encode, input, &packed);
    let decoding = time(decode, &packed, &scratch("images.unpacked"));
    let bytes = fs::metadata(&packed).unwrap().len();
    println!("| {label} | {form} | {bytes} | {encoding} | {decoding} |");
}
