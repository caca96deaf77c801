//! `blocade rewrite`.

use std::path::PathBuf;

use super::emit::EmitArgs;
use super::query::{SubjectArgs, wrong_call};
use super::report::{self, Failure, Outcome};
use crate::query::{self, Replacement, Transducer};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("change").required(true))]
#[command(mut_arg("target", |arg| arg.help("The back end [default: by the extension of -o, or lam]")))]
pub(super) struct RewriteArgs {
    /// Replace every OLD in the string with NEW, from left to right and without overlaps
    #[arg(long, value_name = "OLD=NEW", group = "change", requires = "symbols")]
    #[arg(allow_hyphen_values = true, value_parser = old_and_new)]
    replace: Option<(String, String)>,
    /// Transform the tree with the tree transducer in this file
    #[arg(long, value_name = "JSON", group = "change")]
    transducer: Option<PathBuf>,
    #[command(flatten)]
    subject: SubjectArgs,
    #[command(flatten)]
    emit: EmitArgs,
}

impl RewriteArgs {
    pub(super) fn run(&self) -> Outcome {
        let subject = &self.subject;
        let emitter = self.emit.prepare(Some("lam"), &subject.input)?;
        let program = if let Some((old, new)) = &self.replace {
            let replacement = Replacement::new(&subject.symbols(), old, new).map_err(wrong_call)?;
            subject.search(&replacement, query::replace)?
        } else {
            let path = self.transducer.as_deref();
            let transducer =
                subject.read_json(path, Transducer::from_json, Transducer::with_symbols)?;
            transducer.notes().iter().for_each(report::note);
            let rejected =
                "the transducer has no output for this tree: no choice of rules reads all of it";
            subject
                .search(&transducer, query::transduce)?
                .ok_or(Failure::Error(rejected.to_owned()))?
        };
        emitter.write(&program)
    }
}

fn old_and_new(text: &str) -> Result<(String, String), &'static str> {
    match text.split('=').collect::<Vec<_>>()[..] {
        [old, new] => Ok((old.to_owned(), new.to_owned())),
        _ => Err("expected two words with one `=` between them, such as ab=bb"),
    }
}
