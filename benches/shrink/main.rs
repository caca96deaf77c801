//! What `-O2` and `-O3` gain in size, and what they cost when compiling and when running.
//!
//! An argument picks the tables whose names contain it: `cargo bench --bench shrink -- words`.

#[path = "../common/mod.rs"]
mod common;
#[path = "../../tests/shrink/runs.rs"]
mod runs;
#[path = "../../tests/shrink/words.rs"]
mod words;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use blocade::shrink::Level;
use blocade::targets::Registry;
use blocade::{LoadOptions, Options, Program};
use common::{corpus, measure, or_absent, scratch, table};

/// The programs with aims of their own, in bits: the least that will do, and the hope.
const AIMS: [(&str, usize, usize); 2] =
    [("some_text", 2_500, 1_500), ("lambdalisp", 95_000, 70_000)];
const LARGEST: &str = "lambda-8cc";

fn main() {
    let filter = env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let has_corpus = common::has_corpus();
    let tables: [(&str, bool, fn()); 7] = [
        ("paper", has_corpus, paper),
        ("words", true, other_words),
        ("programs", has_corpus, programs),
        ("largest", has_corpus, largest),
        ("space", has_corpus, keep_space),
        ("runs", has_corpus, run_costs),
        ("tromp", true, tromp),
    ];
    for (name, is_possible, print) in tables {
        if is_possible && filter.as_ref().is_none_or(|filter| name.contains(filter)) {
            print();
        }
    }
}

fn load(bytes: &[u8]) -> Program {
    blocade::load(bytes, &LoadOptions::default()).expect("it loads")
}

fn compile(program: &Program, target: &str, level: Level) -> (Vec<u8>, Duration) {
    compile_keeping(program, target, level, false)
}

fn compile_keeping(
    program: &Program,
    target: &str,
    level: Level,
    space: bool,
) -> (Vec<u8>, Duration) {
    let mut options = Options::default();
    (options.level, options.keep_space) = (level, Some(space));
    let (registry, start) = (Registry::new(), Instant::now());
    let target = registry.get(target).expect("the target is built in");
    let output = blocade::compile(program, target, &options).expect("it compiles");
    (output.to_vec().expect("it fits in memory"), start.elapsed())
}

fn bits(program: &Program, level: Level) -> (usize, Duration) {
    let (text, time) = compile(program, "blc", level);
    (text.len(), time)
}

fn paper() {
    let title = "The inputs of Kobayashi, Matsuda and Shinohara, in bits";
    table(title, &["Word", "Flat", "Their program", "`-O3`", "Time"]);
    for row in corpus::table("paper/sizes.tsv") {
        let (name, flat, theirs) = (&row["name"], &row["flat_bits"], &row["paper_bits"]);
        let (ours, time) = bits(&load(&corpus::read(&format!("paper/{name}.blc"))), Level::O3);
        println!("| {name} | {flat} | {theirs} | {ours} | {time:.2?} |");
    }
}

fn other_words() {
    table("Other repetitive words, in bits", &["Word", "Flat", "`-O3`", "Time"]);
    for (name, text, _) in words::samples() {
        let program = words::word(&text);
        let (ours, time) = bits(&program, Level::O3);
        println!("| {name} | {} | {ours} | {time:.2?} |", program.flat_bits());
    }
}

fn programs() {
    let columns = ["Program", "Flat", "Greedy lets", "`-O1`", "`-O2`", "Time", "Aim (hope)"];
    table("Programs at `-O2 -t blc`, in bits", &columns);
    let mut ratios = Vec::new();
    for row in corpus::table("sizes.tsv") {
        let (name, greedy) = (&row["name"], &row["bar_shared_bits"]);
        let program = load(&corpus::read(&format!("bloc/{name}.bloc")));
        let flat = program.flat_bits();
        if flat <= 1000 || name == LARGEST {
            continue;
        }
        let ((lossless, _), (ours, time)) = (bits(&program, Level::O1), bits(&program, Level::O2));
        let aim = AIMS.iter().find(|aim| aim.0 == name).map(|aim| format!("{} ({})", aim.1, aim.2));
        if aim.is_none() {
            ratios.push(ours as f64 / greedy.parse::<f64>().expect("it is a number"));
        }
        let aim = aim.unwrap_or_default();
        println!("| {name} | {flat} | {greedy} | {lossless} | {ours} | {time:.2?} | {aim} |");
    }
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    println!(
        "\nThose without an aim are {:.1}% under greedy lets, by geometric mean. Aim: 10% (25%).",
        100.0 * (1.0 - mean)
    );
}

