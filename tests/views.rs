//! The targets that people read: `lam`, `bruijn`, `svg` and `dot`. Also completions and the manual.

mod common;

use std::process::Command;

use blocade::targets::Registry;
use blocade::{CompileError, Graph, Options, Program, TermId};
use common::process::{blocade, run};
use common::term::{Term, any_term};
use common::{compile, corpus, load};
use proptest::prelude::*;

fn text(program: &Program, target: &str) -> String {
    String::from_utf8(compile(program, target)).unwrap()
}

fn refusal(program: &Program, target: &str) -> CompileError {
    blocade::compile(program, Registry::new().get(target).unwrap(), &Options::default())
        .unwrap_err()
}

/// `step` applied `count` times to a variable, under `binders` lambdas.
fn tower(index: u32, count: u32, binders: u32, step: fn(&mut Graph, TermId) -> TermId) -> Program {
    let mut graph = Graph::new();
    let variable = graph.var(index);
    let body = (0..count).fold(variable, |term, _| step(&mut graph, term));
    let root = (0..binders).fold(body, |term, _| graph.abs(term));
    Program::new(&graph, root)
}

fn double(graph: &mut Graph, term: TermId) -> TermId {
    graph.app(term, term)
}

fn double_across_a_binder(graph: &mut Graph, term: TermId) -> TermId {
    let function = graph.abs(term);
    graph.app(function, term)
}

/// Whether substituting some of the lets of `shared` gives `original`.
fn only_adds_lets(shared: &Term, original: &Term) -> bool {
    let is_alike = match (shared, original) {
        (Term::Abs(body), Term::Abs(other)) => only_adds_lets(body, other),
        (Term::App(f, a), Term::App(g, b)) => only_adds_lets(f, g) && only_adds_lets(a, b),
        _ => shared == original,
    };
    let Term::App(function, value) = shared else { return is_alike };
    let Term::Abs(body) = &**function else { return is_alike };
    is_alike || only_adds_lets(&body.substitute(value), original)
}

#[test]
fn lambda_text_names_what_repeats() {
    let program = load(r"\f. f (\a\b.a) (\a\b. a (a b)) (\x. x f (\a\b.a) (\a\b. a (a b)))");
    let expected =
        "let\n  true = \\a\\_.a;\n  2 = \\a\\b. a (a b);\nin\n\\a. a true 2 (\\b. b a true 2)\n";
    assert_eq!(text(&program, "lam"), expected);
    assert_eq!(text(&load("0010"), "lam"), "\\a.a\n");
}

#[test]
fn lambda_text_shows_a_long_redex_as_the_let_that_it_is() {
    let program = load(include_str!("../examples/factorial.lam"));
    let written = text(&program, "lam");
    assert!(written.starts_with("let\n  T1 = \\a\\b. a b;\n"), "{written}");
    assert!(load(written).has_same_term(&program));
}

#[test]
fn lambda_text_of_an_open_program_names_its_free_variables() {
    let finished = blocade(&["-t", "lam"], "[0 1 [4]]");
    assert!(finished.stderr.contains("the program is open"));
    assert_eq!(finished.text(), "\\a. a free'0 (\\_.free'2)\n");
}

#[test]
fn lambda_text_follows_the_graph() {
    for program in [tower(0, 60, 1, double), tower(3, 60, 0, double), tower(70, 200, 80, double)] {
        assert!(text(&program, "lam").len() < 6000);
    }
    // Here each term has one meaning at each of up to 60 depths.
    for binders in [0, 101] {
        let written = text(&tower(100, 60, binders, double_across_a_binder), "lam");
        assert!(written.len() < 60 * 60 * 60, "{} bytes", written.len());
        load(written);
    }
}

#[test]
fn lambda_text_refuses_an_open_term_with_too_many_meanings() {
    // Each step puts the term under two different binders, and it uses both.
    let program = tower(0, 80, 1, |graph, term| {
        let reach = graph.reach(term);
        if graph.len() < 80 {
            let further = graph.var(reach);
            return graph.app(term, further);
        }
        let other = graph.app(term, foot(graph));
        let (left, right) = (graph.abs(term), graph.abs(other));
        graph.app(left, right)
    });
    assert!(refusal(&program, "lam").to_string().contains("so many different binders"));
}

