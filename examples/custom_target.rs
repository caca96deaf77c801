//! Registers a back end from outside the crate: BLC as hexadecimal digits.
//!
//! Run it with `cargo run --example custom_target`.

use std::error::Error;
use std::io;

use blocade::targets::{Output, Registry, Target};
use blocade::{CompileError, LoadOptions, Options, Program};

struct Hex;

impl Target for Hex {
    fn name(&self) -> &'static str {
        "hex"
    }

    fn summary(&self) -> &'static str {
        "packed BLC in hexadecimal"
    }

    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError> {
        let unsupported = |cause: &str| CompileError::Unsupported(cause.to_owned());
        let registry = Registry::new();
        let blc8 = registry.get("blc8").ok_or_else(|| unsupported("there is no blc8 target"))?;
        let bytes = blocade::compile(program, blc8, options)?.to_vec();
        let bytes = bytes.map_err(|error| unsupported(&error.to_string()))?;
        let digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Output::bytes(format!("{digits}\n").into_bytes()))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut registry = Registry::new();
    registry.register(Hex)?;

    let two = blocade::load(b"0000011100111010", &LoadOptions::default())?;
    let target = registry.get("hex").ok_or("the target is not registered")?;
    blocade::compile(&two, target, &Options::default())?.write_to(&mut io::stdout())?;
    Ok(())
}

#[test]
fn the_new_target_is_found_by_name_and_its_name_is_taken() -> Result<(), Box<dyn Error>> {
    let mut registry = Registry::new();
    registry.register(Hex)?;
    assert_eq!(registry.register(Hex).map_err(|taken| taken.name), Err("hex"));
    let two = blocade::load(b"0000011100111010", &LoadOptions::default())?;
    let output = blocade::compile(&two, registry.get("hex").unwrap(), &Options::default())?;
    assert_eq!(output.to_vec()?, b"073a\n");
    Ok(())
}
