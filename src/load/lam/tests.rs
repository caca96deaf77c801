//! What a text declares for C, and what it takes from `word`.

use std::path::Path;

use strum::VariantArray;

use crate::machine::Io;
use crate::shrink::Level;
use crate::targets::{Output, Target};
use crate::word::Operation;
use crate::{CompileError, EmbeddedInput, LoadOptions, Options, Program, compile, jets, load_with};

fn load(text: &str) -> Program {
    let board = |_: &Path| Ok(b"extern unused(); extern led(on); extern button();".to_vec());
    load_with(text.as_bytes(), &LoadOptions::default(), board).unwrap()
}

/// `name(parameters)` for each extern and each export.
fn declared(program: &Program) -> Vec<String> {
    let interface = program.interface();
    let signatures = interface.externs.iter().chain(interface.exports.iter().map(|(it, _)| it));
    signatures.map(|it| format!("{}({})", it.name, it.parameters.join(" "))).collect()
}

#[test]
fn an_extern_is_a_cell_whose_tail_picks_the_request() {
    let program = load(
        r#"import "board.lam"; extern led(lit); extern set(pin, level);
           main = \input. button \down. led down \_. set down input \_. input"#,
    );
    assert_eq!(declared(&program), ["button()", "led(lit)", "set(pin level)"]);
    assert!(program.interface().has_main);
    let pure = r"let button next = \z. z (\x y. y) (\f g h. f next);
                     led on next = \z. z (\x y. y) (\f g h. g on next);
                     set a b next = \z. z (\x y. y) (\f g h. h a b next)
                 in \input. button \down. led down \_. set down input \_. input";
    assert!(program.has_same_term(&load(pure)));
}

#[test]
fn each_export_is_its_own_term_and_the_last_stands_in_for_main() {
    let text = "export left(a, b); export same(x); left a b = a; same x = left x x;";
    let program = load(text);
    assert_eq!(declared(&program), ["left(a b)", "same(x)"]);
    let interface = program.interface();
    assert!(!interface.has_main);
    assert!(interface.exports[0].1.has_same_term(&load("[[1]]")));
    assert!(interface.exports[1].1.has_same_term(&load("[[1 0 0]] [[1]]")));
    assert!(program.has_same_term(&interface.exports[1].1));
    assert!(load(&format!("{text} main = left")).interface().has_main);
}

#[test]
fn word_binds_the_very_terms_that_are_recognised() {
    for &operation in Operation::VARIANTS {
        let program = load(&format!("import list; import word; main x = {operation} x"));
        let found = jets::operations(program.graph());
        assert_eq!(Vec::from_iter(found.into_values()), [operation]);
    }
    let number = load("import word; 7");
    assert_eq!(
        Vec::from_iter(jets::operations(number.graph()).into_values()),
        [Operation::FromByte]
    );
}

/// Writes the declarations that reach it, and is smallest for a rewritten term.
struct Declarations(Io);

impl Target for Declarations {
    fn name(&self) -> &'static str {
        "declarations"
    }

    fn summary(&self) -> &'static str {
        ""
    }

    fn io(&self, _: &Options) -> Io {
        self.0
    }

    fn lower(&self, program: &Program, _: &Options) -> Result<Output, CompileError> {
        assert_eq!(declared(program), ["same(x)"]);
        Ok(Output::bytes(vec![0; program.flat_bits() as usize]))
    }
}

#[test]
fn the_interface_survives_shrinking_embedding_and_adapters() {
    let program = load("export same(x); same x = x; main = same same same")
        .with_embedded_input(Some(&EmbeddedInput::Bytes(b"a".to_vec())));
    for io in [Io::Bytes, Io::Church, Io::Bruijn] {
        let [plain, shrunk] = [Level::O1, Level::O2].map(|level| {
            let options = Options { level, effort: 0.01, ..Options::default() };
            compile(&program, &Declarations(io), &options).unwrap().size()
        });
        assert!(shrunk < plain);
    }
    let calls = load("extern led(on); main = led");
    assert!(Io::Church.adapt(&calls).unwrap_err().contains("extern"));
}
