//! The figures for scripts.

use serde::Serialize;
use serde_json::{Value, json};

use super::{Figures, Measurement};
use crate::stats::EntryCost;
use crate::targets::json::ExactCount;

const VERSION: u32 = 1;

#[derive(Serialize)]
struct StatsDocument<'a> {
    format: &'static str,
    version: u32,
    input_format: Option<&'static str>,
    input_bytes: usize,
    embedded_input: Option<Value>,
    nodes: ExactCount,
    distinct_nodes: usize,
    depth: u32,
    binder_depth: u32,
    open: bool,
    reach: u32,
    flat_bits: ExactCount,
    fingerprint: String,
    smallest: Option<&'static str>,
    targets: Vec<TargetRecord<'a>>,
    entries: usize,
    costliest: &'a [EntryCost],
    most_saving: &'a [EntryCost],
}

#[derive(Serialize)]
struct TargetRecord<'a> {
    name: &'static str,
    status: &'static str,
    bytes: Option<ExactCount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

pub(super) fn document(figures: &Figures) -> String {
    let Figures { program, shape, sizes, .. } = figures;
    let least = figures.least_bytes();
    let smallest = sizes.iter().find(|(_, size)| least.is_some() && size.bytes() == least);
    let input = program.embedded_input().map(|input| input.amount());
    let document = StatsDocument {
        format: "blocade-stats",
        version: VERSION,
        input_format: program.format().map(Into::into),
        input_bytes: figures.file_bytes,
        embedded_input: input.map(|(count, unit)| json!({ format!("{unit}s"): count })),
        nodes: ExactCount(shape.nodes),
        distinct_nodes: shape.distinct_nodes,
        depth: shape.depth,
        binder_depth: shape.binder_depth,
        open: shape.reach > 0,
        reach: shape.reach,
        flat_bits: ExactCount(program.flat_bits()),
        fingerprint: format!("{:032x}", program.fingerprint()),
        smallest: smallest.map(|&(name, _)| name),
        targets: sizes.iter().map(|(name, size)| target_record(name, size)).collect(),
        entries: figures.entries,
        costliest: &figures.costliest,
        most_saving: &figures.most_saving,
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
    TargetRecord { name, status, bytes: size.bytes().map(ExactCount), reason }
}
