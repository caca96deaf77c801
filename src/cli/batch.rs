//! What compiling and reducing share: one program or one for each line, and a dependency file.

use std::path::PathBuf;

use super::depfile;
use super::emit::{EmitArgs, Emitter};
use super::input::{InputArgs, Source, named_file, note_padding};
use super::output::Destination;
use super::report::{Failure, Outcome};
use crate::targets::Output;
use crate::{CompileError, Line, Program};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct BatchArgs {
    /// Read a term on each line, and write a line for each
    #[arg(long, conflicts_with = "entry")]
    lines: bool,
    /// Write a rule for make, with the files that the output depends on
    #[arg(long, value_name = "FILE", requires = "output")]
    depfile: Option<PathBuf>,
}

/// The programs of an input, on their way to a target.
pub(super) struct Batch<'a> {
    flags: &'a BatchArgs,
    emit: &'a EmitArgs,
    emitter: &'a Emitter<'a>,
    pub(super) source: Source<'a>,
    /// Never empty.
    pub(super) lines: Vec<Line>,
}

impl BatchArgs {
    pub(super) fn load<'a>(
        &'a self,
        input: &'a InputArgs,
        emit: &'a EmitArgs,
        emitter: &'a Emitter,
        free_names: Option<&[String]>,
    ) -> Outcome<Batch<'a>> {
        if self.lines && !emitter.fits_a_line() {
            let advice = "--lines needs a target that writes a term as text, such as lam or blc";
            return Err(Failure::Usage(advice.to_owned()));
        }
        if self.depfile.is_some() && named_file(emit.output.as_deref()).is_none() {
            return Err(Failure::Usage("--depfile needs an output file: pass -o FILE".to_owned()));
        }
        let mut source = input.read(free_names)?;
        let lines = source.load_all(self.lines)?;
        Ok(Batch { flags: self, emit, emitter, source, lines })
    }
}

impl Batch<'_> {
    /// Writes what `transform` makes of each program. If one fails, nothing is written.
    pub(super) fn write(&self, transform: impl Fn(&Program) -> Outcome<Program>) -> Outcome {
        let name = self.source.name();
        let transform = |program, place: &str| {
            note_padding(place, program, self.emit.trailing);
            transform(program).map_err(|failure| failure.at(place))
        };
        let output = if self.flags.lines {
            let mut text = Vec::new();
            for Line { number, program } in &self.lines {
                let place = format!("{name}: line {number}");
                let program = transform(program, &place)?;
                self.append(&program, &mut text).map_err(|failure| failure.at(&place))?;
            }
            Output::bytes(text)
        } else {
            self.emitter.compile(&transform(&self.lines[0].program, &name)?)?
        };
        // A stale output must not look fresh, so the rule is written first.
        if let (Some(path), Some(target)) = (&self.flags.depfile, &self.emit.output) {
            let (input, imports) = self.source.files();
            let rule = depfile::rule(target, input, imports)?;
            Destination::new(Some(path)).write(|out| out.write_all(&rule))?;
        }
        self.emitter.send(&output)
    }

    /// Adds the output for `program` to `text`, as one line.
    fn append(&self, program: &Program, text: &mut Vec<u8>) -> Outcome {
        let output = self.emitter.compile(program)?;
        let (size, limit) = (text.len() as u128 + output.size(), self.emit.max_output);
        if size > limit.into() {
            return Err(CompileError::TooLarge { size, limit }.into());
        }
        let bytes = output.to_vec().map_err(|error| Failure::Error(error.to_string()))?;
        let parts = bytes.trim_ascii().split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        text.extend(parts.collect::<Vec<_>>().join(&b' '));
        text.push(b'\n');
        Ok(())
    }
}
