//! The flags of the c target.

use blocade::Options;
use blocade::machine::Io;
use blocade::targets::Target;
use blocade::targets::c::Form;

use crate::common::report::{Failure, Outcome};
use crate::values::{self, TargetParser};

const HEADING: &str = "Options of -t c";

#[derive(clap::Args)]
pub(crate) struct CArgs {
    /// The name of the array [default: from the input's file name]
    #[arg(long, help_heading = HEADING)]
    name: Option<String>,
    /// C text for its declaration: a section, an alignment, PROGMEM
    #[arg(long, value_name = "TEXT", help_heading = HEADING)]
    attribute: Option<String>,
    /// The binary target whose bytes it holds [default: bloc]
    #[arg(long, value_name = "TARGET", value_parser = TargetParser, help_heading = HEADING)]
    #[arg(hide_possible_values = true)]
    payload: Option<&'static dyn Target>,
    /// Declare it extern, with one definition for all C and C++ files
    #[arg(long = "extern", conflicts_with = "main", help_heading = HEADING)]
    external: bool,
    /// Write a whole program: the runtime, the array and a main on stdio
    #[arg(long, help_heading = HEADING)]
    main: bool,
    /// What that program reads and writes [default: bytes]
    #[arg(long, requires = "main", value_parser = values::variants::<Io>(), help_heading = HEADING)]
    io: Option<Io>,
}

impl CArgs {
    pub(crate) fn apply(&self, target: &dyn Target, options: &mut Options) -> Outcome {
        if let Some(flag) = self.first_flag().filter(|_| target.name() != "c") {
            return Err(Failure::Usage(format!("{flag} is for -t c, not -t {}", target.name())));
        }
        options.c.name.clone_from(&self.name);
        options.c.attribute.clone_from(&self.attribute);
        options.c.payload = self.payload.map(|target| target.name().to_owned());
        options.c.form = match (self.main, self.external) {
            (true, _) => Form::Main(self.io.unwrap_or(Io::Bytes)),
            (false, true) => Form::Extern,
            (false, false) => Form::Static,
        };
        Ok(())
    }

    fn first_flag(&self) -> Option<&'static str> {
        let flags = [
            ("--name", self.name.is_some()),
            ("--attribute", self.attribute.is_some()),
            ("--payload", self.payload.is_some()),
            ("--extern", self.external),
            ("--main", self.main),
        ];
        flags.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
    }
}
