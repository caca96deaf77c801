//! The figures for people. The text is styled, and the caller strips that where it is not wanted.

use anstyle::{AnsiColor, Style};

use super::{Figures, Measurement};
use crate::stats::EntryCost;

const HEADING: Style = Style::new().bold();
const BEST: Style = AnsiColor::Green.on_default().bold();
const FAINT: Style = Style::new().dimmed();
const BAR: Style = AnsiColor::Cyan.on_default();

const BAR_CELLS: usize = 12;

pub(super) fn report(name: &str, figures: &Figures) -> String {
    let of_entries = format!("of {} as BLoC", grouped(figures.entries as u128));
    let costliest = format!("Entries that cost the most, {of_entries}");
    let sections = [
        overview(name, figures),
        sizes(figures),
        ranking(&costliest, "bytes", &figures.costliest, |entry| entry.bytes),
        ranking("Entries that save the most", "saved", &figures.most_saving, |entry| {
            entry.saved_bits.div_ceil(8)
        }),
    ];
    let shown = sections.iter().filter(|lines| !lines.is_empty());
    shown.map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

fn overview(name: &str, Figures { program, shape, file_bytes, .. }: &Figures) -> Vec<String> {
    let format = program.format().map(|format| format!(" of {format}")).unwrap_or_default();
    let [distinct, depth, binders] =
        [shape.distinct_nodes as u128, shape.depth.into(), shape.binder_depth.into()].map(grouped);
    let openness = match shape.reach.checked_sub(1) {
        None => "closed".to_owned(),
        Some(index) => format!("open: the greatest free index is {index}"),
    };
    let mut lines = vec![
        format!("{HEADING}{name}{HEADING:#}: {}{format}", amount(*file_bytes, "byte")),
        format!("  nodes        {} ({distinct} distinct)", grouped(shape.nodes)),
        format!("  depth        {depth} ({binders} in binders alone)"),
        format!("  term         {openness}"),
        format!("  fingerprint  {:032x}", program.fingerprint()),
    ];
    if let Some((count, unit)) = program.embedded_input().map(|input| input.amount()) {
        let input = amount(count, unit);
        lines.push(format!("  input        {input} embedded, and included in the sizes below"));
    }
    lines
}

fn sizes(figures: &Figures) -> Vec<String> {
    let measured = figures.sizes.iter().filter_map(|(_, size)| size.bytes());
    let width = measured.map(|bytes| grouped(bytes).len()).max().unwrap_or(0).max(5);
    let least = figures.least_bytes();
    let has_gaps = figures.sizes.iter().any(|(_, size)| matches!(size, Measurement::Skipped));
    let mark = if has_gaps { "smallest measured" } else { "smallest" };
    let rows = figures.sizes.iter().map(|(name, size)| match size {
        Measurement::Bytes(bytes) if Some(*bytes) == least => {
            format!("  {BEST}{name:<8} {:>width$}  {mark}{BEST:#}", grouped(*bytes))
        }
        Measurement::Bytes(bytes) => format!("  {name:<8} {:>width$}", grouped(*bytes)),
        Measurement::Skipped => {
            format!("  {name:<8} {:>width$}  {FAINT}slow: pass -t {name} or --all{FAINT:#}", "?")
        }
        Measurement::Refused(reason) => {
            format!("  {name:<8} {:>width$}  {FAINT}{reason}{FAINT:#}", "-")
        }
    });
    let heading = format!("{HEADING}Target     {:>width$}{HEADING:#}", "bytes");
    [heading].into_iter().chain(rows).collect()
}

/// `entries` are in falling order of `figure`.
fn ranking(
    title: &str,
    column: &str,
    entries: &[EntryCost],
    figure: fn(&EntryCost) -> u64,
) -> Vec<String> {
    let Some(most) = entries.first().map(figure) else { return Vec::new() };
    let width = grouped(most.into()).len().max(column.len());
    let rows = entries.iter().map(|entry| {
        let (name, uses) = match entry.reference {
            Some(reference) => (format!("<{reference}>"), grouped(entry.references.into())),
            None => ("program".to_owned(), String::new()),
        };
        let (value, bar) = (grouped(figure(entry).into()), bar(figure(entry), most));
        let preview = &entry.preview;
        format!("  {name:<7} {uses:>6} {value:>width$} {BAR}{bar:<BAR_CELLS$}{BAR:#} {preview}")
    });
    let headings = [
        format!("{HEADING}{title}{HEADING:#}"),
        format!("  {FAINT}entry     uses {column:>width$}{FAINT:#}"),
    ];
    headings.into_iter().chain(rows).collect()
}

fn bar(value: u64, most: u64) -> String {
    let eighths = (u128::from(value) * 8 * BAR_CELLS as u128).div_ceil(most.max(1).into()) as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

fn amount(count: usize, unit: &str) -> String {
    format!("{} {unit}{}", grouped(count as u128), if count == 1 { "" } else { "s" })
}

/// The number with commas between thousands.
fn grouped(number: u128) -> String {
    if number == u128::MAX {
        return "over 10^37".to_owned();
    }
    let mut digits = number.to_string();
    for comma in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(comma, ',');
    }
    digits
}
