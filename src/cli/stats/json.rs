//! The figures for scripts.

use serde::Serialize;
use serde_json::{Value, json};

use super::{Figures, Measurement};
use crate::EmbeddedInput;
use crate::stats::EntryCost;

const VERSION: u32 = 1;

#[derive(Serialize)]
struct StatsDocument<'a> {
    format: &'static str,
    version: u32,
    input_format: Option<&'static str>,
    input_bytes: usize,
    embedded_input: Value,
    nodes: Value,
    distinct_nodes: usize,
    depth: u32,
    binder_depth: u32,
    open: bool,
    reach: u32,
    flat_bits: Value,
    fingerprint: String,
    smallest: Option<&'static str>,
    targets: Vec<TargetRecord<'a>>,
    entries: usize,
    costliest: Vec<EntryRecord<'a>>,
    most_saving: Vec<EntryRecord<'a>>,
}

#[derive(Serialize)]
struct TargetRecord<'a> {
    name: &'static str,
    status: &'static str,
    bytes: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

#[derive(Serialize)]
struct EntryRecord<'a> {
    reference: Option<u16>,
    bytes: u64,
    references: u64,
    saved_bits: u64,
    preview: &'a str,
}

pub(super) fn document(figures: &Figures) -> String {
    let Figures { program, shape, sizes, .. } = figures;
    let least = figures.least_bytes();
    let smallest = sizes.iter().find(|(_, size)| least.is_some() && size.bytes() == least);
    let document = StatsDocument {
        format: "blocade-stats",
        version: VERSION,
        input_format: program.format().map(Into::into),
        input_bytes: figures.file_bytes,
        embedded_input: match program.embedded_input() {
            Some(EmbeddedInput::Bits(bits)) => json!({ "bits": bits.len() }),
            Some(EmbeddedInput::Bytes(bytes)) => json!({ "bytes": bytes.len() }),
            _ => Value::Null,
        },
        nodes: exact(shape.nodes),
        distinct_nodes: shape.distinct_nodes,
        depth: shape.depth,
        binder_depth: shape.binder_depth,
        open: shape.reach > 0,
        reach: shape.reach,
        flat_bits: exact(program.flat_bits()),
        fingerprint: format!("{:032x}", program.fingerprint()),
        smallest: smallest.map(|&(name, _)| name),
        targets: sizes.iter().map(|(name, size)| target_record(name, size)).collect(),
        entries: figures.entries,
        costliest: figures.costliest.iter().map(entry_record).collect(),
        most_saving: figures.most_saving.iter().map(entry_record).collect(),
    };
    // These types have no value that JSON lacks.
    serde_json::to_string_pretty(&document).unwrap_or_default() + "\n"
}

fn target_record<'a>(name: &'static str, size: &'a Measurement) -> TargetRecord<'a> {
    let (status, reason) = match size {
        Measurement::Bytes(_) => ("measured", None),
        Measurement::Skipped => ("skipped", None),
        Measurement::Refused(reason) => ("refused", Some(reason.as_str())),
    };
    TargetRecord { name, status, bytes: size.bytes().map_or(Value::Null, exact), reason }
}

fn entry_record(entry: &EntryCost) -> EntryRecord<'_> {
    let EntryCost { reference, bytes, references, saved_bits, ref preview, .. } = *entry;
    EntryRecord { reference, bytes, references, saved_bits, preview }
}

/// As in the `json` target: a string above 2^53, where doubles round, and null beyond 128 bits.
fn exact(count: u128) -> Value {
    match count {
        ..=0x20_0000_0000_0000 => (count as u64).into(),
        u128::MAX => Value::Null,
        _ => count.to_string().into(),
    }
}
