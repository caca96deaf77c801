//! The default command, which compiles, and `blocade targets`.

use std::io::Write;
use std::path::PathBuf;

use blocade::Format;

use crate::common::input::Source;
use crate::common::output::Destination;
use crate::common::report::{self, Outcome};
use crate::emit::Emit;
use crate::values::{self, REGISTRY};

#[derive(clap::Args)]
pub(crate) struct Compile {
    /// The program, in any format [default: standard input]
    file: Option<PathBuf>,
    /// The same as FILE
    #[arg(short, long, value_name = "FILE", conflicts_with = "file")]
    input: Option<PathBuf>,
    /// The format of the input [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = values::variants::<Format>())]
    from: Option<Format>,
    #[command(flatten)]
    emit: Emit,
}

impl Compile {
    pub(crate) fn run(&self) -> Outcome {
        let path = self.file.as_deref().or(self.input.as_deref());
        let emitter = self.emit.prepare(None, path)?;
        let source = Source::read(path, self.from)?;
        let program = source.load()?;
        if let (true, Some(format)) = (self.emit.verbose, program.format()) {
            let (name, bytes, terms) = (source.name(), source.bytes.len(), program.graph().len());
            report::line(format_args!("{name}: {bytes} bytes of {format}, {terms} distinct terms"));
        }
        drop(source);
        emitter.write(&program)
    }
}

pub(crate) fn list_targets() -> Outcome {
    let mut list = Vec::new();
    for target in REGISTRY.iter() {
        let aliases: String = target.aliases().iter().map(|name| format!(" (or {name})")).collect();
        // Writing to memory cannot fail.
        let _ = writeln!(list, "{:<8} {}{aliases}", target.name(), target.summary());
    }
    Destination::new(None).write(|out| out.write_all(&list))
}
