//! C for firmware: the program as an array of bytes, and the [`runtime`] that runs it in place.

mod array;
mod attribute;
pub(super) mod hosted;
pub(super) mod identifier;
mod image;
mod layout;

use xxhash_rust::xxh3::xxh3_64;

use super::{Flag, FlagValue, Output, Target};
use crate::machine::Io;
use crate::{CompileError, Format, Options, Program};
use attribute::Attribute;
use image::BloczSizes;
use layout::Array;

/// The settings of the `c` target.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct COptions {
    /// The array's name. The default is made from [`Options::file_stem`], or else is `program`.
    pub name: Option<String>,
    /// C text for the array's declaration, such as `PROGMEM` or a section attribute.
    pub attribute: Option<String>,
    /// The target in [`Options::registry`] whose bytes the array holds. The default is `bloc`.
    pub payload: Option<String>,
    /// What surrounds the array.
    pub form: Form,
}

/// The kinds of file that the `c` target writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// A header with a `static` array.
    #[default]
    Static,
    /// A header that declares the array, and defines it in the one file that asks.
    Extern,
    /// A whole program for a hosted system: the runtime, the array and a `main` on stdio.
    Main(Io),
}

/// The text of `blocade.h`, which runs BLoC and decodes blocz. It is its own manual.
pub fn runtime() -> &'static str {
    concat!(
        include_str!("runtime/manual.h"),
        "#ifndef BLOCADE_H\n#define BLOCADE_H\n\n",
        include_str!("runtime/status.h"),
        "\n",
        include_str!("runtime/interface.h"),
        "\n",
        include_str!("runtime/state.h"),
        "\n",
        include_str!("runtime/arena.h"),
        "\n",
        include_str!("runtime/tokens.h"),
        "\n",
        include_str!("runtime/scan.h"),
        "\n",
        include_str!("runtime/unroll.h"),
        "\n",
        include_str!("runtime/evaluate.h"),
        "\n",
        include_str!("runtime/streams.h"),
        "\n",
        include_str!("runtime/run.h"),
        "\n#endif\n\n",
        include_str!("blocz.h"),
        "\n",
        include_str!("progmem.h"),
    )
}

const NAME: Flag = Flag::new(
    "name",
    FlagValue::Text("NAME"),
    "The name of the array [default: from the input's file name]",
    |options, name| set(&mut options.c.name, Some(name.to_owned())),
);
const ATTRIBUTE: Flag = Flag::new(
    "attribute",
    FlagValue::Text("TEXT"),
    "C text for its declaration: a section, an alignment, PROGMEM",
    |options, text| set(&mut options.c.attribute, Some(text.to_owned())),
);
const PAYLOAD: Flag = Flag::new(
    "payload",
    FlagValue::Payload,
    "The binary target whose bytes it holds [default: bloc]",
    |options, name| set(&mut options.c.payload, Some(name.to_owned())),
);
const EXTERN: Flag = Flag::new(
    "extern",
    FlagValue::None,
    "Declare it extern, with one definition for all C and C++ files",
    |options, _| set(&mut options.c.form, Form::Extern),
)
.conflicts_with("main");
const MAIN: Flag = Flag::new(
    "main",
    FlagValue::None,
    "Write a whole program, with a main on standard input and output",
    |options, _| set(&mut options.c.form, Form::Main(Io::Bytes)),
);
const IO: Flag = Flag::new(
    "io",
    FlagValue::OneOf(&["bytes", "bits", "church", "bruijn"]),
    "What the program reads and writes [default: bytes, or bits if bit text embeds input]",
    |options, io| set(&mut options.c.form, Form::Main(io.parse().map_err(|e| format!("{e}"))?)),
)
.requires("main");

fn set<T>(setting: &mut T, value: T) -> Result<(), String> {
    *setting = value;
    Ok(())
}

const OPEN_TERM: &str =
    "the program has a free variable, so blocade.h will refuse it as BLOCADE_BAD_PROGRAM";

