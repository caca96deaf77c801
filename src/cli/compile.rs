//! The default command, which compiles, and `blocade targets`.

use std::path::PathBuf;

use super::batch::BatchArgs;
use super::emit::EmitArgs;
use super::input::InputArgs;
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
    batch: BatchArgs,
    #[command(flatten)]
    emit: EmitArgs,
}

impl CompileArgs {
    pub(super) fn run(mut self) -> Outcome {
        self.source.file = self.source.file.or(self.input);
        let emitter = self.emit.prepare(None, &self.source)?;
        let batch = self.batch.load(&self.source, &self.emit, &emitter, None)?;
        let first = &batch.lines[0].program;
        if let (true, Some(format)) = (self.emit.verbose, first.format()) {
            let (name, bytes) = (batch.source.name(), batch.source.bytes.len());
            let terms = first.graph().len();
            report::line(format_args!("{name}: {bytes} bytes of {format}, {terms} distinct terms"));
        }
        batch.write(|program| Ok(program.clone()))
    }
}

pub(super) fn list_targets() -> Outcome {
    let lines = registry().iter().map(|target| {
        let aliases: String = target.aliases().iter().map(|name| format!(" (or {name})")).collect();
        format!("{:<8} {}{aliases}\n", target.name(), target.summary())
    });
    output::print(lines.collect::<String>())
}
