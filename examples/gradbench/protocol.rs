//! Messages and responses.

use std::io::{BufRead, ErrorKind, Write};
use std::time::Duration;

use serde_json::{Value, json};

use crate::runs::{Outcome, field};
use crate::{ba, det, gmm, hello, llsq, lse, lstm, ode};

pub const EXAMPLE: &str =
    r#"{"id": 0, "kind": "evaluate", "module": "hello", "function": "double", "input": 3}"#;

type Function = fn(&Value) -> Outcome;

/// Each module's name, and its function and derivative with theirs.
const MODULES: [(&str, [(&str, Function); 2]); 8] = [
    (
        "hello",
        [("square", hello::primal), ("double", hello::gradient)],
    ),
    (
        "llsq",
        [("primal", llsq::primal), ("gradient", llsq::gradient)],
    ),
    (
        "lse",
        [("primal", lse::primal), ("gradient", lse::gradient)],
    ),
    (
        "ode",
        [("primal", ode::primal), ("gradient", ode::gradient)],
    ),
    (
        "det",
        [("primal", det::primal), ("gradient", det::gradient)],
    ),
    (
        "gmm",
        [("objective", gmm::objective), ("jacobian", gmm::jacobian)],
    ),
    (
        "ba",
        [("objective", ba::objective), ("jacobian", ba::jacobian)],
    ),
    (
        "lstm",
        [("objective", lstm::objective), ("jacobian", lstm::jacobian)],
    ),
];

/// Answers each message. A fault goes into the response, unless there is no `id` to answer to.
pub fn serve(input: impl BufRead, mut output: impl Write) -> Result<(), String> {
    for (number, line) in (1..).zip(input.lines()) {
        let line = line.map_err(|error| format!("line {number}: {error}"))?;
        let text = line.trim_start_matches('\u{feff}');
        if text.trim().is_empty() {
            continue;
        }
        let response = respond(text).map_err(|fault| {
            format!("line {number}: {fault}; each line must be one message, such as\n{EXAMPLE}")
        })?;
        match writeln!(output, "{response}").and_then(|()| output.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => break,
            written => written.map_err(|error| format!("cannot respond: {error}"))?,
        }
    }
    Ok(())
}

fn respond(text: &str) -> Result<Value, String> {
    let message: Value = serde_json::from_str(text)
        .map_err(|error| format!("not JSON: {}", error.to_string().replace("line 1 ", "")))?;
    let id = message.get("id").filter(|id| id.is_number()).cloned();
    let id = id.ok_or("the message has no numeric `id`")?;
    let mut response =
        carry_out(&message).unwrap_or_else(|error| json!({"success": false, "error": error}));
    response["id"] = id;
    Ok(response)
}

fn carry_out(message: &Value) -> Result<Value, String> {
    let text = |name| field::<String>(message, name);
    match text("kind")?.as_str() {
        "start" => Ok(json!({"tool": "ad-runtime"})),
        "define" => find("module", &MODULES, &text("module")?).map(|_| json!({"success": true})),
        "evaluate" => {
            let module = text("module")?;
            let run = find(
                "function",
                find("module", &MODULES, &module)?,
                &text("function")?,
            )?;
            let input = message.get("input").ok_or("missing field `input`")?;
            let (output, times) = run(input).map_err(|fault| format!("{module} input: {fault}"))?;
            let timing =
                |time: &Duration| json!({"name": "evaluate", "nanoseconds": time.as_nanos()});
            let timings: Vec<Value> = times.iter().map(timing).collect();
            Ok(json!({"success": true, "output": output, "timings": timings}))
        }
        // The protocol asks for an acknowledgement of every other kind, known or not.
        _ => Ok(json!({})),
    }
}

fn find<'a, T>(what: &str, table: &'a [(&str, T)], name: &str) -> Result<&'a T, String> {
    let found = table.iter().find(|entry| entry.0 == name);
    found.map(|entry| &entry.1).ok_or_else(|| {
        let names: Vec<&str> = table.iter().map(|entry| entry.0).collect();
        format!(
            "unknown {what} `{name}`; expected one of {}",
            names.join(", ")
        )
    })
}

#[cfg(test)]
#[path = "tests.rs"]
mod tests;
