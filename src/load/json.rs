//! The term graph as the `json` target writes it. Only the shape is read; the figures are derived.

use std::borrow::Cow;
use std::collections::HashMap;

use serde::Deserialize;
use serde_json::Value;

use super::builder::{Resolution, check_index, check_size};
use super::text::{Comments, opens_block_comment};
use crate::Program;
use crate::format::{Cause, JSON_FORMAT, JSON_VERSION, LoadError};
use crate::graph::{Graph, Index, Node, TermId};
use crate::text::{Text, printable};

/// What every version has.
#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct JsonHeader {
    format: Option<Value>,
    #[serde(default)]
    version: Value,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct JsonGraph<'a> {
    root: u64,
    #[serde(borrow)]
    nodes: Vec<JsonNode<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a node")]
struct JsonNode<'a> {
    id: u64,
    /// Borrowed, so that its address tells where the node stands.
    #[serde(borrow)]
    kind: Cow<'a, str>,
    index: Option<u64>,
    body: Option<u64>,
    function: Option<u64>,
    argument: Option<u64>,
}

/// ```text
/// document = { "format": "blocade", "version": 1, "root": id, "nodes": [node, ...] }
/// ```
pub(super) fn load(text: &Text) -> Result<Program, LoadError> {
    let json = without_comments(text);
    let invalid = |error| syntax_error(text, &json, &error);
    let at_key = |key: &str, cause| {
        let offset = json.windows(key.len()).position(|window| window == key.as_bytes());
        text.error(offset.unwrap_or(0), cause)
    };
    let header: JsonHeader = serde_json::from_slice(&json).map_err(invalid)?;
    if header.format.is_none_or(|format| format != JSON_FORMAT) {
        return Err(at_key("\"format\"", Cause::ForeignJson));
    }
    if header.version != JSON_VERSION {
        let version = header.version.to_string().chars().take(20).map(printable).collect();
        return Err(at_key("\"version\"", Cause::UnknownVersion { version }));
    }
    let JsonGraph { root, nodes } = serde_json::from_slice(&json).map_err(invalid)?;
    let (graph, terms) = resolve(&nodes).map_err(|(place, cause)| {
        let offset = nodes[place].kind.as_ptr().addr().wrapping_sub(json.as_ptr().addr());
        let start = json.get(..offset).and_then(|head| head.iter().rposition(|&byte| byte == b'{'));
        text.error(start.unwrap_or(0), cause)
    })?;
    match nodes.iter().position(|node| node.id == root).map(|place| terms[place]) {
        Some(Resolution::Read(root)) => Ok(Program::new(&graph, root)),
        _ => Err(at_key("\"root\"", Cause::UnknownId { id: root })),
    }
}

/// Builds every node, in whatever order they come. A fault has the place of its node.
fn resolve(nodes: &[JsonNode]) -> Result<(Graph, Vec<Resolution>), (usize, Cause)> {
    let mut places = HashMap::with_capacity(nodes.len());
    for (place, &JsonNode { id, .. }) in nodes.iter().enumerate() {
        check_size(place).map_err(|cause| (place, cause))?;
        if places.insert(id, place).is_some() {
            return Err((place, Cause::DuplicateId { id }));
        }
    }
    let mut graph = Graph::new();
    let mut states = vec![Resolution::Unread; nodes.len()];
    let mut pending: Vec<usize> = (0..nodes.len()).rev().collect();
    while let Some(&place) = pending.last() {
        states[place] = Resolution::Reading;
        let mut child = |id| match places.get(&id).map(|&child| (child, states[child])) {
            None => Err(Cause::UnknownId { id }),
            Some((_, Resolution::Reading)) => Err(Cause::NodeCycle { id }),
            Some((_, Resolution::Read(term))) => Ok(Some(term)),
            Some((child, Resolution::Unread)) => {
                pending.push(child);
                Ok(None)
            }
        };
        if let Some(node) = nodes[place].node(&mut child).map_err(|cause| (place, cause))? {
            states[place] = Resolution::Read(graph.intern(node));
            pending.pop();
        }
    }
    Ok((graph, states))
}

impl JsonNode<'_> {
    /// The node, or `None` as soon as `child` has no term for an id yet.
    ///
    /// ```text
    /// node = { "id": id, "kind": "var", "index": number }
    ///      | { "id": id, "kind": "abs", "body": id }
    ///      | { "id": id, "kind": "app", "function": id, "argument": id }
    /// ```
    fn node(
        &self,
        mut child: impl FnMut(u64) -> Result<Option<TermId>, Cause>,
    ) -> Result<Option<Node>, Cause> {
        let invalid = |fault| Cause::InvalidJson { message: format!("node {} {fault}", self.id) };
        let field =
            |value: Option<u64>, name| value.ok_or_else(|| invalid(format!("lacks `{name}`")));
        match &*self.kind {
            "var" => Ok(Some(Node::Var(Index(check_index(field(self.index, "index")?)?)))),
            "abs" => Ok(child(field(self.body, "body")?)?.map(Node::Abs)),
            "app" => {
                let Some(function) = child(field(self.function, "function")?)? else {
                    return Ok(None);
                };
                Ok(child(field(self.argument, "argument")?)?.map(|term| Node::App(function, term)))
            }
            _ => Err(invalid("has a `kind` that is not `var`, `abs` or `app`".to_owned())),
        }
    }
}

/// The text with spaces for its comments, so that offsets stay the same.
fn without_comments<'a>(text: &'a Text) -> Cow<'a, [u8]> {
    let mut json = Cow::Borrowed(&*text.bytes);
    let (mut offset, mut in_string) = (0, false);
    while let Some(&byte) = text.bytes.get(offset) {
        let mut end = offset + 1;
        match byte {
            b'"' => in_string = !in_string,
            b'\\' if in_string => end += 1,
            b';' | b'#' | b'-' | b'/' | b'{' | 0 | 0x1a | 0x80.. if !in_string => {
                end = text.skip_blank(offset, Comments::Any);
                if end > offset {
                    json.to_mut()[offset..end].fill(b' ');
                } else if byte == b'{' && !opens_block_comment(&text.bytes[offset..])
                    || byte == b'-'
                {
                    end += 1;
                } else {
                    // The parser will stop here too.
                    break;
                }
            }
            _ => {}
        }
        offset = end;
    }
    json
}

fn syntax_error(text: &Text, json: &[u8], error: &serde_json::Error) -> LoadError {
    let lines = json.split_inclusive(|&byte| byte == b'\n');
    let line_start: usize = lines.take(error.line().saturating_sub(1)).map(<[u8]>::len).sum();
    let full = error.to_string();
    let message = full.rsplit_once(" at line ").map_or(&*full, |(message, _)| message);
    let cause = Cause::InvalidJson { message: format!("{message:.200}") };
    text.error(line_start + error.column().saturating_sub(1), cause)
}
