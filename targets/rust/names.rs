//! The names of externs, of exports and of their parameters, in Rust.

use crate::format::c_name::is_listed;
use crate::program::Signature;

/// The keywords of any edition that can be raw identifiers.
const KEYWORDS: &str = "\
    abstract as async await become box break const continue do dyn else enum extern false final fn \
    for gen if impl in let loop macro match mod move mut override priv pub ref return static struct \
    trait true try type typeof unsafe unsized use virtual where while yield";
/// Those that cannot.
const RESERVED: &str = "_ crate self Self super";
/// What else no parameter can be: a variant of the prelude, or one that every export has.
const TAKEN_PARAMETERS: &str = "Err None Ok Some machine steps";

/// A function has its own name, so that its callers find it. A parameter may get underscores.
pub(super) fn spelled(Signature { name, parameters }: &Signature) -> Result<Signature, String> {
    if is_listed(RESERVED, name) {
        return Err(format!("Rust has no way to call a function `{name}`: choose another name"));
    }
    let mut own: Vec<String> = Vec::new();
    for mut name in parameters.iter().cloned() {
        let lists = [KEYWORDS, RESERVED, TAKEN_PARAMETERS];
        while own.contains(&name) || lists.iter().any(|list| is_listed(list, &name)) {
            name.push('_');
        }
        own.push(name);
    }
    let raw = if is_listed(KEYWORDS, name) { "r#" } else { "" };
    Ok(Signature { name: format!("{raw}{name}"), parameters: own })
}