#[test]
fn flat_views_refuse_what_is_too_large_and_say_why() {
    let doubling = tower(0, 60, 1, double);
    assert!(matches!(refusal(&doubling, "bruijn"), CompileError::TooLarge { .. }));
    let message = refusal(&doubling, "svg").to_string();
    assert!(message.contains("2305843009213693952 nodes, and the limit is 100000"), "{message}");
    assert!(text(&doubling, "dot").len() < 10_000);
    assert!(text(&tower(0, 0, 99_999, double), "svg").contains("height=\"32000\""));
    assert!(matches!(refusal(&tower(0, 0, 100_000, double), "svg"), CompileError::Unsupported(_)));
}

#[test]
fn text_of_any_depth_is_written_in_short_lines_and_loads_again() {
    let steps: [fn(&mut Graph, TermId) -> TermId; 4] = [
        |graph, term| graph.abs(term),
        |graph, term| graph.app(term, foot(graph)),
        |graph, term| graph.app(foot(graph), term),
        |graph, term| {
            let function = graph.abs(term);
            graph.app(function, foot(graph))
        },
    ];
    for step in steps {
        let program = tower(0, 100_000, 1, step);
        let written = text(&program, "lam");
        assert!(written.lines().all(|line| line.len() <= 100));
        assert!(load(written).has_same_term(&program));
        assert!(load(compile(&program, "bruijn")).has_same_term(&program));
    }
}

/// The variable at the foot of a tower.
fn foot(graph: &Graph) -> TermId {
    graph.iter().next().unwrap().0
}

#[test]
fn brackets_are_right_across_chunks() {
    let expected = (0..18).fold("12".to_owned(), |text, _| format!("({text} {text})"));
    assert!(text(&tower(12, 18, 0, double), "bruijn") == expected + "\n");
}

/// Paints the strokes of a diagram as characters, a line's width to each.
fn raster(svg: &str) -> Vec<String> {
    let mut canvas: Vec<Vec<char>> = Vec::new();
    let paths = svg.split(" d=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    for stroke in paths.flat_map(|path| path.split('M').skip(1)) {
        let number = |text: &str| text.trim_end_matches(".5").parse::<usize>().unwrap();
        let [x, y, end] = stroke.split([' ', 'h', 'V']).map(number).collect::<Vec<_>>()[..] else {
            panic!("odd stroke {stroke}");
        };
        let (xs, ys) =
            if stroke.contains('h') { (x..x + end, y..y + 1) } else { (x..x + 1, y..end) };
        canvas.resize(canvas.len().max(ys.end), vec![' '; 40]);
        ys.for_each(|y| canvas[y][xs.clone()].fill('#'));
    }
    canvas.iter().map(|row| row.iter().collect::<String>().trim_end().to_owned()).collect()
}

#[test]
fn the_diagram_of_s_is_drawn_by_the_rules() {
    let expected = [
        "",
        "",
        "  ###############",
        "   #",
        "  ###############",
        "   #       #",
        "  ###############",
        "   #   #   #   #",
        "   #####   #####",
        "   #       #",
        "   #########",
        "   #",
        "   #",
    ];
    assert_eq!(raster(&text(&load("[[[2 0 (1 0)]]]"), "svg")), expected);
}

#[test]
fn a_free_variable_hangs_from_the_top_of_the_diagram() {
    let svg = text(&load("[1]"), "svg");
    assert_eq!(raster(&svg), ["   #", "   #", "  ###", "   #", "   #"]);
    assert!(svg.contains("class=\"free-variable\""));
}

#[test]
fn diagrams_stand_out_on_light_and_dark_pages() {
    let svg = text(&load("[0 1]"), "svg");
    let colours: Vec<_> = svg.split("stroke=\"#").skip(1).map(|rest| &rest[..6]).collect();
    assert_eq!(colours.len(), 4);
    for colour in colours {
        let linear = |at: usize| {
            let channel = f64::from(u8::from_str_radix(&colour[at..at + 2], 16).unwrap()) / 255.0;
            ((channel + 0.055) / 1.055).powf(2.4)
        };
        let luminance = 0.2126 * linear(0) + 0.7152 * linear(2) + 0.0722 * linear(4) + 0.05;
        assert!(1.05 / luminance >= 4.0 && luminance / 0.05 >= 4.0, "#{colour}");
    }
}

