//! Draws a tape in Graphviz's language.

use super::jacobian::Argument;
use super::recorder::{EventKind, Recorder};
use super::sweep::{Segment, Visitor};
use crate::kernel::Plan;
use crate::mode;
use std::collections::HashMap;
use std::fmt::{self, Write};

/// A statement as it is drawn.
struct Drawn {
    title: String,
    shape: &'static str,
    /// Indices, with their partial derivatives where those are known.
    arguments: Vec<(u32, Option<f64>)>,
    results: Vec<u32>,
}

pub(super) fn draw(recorder: &Recorder) -> String {
    let mut text = String::new();
    write_graph(&mut text, recorder).expect("writing to a string cannot fail");
    text
}

fn write_graph(text: &mut String, recorder: &Recorder) -> fmt::Result {
    writeln!(text, "digraph tape {{\n  rankdir=LR;")?;
    // An index stands for the node that wrote it last.
    let mut writers = HashMap::new();
    for index in 1..=recorder.inputs as u32 {
        let input = index - 1;
        writeln!(
            text,
            "  x{input} [shape=box, label=\"input {input}\\nindex {index}\"];"
        )?;
        writers.insert(index, format!("x{input}"));
    }
    for (
        number,
        Drawn {
            title,
            shape,
            arguments,
            results,
        },
    ) in statements(recorder).iter().enumerate()
    {
        let title = title.escape_default();
        let indices: String = results
            .iter()
            .map(|index| format!("\\nindex {index}"))
            .collect();
        writeln!(
            text,
            "  s{number} [shape={shape}, label=\"{title}{indices}\"];"
        )?;
        for (index, partial) in arguments {
            if let Some(writer) = writers.get(index) {
                let label = partial.map(|partial| format!(" [label=\"{}\"]", short(partial)));
                writeln!(
                    text,
                    "  {writer} -> s{number}{};",
                    label.unwrap_or_default()
                )?;
            }
        }
        writers.extend(results.iter().map(|&index| (index, format!("s{number}"))));
    }
    for (output, index) in recorder.outputs.iter().enumerate() {
        writeln!(text, "  y{output} [shape=box, label=\"output {output}\"];")?;
        if let Some(writer) = writers.get(index) {
            writeln!(text, "  {writer} -> y{output} [style=dashed];")?;
        }
    }
    writeln!(text, "}}")
}

/// Four significant digits.
fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.3e}").parse().unwrap_or(number);
    let text = format!("{rounded:?}");
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}

/// The statements in the order of recording.
fn statements(recorder: &Recorder) -> Vec<Drawn> {
    let mut drawn = Vec::new();
    let mut values = if mode::is_primal(recorder.mode) {
        recorder.values.clone()
    } else {
        Vec::new()
    };
    let mut end = recorder.end();
    for event in recorder.events.iter().rev() {
        if let EventKind::Call(call) = &event.kind {
            collect(
                Segment::new(&recorder.stream, event.offset, end, &mut values),
                &mut drawn,
            );
            end = end.before(event.offset, call);
            call.undo(&mut values, recorder.width());
            drawn.push(Drawn {
                title: call.external.name().to_owned(),
                shape: "hexagon",
                arguments: call.inputs.iter().map(|&index| (index, None)).collect(),
                results: call.outputs.clone(),
            });
        }
    }
    collect(
        Segment::new(&recorder.stream, 0, end, &mut values),
        &mut drawn,
    );
    drawn.reverse();
    drawn
}

fn collect(mut segment: Segment<'_>, drawn: &mut Vec<Drawn>) {
    let linear = mode::is_linear(segment.mode);
    segment.unwind(&mut Collector { drawn, linear });
}

struct Collector<'a> {
    drawn: &'a mut Vec<Drawn>,
    linear: bool,
}

impl Visitor for Collector<'_> {
    /// Whether the statement adds to its result, which is then its first argument.
    type Head = bool;

    fn statement(&mut self, result: u32, clears: bool, plan: Option<&'static Plan>) -> bool {
        let accumulates = !clears && !self.linear;
        self.drawn.push(Drawn {
            title: match plan {
                Some(plan) => plan.operations().join(" "),
                None => if accumulates { "+=" } else { "=" }.to_owned(),
            },
            shape: "ellipse",
            arguments: Vec::from_iter(accumulates.then_some((result, Some(1.0)))),
            results: vec![result],
        });
        accumulates
    }

    fn argument(&mut self, &accumulates: &bool, Argument { partial, index }: Argument) {
        let statement = self.drawn.last_mut().expect("it follows its statement");
        let position = usize::from(accumulates);
        statement.arguments.insert(position, (index, Some(partial)));
    }
}
