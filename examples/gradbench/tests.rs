//! The protocol, and each eval's derivative against its own function.

use ad_workspace::differences::{assert_close, column, gradient};
use serde_json::{Value, json};

use super::{respond, serve};

fn evaluate(module: &str, function: &str, input: &Value) -> Value {
    let message = json!({"id": 7, "kind": "evaluate", "module": module, "function": function, "input": input});
    respond(&message.to_string()).unwrap()
}

fn floats(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(floats).collect(),
        other => vec![other.as_f64().expect("a number")],
    }
}

fn floats_of(value: &Value, fields: &[&str]) -> Vec<f64> {
    fields
        .iter()
        .flat_map(|&name| floats(&value[name]))
        .collect()
}

/// `input` with other floats in these fields.
fn with(input: &Value, fields: &[&str], x: &[f64]) -> Value {
    fn fill(value: &mut Value, x: &mut std::slice::Iter<f64>) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| fill(item, x)),
            other => *other = json!(x.next()),
        }
    }
    let (mut input, mut x) = (input.clone(), x.iter());
    fields
        .iter()
        .for_each(|&name| fill(&mut input[name], &mut x));
    input
}

#[test]
fn gradients_match_differences() {
    let (plain, classic) = (["primal", "gradient"], ["objective", "jacobian"]);
    let mixture = json!({
        "d": 3, "k": 2, "n": 2, "m": 1, "gamma": 0.8, "x": [[0.1, -0.4, 1.0], [0.9, 0.3, -0.2]],
        "alpha": [0.2, -0.3], "mu": [[0.5, 0.1, 0.7], [0.2, 0.9, 0.4]],
        "q": [[0.1, -0.2, 0.3], [0.4, 0.2, -0.1]], "l": [[0.3, -0.5, 0.2], [-0.1, 0.6, 0.4]],
    });
    let network = json!({
        "main_params": [[0.1, 0.7, 0.4, 0.9], [0.3, 0.2, 0.8, 0.5]],
        "extra_params": [[0.6], [0.4], [0.2]], "state": [[0.3], [0.8]], "sequence": [[1], [1], [0], [1]],
    });
    let cases: [(_, _, &[&str], _); 6] = [
        ("llsq", plain, &["x"], json!({"x": [0.3, 0.8, 0.1], "n": 5})),
        ("lse", plain, &["x"], json!({"x": [0.3, 0.8, 0.1]})),
        ("ode", plain, &["x"], json!({"x": [0.3, 0.8, 0.1], "s": 3})),
        (
            "det",
            plain,
            &["A"],
            json!({"A": [2, 7, 1, 8, 3, 5, 4, 9, 6], "ell": 3}),
        ),
        ("gmm", classic, &["alpha", "mu", "q", "l"], mixture),
        ("lstm", classic, &["main_params", "extra_params"], network),
    ];
    for (module, [function, derivative], fields, input) in cases {
        let at = |x: &[f64]| {
            let output = &evaluate(module, function, &with(&input, fields, x))["output"];
            floats(output).pop().unwrap()
        };
        let found = match &evaluate(module, derivative, &input)["output"] {
            object @ Value::Object(_) => floats_of(object, fields),
            list => floats(list),
        };
        assert_close(
            module,
            &found,
            &gradient(at, &floats_of(&input, fields)),
            1e-6,
        );
    }
}

#[test]
fn the_sparse_jacobian_matches_differences() {
    let fields = ["cam", "x", "w"];
    for rotation in [0.0, 0.4] {
        let input = json!({
            "n": 2, "m": 3, "p": 4, "x": [0.4, -0.3, 3.0], "w": 0.7, "feat": [0.2, 0.1],
            "cam": [rotation, 0.0, -rotation, 0.1, 0.2, -0.5, 2.0, 0.3, 0.1, 0.05, 0.02],
        });
        let errors = |x: &[f64]| {
            let response = evaluate("ba", "objective", &with(&input, &fields, x));
            floats(&response["output"]["reproj_error"]["elements"])
        };
        let x = floats_of(&input, &fields);
        let entry = |i: usize| column(errors, &x, i % 15)[i / 15];
        let expected: Vec<f64> = (0..30).map(entry).chain([-1.4]).collect();
        let output = &evaluate("ba", "jacobian", &input)["output"];
        assert_close("ba", &floats(&output["vals"]), &expected, 1e-6);
        assert_eq!(
            floats(&output["cols"])[10..16],
            [10.0, 22.0, 23.0, 24.0, 31.0, 0.0]
        );
    }
}

#[test]
fn values_known_in_closed_form() {
    let matrix = json!({"A": [2, 0, 1, 3, 1, 4, 0, 2, 0, 5, 3, 1, 6, 1, 2, 7], "ell": 4});
    assert_eq!(evaluate("det", "primal", &matrix)["output"], -59.0);
    let chain = evaluate("ode", "primal", &json!({"x": [1, 3], "s": 2}));
    assert_eq!(chain["output"], json!([2.0, 6.0]));
    assert_eq!(evaluate("hello", "double", &json!(3))["output"], 6.0);
}

#[test]
fn it_runs_as_often_as_asked() {
    let response = evaluate(
        "lse",
        "primal",
        &json!({"x": [1], "min_runs": 3, "min_seconds": 0}),
    );
    assert_eq!(response["timings"].as_array().unwrap().len(), 3);
}

#[test]
fn a_bad_request_is_answered_with_its_fault() {
    for (module, function, input, fault) in [
        ("kmeans", "cost", json!({}), "unknown module `kmeans`"),
        (
            "lse",
            "hessian",
            json!({}),
            "expected one of primal, gradient",
        ),
        ("lse", "primal", json!({}), "missing field `x`"),
        ("lse", "primal", json!({"x": []}), "`x` is empty"),
        ("lse", "primal", json!({"x": ["1"]}), "`x`: invalid type"),
        (
            "det",
            "primal",
            json!({"A": [1], "ell": 2}),
            "`A` has 1 entries, expected 4",
        ),
        (
            "ode",
            "primal",
            json!({"x": [1], "s": 0}),
            "`s` is 0, but must be at least 1",
        ),
        ("hello", "square", json!(1e200), "not finite"),
    ] {
        let response = evaluate(module, function, &input);
        assert_eq!(
            (&response["id"], &response["success"]),
            (&json!(7), &json!(false))
        );
        assert!(
            response["error"].as_str().unwrap().contains(fault),
            "{response}"
        );
    }
}

#[test]
fn a_line_that_cannot_be_answered_ends_the_session() {
    for (line, fault) in [
        ("{\"id\": 1,", "line 3: not JSON"),
        ("[]", "line 3: the message has no numeric `id`"),
    ] {
        let input = format!("\u{feff}{{\"id\": 0, \"kind\": \"analysis\"}}\r\n\n{line}\n");
        let mut output = Vec::new();
        let message = serve(input.as_bytes(), &mut output).unwrap_err();
        assert!(message.starts_with(fault), "{message}");
        assert_eq!(output, b"{\"id\":0}\n");
    }
}
