//! Lambda text against John Tromp's `blc`, and the speed of the text formats and of `stats`.

#[path = "../common/mod.rs"]
mod common;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use blocade::targets::Registry;
use blocade::{LoadOptions, Options, Program};
use common::{BLOCADE, corpus, measure, peer, scratch, table};

/// `blc` parses in more than linear time.
const MAX_PEER_BITS: u128 = 200_000;

fn main() {
    if let (Some(checkout), Some(blc)) = (peer("AIT"), peer("blc")) {
        compare_with_blc(&checkout, &blc);
    }
    if common::has_corpus() {
        time_text_formats();
        time_stats();
    }
}

fn compare_with_blc(checkout: &Path, blc: &Path) {
    let files = lambda_files(checkout);
    let (mut loaded, mut agreed, mut read_back) = (0, 0, 0);
    for file in &files {
        let Some(program) = load(&fs::read(file).expect("a readable file")) else { continue };
        loaded += 1;
        agreed += usize::from(blc_agrees(blc, file));
        read_back += usize::from(blc_reads_back(blc, &program));
    }
    table("Lambda text against Tromp's `blc`", &["check", "passed", "of"]);
    println!("| `.lam` files of AIT that load | {loaded} | {} |", files.len());
    println!("| ... to the same term as in `blc` | {agreed} | {} |", files.len());
    println!("| ... whose `-t lam` `blc` reads as we do | {read_back} | {} |", files.len());
    if common::has_corpus() {
        let programs: Vec<_> = corpus::table("sizes.tsv")
            .iter()
            .filter_map(|row| load(&corpus::read(&format!("bloc/{}.bloc", row["name"]))))
            .filter(|program| program.flat_bits() <= MAX_PEER_BITS)
            .collect();
        let read_back = programs.iter().filter(|program| blc_reads_back(blc, program)).count();
        let check = format!("the same, for corpus programs up to {MAX_PEER_BITS} bits");
        println!("| {check} | {read_back} | {} |", programs.len());
    }
}

fn lambda_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).expect("a folder").flatten() {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            files.extend(lambda_files(&entry.path()));
        } else if entry.path().extension().is_some_and(|extension| extension == "lam") {
            files.push(entry.path());
        }
    }
    files
}

fn load(bytes: &[u8]) -> Option<Program> {
    blocade::load(bytes, &LoadOptions::default()).ok()
}

fn compile(program: &Program, target: &str) -> Vec<u8> {
    let registry = Registry::new();
    let output = blocade::compile(program, registry.get(target).unwrap(), &Options::default());
    output.expect("the program compiles").to_vec().expect("it fits in memory")
}

fn blc_reads_back(blc: &Path, program: &Program) -> bool {
    let file = scratch("written.lam");
    fs::write(&file, compile(program, "lam")).expect("a scratch file");
    blc_agrees(blc, &file)
}

fn blc_agrees(blc: &Path, file: &Path) -> bool {
    let theirs = Command::new(blc).arg("db").arg(file).stdin(Stdio::null()).output().expect("blc");
    let theirs = load(to_brackets(&String::from_utf8_lossy(&theirs.stdout)).as_bytes());
    let ours = load(&fs::read(file).expect("a readable file"));
    theirs.zip(ours).is_some_and(|(theirs, ours)| theirs.has_same_term(&ours))
}

/// `blc db` prints terms like `\(\1) 1`: a body extends to the next `)`, and indices start at 1.
fn to_brackets(text: &str) -> String {
    let spaced = text.replace('\\', " \\ ").replace('(', " ( ").replace(')', " ) ");
    let mut lambdas = vec![0];
    let mut brackets = "(".to_owned();
    for token in spaced.split_whitespace().chain([")"]) {
        brackets += &match token {
            "\\" => {
                *lambdas.last_mut().expect("balanced text") += 1;
                "[".to_owned()
            }
            "(" => {
                lambdas.push(0);
                "(".to_owned()
            }
            ")" => "]".repeat(lambdas.pop().expect("balanced text")) + ")",
            index => format!(" {} ", index.parse::<u32>().expect("an index") - 1),
        };
    }
    brackets
}

fn time_text_formats() {
    table("Text formats on lambda-8cc", &["format", "bytes", "write from BLoC", "read to BLoC"]);
    let source = corpus::path("bloc/lambda-8cc.bloc");
    for format in ["lam", "bruijn", "json"] {
        let text = scratch(&format!("lambda-8cc.{format}"));
        let write = measure(&[&BLOCADE, &"-t", &format, &source], None, &text);
        let read = measure(&[&BLOCADE, &"-t", &"bloc", &text], None, &scratch("again.bloc"));
        let bytes = fs::metadata(&text).expect("the output").len();
        println!("| `{format}` | {bytes} | {write} | {read} |");
    }
}

fn time_stats() {
    table("`blocade stats`", &["program", "time"]);
    for name in ["bloc/aoc", "bloc/lambdalisp", "bloc/lambda-8cc", "edge/doubling-60"] {
        let source = corpus::path(&format!("{name}.bloc"));
        let time = measure(&[&BLOCADE, &"stats", &source], None, &scratch("stats.txt"));
        println!("| {} | {time} |", name.rsplit('/').next().unwrap_or(name));
    }
}
