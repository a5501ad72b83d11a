//! Reads an eval's input, and times a function as often as the input asks.

use std::hint::black_box;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The output with the time of each run, or what is wrong with the input.
pub type Outcome = Result<(Value, Vec<Duration>), String>;

/// The field `name` of an input.
pub fn field<T: DeserializeOwned>(input: &Value, name: &str) -> Result<T, String> {
    let value = input.get(name).ok_or(format!("missing field `{name}`"))?;
    T::deserialize(value).map_err(|error| format!("`{name}`: {error}"))
}

/// A whole number that is `least` or more.
pub fn count(input: &Value, name: &str, least: usize) -> Result<usize, String> {
    let count = field::<u32>(input, name)? as usize;
    if count < least {
        return Err(format!("`{name}` is {count}, but must be at least {least}"));
    }
    Ok(count)
}

/// A list of floats, with `length` of them if that is given and otherwise at least one.
pub fn vector(input: &Value, name: &str, length: Option<usize>) -> Result<Vec<f64>, String> {
    let floats: Vec<f64> = field(input, name)?;
    check_length(name, floats.len(), length)?;
    Ok(floats)
}

/// A list of lists of floats, whose lengths are checked as by [`vector`] and must agree.
pub fn matrix(
    input: &Value,
    name: &str,
    rows: Option<usize>,
    cols: Option<usize>,
) -> Result<Vec<Vec<f64>>, String> {
    let lists: Vec<Vec<f64>> = field(input, name)?;
    check_length(name, lists.len(), rows)?;
    for (row, list) in lists.iter().enumerate() {
        let expected = cols.or((row > 0).then(|| lists[0].len()));
        check_length(&format!("{name}[{row}]"), list.len(), expected)?;
    }
    Ok(lists)
}

fn check_length(name: &str, length: usize, expected: Option<usize>) -> Result<(), String> {
    match expected {
        None if length == 0 => Err(format!("`{name}` is empty")),
        Some(expected) if length != expected => Err(format!(
            "`{name}` has {length} entries, expected {expected}"
        )),
        _ => Ok(()),
    }
}

/// Runs `function` until both `min_runs` and `min_seconds` are reached, and at least once.
pub fn timed<O: Serialize>(input: &Value, mut function: impl FnMut() -> O) -> Outcome {
    let is_given = |name| input.get(name).is_some();
    let runs = is_given("min_runs")
        .then(|| count(input, "min_runs", 0))
        .transpose()?;
    let seconds = is_given("min_seconds")
        .then(|| field(input, "min_seconds"))
        .transpose()?;
    let (mut times, mut total) = (Vec::new(), Duration::ZERO);
    loop {
        let start = Instant::now();
        let output = black_box(black_box(&mut function)());
        let time = start.elapsed();
        times.push(time);
        total += time;
        if times.len() >= runs.unwrap_or(1) && total.as_secs_f64() >= seconds.unwrap_or(0.0) {
            let output = serde_json::to_value(output).map_err(|error| error.to_string())?;
            if has_null(&output) {
                return Err("the result is not finite, which JSON cannot express".into());
            }
            return Ok((output, times));
        }
    }
}

fn has_null(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(has_null),
        Value::Object(fields) => fields.values().any(has_null),
        other => other.is_null(),
    }
}