#[test]
fn the_diagram_in_the_docs_is_current() {
    let program = load(include_str!("../examples/reverse.lam"));
    assert_eq!(text(&program, "svg"), include_str!("../docs/diagram.svg"));
}

#[test]
fn dot_draws_a_shared_term_once() {
    let dot = text(&load("[0 0] [0 0]"), "dot");
    let edges: Vec<_> = dot.lines().filter(|line| line.contains("->")).map(str::trim).collect();
    let (function, argument) = ("n3 -> n2;", "n3 -> n2 [style=dashed];");
    assert_eq!(
        edges,
        [function, argument, "n2 -> n1;", "n1 -> v1_0;", "n1 -> v1_1 [style=dashed];"]
    );
    assert!(dot.contains("n2 [label=\"λ\", style=filled"));
    assert!(text(&load("(7)"), "dot").contains("n0 [label=\"7\"]"));
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_reads_dot_without_a_warning() {
    let dot = compile(&load(include_str!("../examples/hello.lam")), "dot");
    let finished = run(Command::new("dot").arg("-Tsvg"), dot);
    assert_eq!(finished.stderr, "");
    assert!(finished.text().contains("<svg"));
}

#[test]
#[ignore = "needs the corpus"]
fn real_programs_keep_their_meaning_as_lambda_text() {
    for row in corpus::table("sizes.tsv").iter().filter(|row| row["name"] != "lambda-8cc") {
        let program = load(corpus::read(&format!("bloc/{}.bloc", row["name"])));
        let written = text(&program, "lam");
        assert!(written.lines().all(|line| line.len() <= 100), "{}", row["name"]);
        let shared = load(written);
        if program.flat_bits() < 60_000 {
            assert!(only_adds_lets(&Term::of(&shared), &Term::of(&program)), "{}", row["name"]);
        }
    }
}

#[test]
fn a_command_has_the_same_summary_in_the_list_and_in_its_own_help() {
    let help = blocade(&["--help"], "").text();
    let list = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = list.map_while(|line| line.trim().split_once(' ')).collect();
    assert!(commands.len() >= 10, "{help}");
    for (name, summary) in commands {
        assert_eq!(blocade(&["help", name], "").text().lines().next(), Some(summary.trim()));
    }
}

#[test]
fn completions_and_the_manual_know_every_target() {
    let outputs = ["bash", "zsh", "fish"].map(|shell| blocade(&["completions", shell], "").text());
    let page = blocade(&["man"], "").text();
    for target in Registry::new().iter() {
        assert!(outputs.iter().all(|script| script.contains(target.name())));
        assert!(page.contains(&format!(".TP\n\\fB{}\\fR", target.name().replace('-', "\\-"))));
    }
    for part in [".TH blocade 1", ".SS stats", "\\-\\-json", ".SH EXAMPLES"] {
        assert!(page.contains(part), "no {part}");
    }
}

#[test]
fn the_examples_in_the_help_work() {
    let folder = tempfile::tempdir().unwrap();
    let program = load(include_str!("../examples/reverse.lam"));
    for (extension, target) in [("lam", "lam"), ("bloc", "bloc"), ("blc", "blc"), ("Blc", "blc8")] {
        let path = folder.path().join(format!("prog.{extension}"));
        std::fs::write(path, compile(&program, target)).unwrap();
    }
    let help = blocade(&["--help"], "").text();
    let examples: Vec<_> = help.split_once("Examples:\n").unwrap().1.lines().collect();
    assert!(examples.len() >= 5);
    for example in examples {
        let call = example.split_once("blocade ").unwrap().1.split("  ").next().unwrap();
        let mut command = Command::new(common::process::BLOCADE);
        run(command.args(call.split(' ')).current_dir(&folder), "hello").success();
    }
}

proptest! {
    #![proptest_config(common::seeded(1000))]

    #[test]
    fn lambda_text_only_adds_lets(term in any_term(60)) {
        let written = text(&term.program(), "lam");
        prop_assert!(written.lines().all(|line| line.len() <= 100), "{written}");
        prop_assert!(only_adds_lets(&Term::of(&load(&written)), &term), "{written}");
    }
}
