//! The default command, which compiles, and `blocade targets`.

use std::path::PathBuf;

use super::emit::EmitArgs;
use super::input::{InputArgs, Loaded};
use super::output;
use super::report::{self, Outcome};
use super::values::registry;

#[derive(clap::Args)]
pub(super) struct CompileArgs {
    /// The same as FILE
    #[arg(short, long, value_name = "FILE", conflicts_with = "file")]
    input: Option<PathBuf>,
    #[command(flatten)]
    source: InputArgs,
    #[command(flatten)]
    emit: EmitArgs,
}

impl CompileArgs {
    pub(super) fn run(mut self) -> Outcome {
        self.source.file = self.source.file.or(self.input);
        let emitter = self.emit.prepare(None, &self.source)?;
        let Loaded { program, name, file_bytes: bytes } = self.source.load()?;
        if let (true, Some(format)) = (self.emit.verbose, program.format()) {
            let terms = program.graph().len();
            report::line(format_args!("{name}: {bytes} bytes of {format}, {terms} distinct terms"));
        }
        emitter.write(&program)
    }
}

pub(super) fn list_targets() -> Outcome {
    let lines = registry().iter().map(|target| {
        let aliases: String = target.aliases().iter().map(|name| format!(" (or {name})")).collect();
        format!("{:<8} {}{aliases}\n", target.name(), target.summary())
    });
    output::print(lines.collect::<String>())
}
