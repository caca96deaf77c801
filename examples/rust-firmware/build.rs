//! Compiles `src/checksum.lam` to a module, again whenever it or a file that it imports changes.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use blocade::targets::Registry;
use blocade::{LoadOptions, Options};

fn main() -> Result<(), Box<dyn Error>> {
    let read = |path: &Path| {
        println!("cargo::rerun-if-changed={}", path.display());
        fs::read(path)
    };
    let path = Path::new("src/checksum.lam");
    let mut options = LoadOptions::default();
    options.path = Some(path.to_owned());
    let program = blocade::load_with(&read(path)?, &options, read).map_err(|it| it.to_string())?;

    let registry = Registry::new();
    let rust = registry.get("rust").ok_or("this blocade has no target for Rust")?;
    let module = blocade::compile(&program, rust, &Options::default())?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("checksum.rs"), module.to_vec()?)?;

    println!("cargo::rerun-if-changed=microbit.ld");
    println!("cargo::rustc-link-arg=-T{}/microbit.ld", env!("CARGO_MANIFEST_DIR"));
    Ok(())
}
