//! Writes random programs, and the values and gradients that they must give, to `programs.rs`, and
//! programs of small functions, on floats and on duals, to `calls.rs`, and programs of loops to
//! `loops.rs`.

mod calls;
mod dual;
mod generate;
mod interpret;
mod loops;
mod print;
mod tree;

use dual::{Dual, INPUTS};
use fastrand::Rng;
use std::{env, fs, path::Path};
use tree::Program;

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    match env::var(name) {
        Ok(text) => text
            .parse()
            .unwrap_or_else(|_| panic!("{name} must be a whole number, not {text:?}")),
        Err(_) => default,
    }
}

/// The program's result at a random point, as Rust, unless it is ill-conditioned or flat there.
fn reference(program: &Program, rng: &mut Rng) -> Option<String> {
    let x: [f64; INPUTS] = std::array::from_fn(|_| 3.0 * rng.f64() - 1.5);
    let Dual {
        value,
        gradient,
        magnitude,
    } = interpret::run(program, x)?;
    let varies = gradient.iter().any(|slope| slope.abs() > 1e-6 * magnitude);
    varies.then(|| {
        format!("Reference {{ x: {x:?}, value: {value:?}, gradient: {gradient:?}, magnitude: {magnitude:?} }}")
    })
}

/// A module with the program, and its entry in `CASES`.
fn case(seed: u64) -> (String, String) {
    let mut rng = Rng::with_seed(seed);
    loop {
        let program = generate::program(&mut rng);
        if let [Some(first), Some(second)] = [(); 2].map(|()| reference(&program, &mut rng)) {
            let source = format!("mod p{seed} {{\nuse ad_runtime::differentiate;\n{program}}}\n");
            let entry = format!(
                "Case {{ seed: {seed}, source: {source:?}, points: [{first}, {second}] }},\n"
            );
            return (source, entry);
        }
    }
}

/// An annotated function that calls the program with a given seed.
fn dispatcher(name: &str, seeds: impl Iterator<Item = u64>) -> String {
    let arms: String = seeds
        .map(|seed| format!("        {seed} => p{seed}::f(x),\n"))
        .collect();
    format!(
        "#[ad_runtime::differentiate]\npub fn {name}(x: &[f64], seed: u64) -> f64 {{\n    \
         match seed {{\n{arms}        _ => unreachable!(),\n    }}\n}}\n"
    )
}

/// A module with a program of small functions, and its entry in `CASES`.
fn calls_case(seed: u64) -> (String, String) {
    let text = calls::program(&mut Rng::with_seed(seed));
    let source = text.replace(['«', '»'], "");
    let constants = text.split(['«', '»']).enumerate();
    let dual: String = constants
        .map(|(position, piece)| match position % 2 {
            0 => piece.replace("f64", "Dual").replace("#[differentiate]", ""),
            _ => format!("Dual::constant({piece})"),
        })
        .collect();
    let modules = format!(
        "mod p{seed} {{\nuse ad_runtime::differentiate;\nuse std::ops::*;\n{source}}}\n\
         mod d{seed} {{\nuse crate::dual::Dual;\nuse std::ops::*;\n{dual}}}\n"
    );
    (
        modules,
        format!("crate::Case {{ seed: {seed}, source: {source:?}, on_duals: d{seed}::f }},\n"),
    )
}

/// A module with a program of loops, and its entry in `CASES`.
fn loops_case(seed: u64) -> (String, String) {
    let source = loops::program(&mut Rng::with_seed(seed));
    (
        format!("mod p{seed} {{\nuse super::R;\nuse ad_runtime::differentiate;\n{source}}}\n"),
        format!(
            "crate::Case {{ seed: {seed}, source: {source:?}, plain: p{seed}::f, \
             compiled: p{seed}::f_grad, taped: p{seed}::taped_grad, mixed: p{seed}::mixed_grad, \
             compiled_product: p{seed}::f_hvp, taped_product: p{seed}::taped_hvp }},\n"
        ),
    )
}

fn main() {
    let first = setting("AD_RANDOM_SEED", 0);
    let seeds = first..first + setting("AD_RANDOM_COUNT", 200);
    assert!(!seeds.is_empty(), "AD_RANDOM_COUNT must be at least 1");

    let (mut text, entries): (String, String) = seeds.clone().map(case).unzip();
    text += &dispatcher("run", seeds.clone());
    let arms = seeds
        .clone()
        .map(|seed| format!("{seed} => p{seed}::f_grad(x),\n"));
    text += &format!(
        "pub fn own_gradient(x: &[f64], seed: u64) -> (f64, Vec<f64>) {{\nmatch seed {{\n{}_ => unreachable!(),\n}}\n}}\n",
        arms.collect::<String>()
    );
    for share in 0..3 {
        text += &dispatcher(
            &format!("run_share_{share}"),
            seeds.clone().filter(|seed| seed % 3 == share),
        );
    }
    text += &format!(
        "use crate::{{Case, Reference}};\npub(crate) static CASES: &[Case] = &[\n{entries}];\n"
    );

    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&out).join("programs.rs"), text).expect("OUT_DIR is writable");

    let count = setting("AD_RANDOM_LOOPS", 40);
    let (modules, entries): (String, String) = (first..first + count).map(loops_case).unzip();
    let text = format!(
        "{}{modules}pub(crate) static CASES: &[crate::Case] = &[\n{entries}];\n",
        loops::PRELUDE
    );
    fs::write(Path::new(&out).join("loops.rs"), text).expect("OUT_DIR is writable");

    // These take longer to compile.
    let seeds = seeds.step_by(4);
    let (modules, entries): (String, String) = seeds.clone().map(calls_case).unzip();
    let text = format!(
        "{modules}{}pub(crate) static CASES: &[crate::Case] = &[\n{entries}];\n",
        dispatcher("run", seeds)
    );
    fs::write(Path::new(&out).join("calls.rs"), text).expect("OUT_DIR is writable");
}
