//! John Tromp's lambda diagrams.
//!
//! Each variable has a column. An abstraction is a bar over its body, a variable a line that hangs
//! from its bar, and an application a link between the leftmost lines of its two sides.

use std::fmt::Write;

use super::{Output, Target};
use crate::graph::{Graph, Index, Node, PerTerm, TermId};
use crate::limits::MAX_DIAGRAM_NODES;
use crate::shrink::CostModel;
use crate::{CompileError, Options, Program};

/// Distances, in widths of a line.
const COLUMN: u32 = 4;
const ROW: u32 = 2;
const MARGIN: u32 = 2;

/// A line is as thick as a picture of this width allows, within these bounds, all in pixels.
const PREFERRED_WIDTH: u32 = 960;
const THICKEST_LINE: u32 = 8;
/// Common renderers give up on a picture with a longer side than this.
const LONGEST_SIDE: u32 = 32_000;

/// Each colour has a contrast of at least 4 to 1 with both white and black, so the picture needs
/// no background.
const ABSTRACTION_COLOUR: &str = "#2b7bd6";
const APPLICATION_COLOUR: &str = "#c2630e";
const VARIABLE_COLOUR: &str = "#737b85";
const FREE_VARIABLE_COLOUR: &str = "#d6409f";

/// XML parsers limit the length of an attribute, and editors that of a line.
const STROKES_PER_PATH: usize = 500;

pub(super) struct Svg;

impl Target for Svg {
    fn name(&self) -> &'static str {
        "svg"
    }

    fn summary(&self) -> &'static str {
        "a picture: John Tromp's lambda diagram"
    }

    fn cost_model(&self, _: &Options) -> CostModel {
        CostModel::Blc
    }

    fn lower(&self, program: &Program, _: &Options) -> Result<Output, CompileError> {
        let nodes = program.unfolded_nodes();
        if nodes > MAX_DIAGRAM_NODES.into() {
            let nodes = if nodes == u128::MAX { "over 10^38".into() } else { nodes.to_string() };
            return Err(CompileError::Unsupported(format!(
                "the program is too large for a diagram, which shares nothing: it would draw \
                 {nodes} nodes, and the limit is {MAX_DIAGRAM_NODES}; -t dot draws each distinct \
                 term once"
            )));
        }
        Ok(Output::bytes(Diagram::of(program).to_svg().into_bytes()))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["svg"]
    }
}

/// The room that a term takes.
#[derive(Clone, Copy)]
struct Extent {
    columns: u32,
    rows: u32,
}

fn extents(graph: &Graph) -> PerTerm<Extent> {
    PerTerm::bottom_up(graph, |extents: &PerTerm<Extent>, _, node| match node {
        Node::Var(_) => Extent { columns: 1, rows: 0 },
        Node::Abs(body) => Extent { rows: extents[body].rows + 1, ..extents[body] },
        Node::App(left, right) => Extent {
            columns: extents[left].columns + extents[right].columns,
            rows: extents[left].rows.max(extents[right].rows) + 1,
        },
    })
}

/// A term at its place in the diagram.
#[derive(Clone, Copy)]
struct Placed {
    term: TermId,
    x: u32,
    y: u32,
    /// How many binders are around it.
    depth: usize,
    /// Where the line of its leftmost variable ends.
    foot: u32,
}

/// Strokes in the syntax of SVG paths.
#[derive(Default)]
struct Diagram {
    width: u32,
    height: u32,
    abstractions: Vec<String>,
    applications: Vec<String>,
    variables: Vec<String>,
    free_variables: Vec<String>,
}

impl Diagram {
    fn of(program: &Program) -> Self {
        let (graph, root) = (program.graph(), program.root());
        let extents = extents(graph);
        let foot = MARGIN + extents[root].rows * ROW + 1;
        let width = extents[root].columns * COLUMN - 1 + 2 * MARGIN;
        let mut diagram = Self { width, height: foot + MARGIN, ..Self::default() };
        let mut bars = Vec::new();
        let mut pending = vec![Placed { term: root, x: MARGIN, y: MARGIN, depth: 0, foot }];
        while let Some(at @ Placed { term, x, y, depth, foot }) = pending.pop() {
            bars.truncate(depth);
            match graph.node(term) {
                Node::Var(Index(index)) => match bars.iter().nth_back(index as usize) {
                    Some(bar) => diagram.variables.push(format!("M{}.5 {bar}V{foot}", x + 1)),
                    None => diagram.free_variables.push(format!("M{}.5 0V{foot}", x + 1)),
                },
                Node::Abs(body) => {
                    let length = extents[term].columns * COLUMN - 1;
                    diagram.abstractions.push(format!("M{x} {y}.5h{length}"));
                    bars.push(y);
                    pending.push(Placed { term: body, y: y + ROW, depth: depth + 1, ..at });
                }
                Node::App(function, argument) => {
                    let link = y + (extents[term].rows - 1) * ROW;
                    let span = extents[function].columns * COLUMN;
                    diagram.applications.push(format!("M{} {link}.5h{}", x + 1, span + 1));
                    pending.push(Placed { term: argument, x: x + span, foot: link + 1, ..at });
                    pending.push(Placed { term: function, ..at });
                }
            }
        }
        diagram
    }

    fn to_svg(&self) -> String {
        let Self { width, height, .. } = *self;
        let line = (PREFERRED_WIDTH / width.max(height)).clamp(1, THICKEST_LINE);
        let longest = u64::from(width.max(height));
        let shown = (longest * u64::from(line)).min(LONGEST_SIDE.into());
        let [shown_width, shown_height] =
            [width, height].map(|side| (u64::from(side) * shown).div_ceil(longest));
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{shown_width}\" \
             height=\"{shown_height}\" viewBox=\"0 0 {width} {height}\" fill=\"none\" \
             role=\"img\">\n<title>Lambda diagram</title>\n"
        );
        for (class, colour, strokes) in [
            ("variable", VARIABLE_COLOUR, &self.variables),
            ("free-variable", FREE_VARIABLE_COLOUR, &self.free_variables),
            ("abstraction", ABSTRACTION_COLOUR, &self.abstractions),
            ("application", APPLICATION_COLOUR, &self.applications),
        ] {
            for path in strokes.chunks(STROKES_PER_PATH).map(<[String]>::concat) {
                // Writing to a string cannot fail.
                let _ = writeln!(svg, "<path class=\"{class}\" stroke=\"{colour}\" d=\"{path}\"/>");
            }
        }
        svg + "</svg>\n"
    }
}