fn largest() {
    let program = load(&corpus::read(&format!("bloc/{LARGEST}.bloc")));
    let (flat, _) = compile(&program, "unblc", Level::O1);
    let (input, output) = (scratch("largest.blc"), scratch("largest.bloc"));
    fs::write(&input, flat).expect("the scratch folder is writable");
    let size = || fs::metadata(&output).expect("there is output").len();
    let ours = measure(&[&common::BLOCADE, &"-O2", &"-tbloc", &input], None, &output);
    let our_size = size();
    // The original is slow, so it runs only once.
    let original = common::peer("bloc").map(|bloc| {
        let start = Instant::now();
        let status = Command::new(bloc).arg("-bi").arg(&input).arg("-o").arg(&output).status();
        assert!(status.is_ok_and(|status| status.success()), "the original `bloc` failed");
        (size(), start.elapsed())
    });
    table(
        &format!("{LARGEST} at `-O2 -t bloc`"),
        &["", "blocade", "Original `bloc`", "Aim (hope)"],
    );
    println!("| Bytes | {our_size} | {} | 450000 (250000) |", or_absent(original.map(|it| it.0)));
    let time = or_absent(original.map(|(_, time)| format!("{time:.2?}")));
    println!("| Time | {ours} | {time} | at most 4 times the original's |");
}

fn keep_space() {
    table("What `--keep-space` adds to the size", &["Flags", "Geometric mean", "Most"]);
    let rows = corpus::table("sizes.tsv");
    let names = rows.iter().map(|row| &row["name"]).filter(|&name| name != LARGEST);
    let programs: Vec<_> =
        names.map(|name| load(&corpus::read(&format!("bloc/{name}.bloc")))).collect();
    for (level, target) in
        [(Level::O1, "blc"), (Level::O2, "blc"), (Level::O2, "bloc"), (Level::O3, "bloc")]
    {
        let size = |program, space| compile_keeping(program, target, level, space).0.len() as f64;
        let ratios: Vec<f64> = programs.iter().map(|it| size(it, true) / size(it, false)).collect();
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        let [mean, most] =
            [mean, ratios.into_iter().fold(0.0, f64::max)].map(|it| 100.0 * (it - 1.0));
        println!("| `-{level:?} -t {target}` | {mean:.1}% | {most:.0}% |");
    }
}

fn run_costs() {
    let columns = ["Run", "Steps", "`-O2`", "`-O3`", "Peak heap bytes", "`-O2`", "`-O3`"];
    table("Running the programs before and after shrinking", &columns);
    let mut forms = HashMap::new();
    for row in corpus::table("runs.tsv") {
        let forms = forms.entry(row["program"].clone()).or_insert_with(|| {
            let input = runs::program(&row);
            let shrunk = |level| load(&compile(&input, "blc", level).0);
            [input.clone(), shrunk(Level::O2), shrunk(Level::O3)]
        });
        let usage = forms.each_ref().map(|program| runs::check(program, &row));
        let cells = |[before, o2, o3]: [u64; 3]| {
            format!(
                "{before} | {:.2}x | {:.2}x",
                o2 as f64 / before as f64,
                o3 as f64 / before as f64
            )
        };
        let (steps, heap) = (cells(usage.map(|it| it.steps)), cells(usage.map(|it| it.peak_heap)));
        println!("| {} | {steps} | {heap} |", row["name"]);
    }
}

/// Against the optimiser in John Tromp's `blc`, on the programs of his AIT repository.
fn tromp() {
    let (Some(blc), Some(folder)) = (common::peer("blc"), common::peer("AIT")) else { return };
    let (mut files, mut smaller, mut larger, mut totals) = (0, 0, 0, [0, 0]);
    for path in lam_files(&folder) {
        let output = Command::new(&blc).arg("size").arg(&path).stdin(Stdio::null()).output();
        let printed = String::from_utf8(output.expect("`blc` starts").stdout).unwrap_or_default();
        let theirs: usize = printed.trim().parse().expect("`blc size` prints a number");
        let (ours, _) = bits(&load(&fs::read(&path).expect("it is readable")), Level::O3);
        files += 1;
        smaller += usize::from(ours < theirs);
        larger += usize::from(ours > theirs);
        totals = [totals[0] + theirs, totals[1] + ours];
    }
    let columns = ["Files", "Larger", "Smaller", "`blc size` bits", "`-O3` bits", "Aim (hope)"];
    table("Tromp's programs at `-O3`, against his optimiser", &columns);
    let [theirs, ours] = totals;
    println!("| {files} | {larger} | {smaller} | {theirs} | {ours} | none larger (ten smaller) |");
}

fn lam_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_lam = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "lam");
    let within = |path: PathBuf| if path.is_dir() { lam_files(&path) } else { vec![path] };
    paths.flat_map(within).filter(is_lam).collect()
}