pub(super) struct C;

impl Target for C {
    fn name(&self) -> &'static str {
        "c"
    }

    fn summary(&self) -> &'static str {
        "a C header with the program as a BLoC array, for firmware"
    }

    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError> {
        let name = array_name(options).map_err(CompileError::InvalidOption)?;
        let attribute = Attribute::new(options.c.attribute.as_deref().unwrap_or_default())
            .map_err(CompileError::InvalidOption)?;
        let target = payload_target(options).map_err(CompileError::InvalidOption)?;
        if matches!(options.c.form, Form::Main(_)) {
            check_runnable(program, target)?;
        }
        let payload = target.lower(program, options)?;
        let image =
            (target.format() == Some(Format::Blocz)).then(|| BloczSizes::of(&payload, options));
        let image = image.transpose()?;
        let (format, length) = (target.name(), payload.size());
        // With this in the guard, two programs of one name clash instead of hiding each other.
        let identity = format!("{name} {format} {length} {}", program.fingerprint());
        let hash = xxh3_64(identity.as_bytes());
        let is_open = !program.graph().is_closed(program.root());
        let notes =
            attribute.warning(length).into_iter().chain(is_open.then(|| OPEN_TERM.to_owned()));
        let (before, after) =
            Array { name, attribute, format, length, hash, image }.text(options.c.form);
        Ok(notes.fold(array::between(before, payload, after), Output::with_note))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["h", "c"]
    }

    fn io(&self, options: &Options) -> Io {
        if let Form::Main(io) = options.c.form { io } else { Io::Bytes }
    }

    fn flags(&self) -> &'static [Flag] {
        &[NAME, ATTRIBUTE, PAYLOAD, EXTERN, MAIN, IO]
    }

    fn payload<'a>(&self, options: &'a Options) -> Option<&'a dyn Target> {
        // A wrong payload is reported when the program is lowered.
        payload_target(options).ok()
    }

    fn read_back(&self, output: Vec<u8>) -> Result<Vec<u8>, String> {
        array::elements(&output).ok_or_else(|| "the C text has no array of bytes".to_owned())
    }

    fn has_fixed_memory(&self) -> bool {
        true
    }

    fn is_quick(&self, _: &Program) -> bool {
        true
    }
}

fn array_name(options: &Options) -> Result<String, String> {
    match (&options.c.name, options.c.form) {
        // Nothing else refers to it, and no header of any C library has taken such a name.
        (Some(name), Form::Main(_)) => {
            identifier::checked(name).map(|name| format!("program_{}", name.trim_matches('_')))
        }
        (Some(name), _) => identifier::checked(name),
        (None, Form::Main(_)) => Ok("program".to_owned()),
        (None, _) => Ok(identifier::from_stem(options.file_stem.as_deref().unwrap_or_default())),
    }
}

fn payload_target(options: &Options) -> Result<&dyn Target, String> {
    let name = options.c.payload.as_deref().unwrap_or("bloc");
    let is_fit = |target: &&dyn Target| target.can_be_payload(options);
    options.registry.get(name).filter(is_fit).ok_or_else(|| {
        let known = options.registry.iter().filter(is_fit).map(Target::name);
        let known = known.collect::<Vec<_>>().join(", ");
        format!("the payload must be a binary target, and {name:?} is none of {known}")
    })
}

fn check_runnable(program: &Program, payload: &dyn Target) -> Result<(), CompileError> {
    if !matches!(payload.format(), Some(Format::Bloc | Format::Blocz)) {
        return Err(CompileError::InvalidOption(format!(
            "a program with a main runs a payload of bloc or blocz, not of {}",
            payload.name()
        )));
    }
    if !program.graph().is_closed(program.root()) {
        let reason = "the program has a free variable, and only a closed term can run";
        return Err(CompileError::Unsupported(reason.to_owned()));
    }
    Ok(())
}
