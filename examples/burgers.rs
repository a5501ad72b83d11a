//! Differentiates the paper's coupled Burgers' solver under the three index managers, and by
//! compiled adjoints, which are the default.
//!
//! `cargo run --release --example burgers`, with `-- --full` for the paper's 601x601 grid.

use ad_runtime::differentiate;
use ad_workspace::differences::{dot, moved, slope};
use ad_workspace::measure::{fastest, mib, wants_paper_grid};
use ad_workspace::workloads::{burgers, small_burgers};
use std::hint::black_box;

#[differentiate]
fn solve(x: &[f64], full: bool) -> f64 {
    if full {
        burgers::f(x)
    } else {
        small_burgers::f(x)
    }
}

#[differentiate(manager = "linear")]
fn linear(x: &[f64], full: bool) -> f64 {
    solve(x, full)
}

#[differentiate(manager = "reuse")]
fn reuse(x: &[f64], full: bool) -> f64 {
    solve(x, full)
}

#[differentiate(manager = "multi_use", compile = false)]
fn multi_use(x: &[f64], full: bool) -> f64 {
    solve(x, full)
}

type Gradient = fn(&[f64], bool) -> (f64, Vec<f64>);

fn main() {
    let full = wants_paper_grid("burgers");
    let x = if full {
        burgers::input()
    } else {
        small_burgers::input()
    };
    let side = (x.len() / 2).isqrt();
    let (value, plain_seconds) = fastest(|| solve(black_box(&x), full));
    println!(
        "Coupled Burgers' equations on a {side}x{side} grid: {} inputs",
        x.len()
    );
    println!("f = {value:.9} in {:.1} ms\n", 1e3 * plain_seconds);

    // Scaling each input keeps its sign, so the differences stay on one side of the upwind switch.
    let direction: Vec<f64> = x.iter().map(|x| x * (1.0 + 0.5 * x.sin())).collect();
    let expected = slope(1e-4, |t| solve(&moved(&x, &direction, t), full));

    println!("{:31}{:-^50}", "", " memory in MiB ");
    println!(
        "{:<10}{:>12}{:>8}{:>10}{:>11}{:>10}{:>10}{:>10}{:>16}",
        "manager",
        "gradient ms",
        "ratio",
        "adjoints",
        "statements",
        "arguments",
        "manager",
        "total",
        "slope"
    );
    let managers: [(&str, Gradient); 4] = [
        ("linear", linear_grad),
        ("reuse", reuse_grad),
        ("multi_use", multi_use_grad),
        ("default", solve_grad),
    ];
    for (manager, gradient_of) in managers {
        let ((taped_value, gradient), seconds) = fastest(|| gradient_of(&x, full));
        let stats = ad_runtime::last_stats();
        let got = dot(&gradient, &direction);
        println!(
            "{manager:<10}{:>12.1}{:>7.1}x{:>10.1}{:>11.1}{:>10.1}{:>10.1}{:>10.1}{got:>16.8}",
            1e3 * seconds,
            seconds / plain_seconds,
            mib(stats.adjoint_bytes),
            mib(stats.statement_bytes),
            mib(stats.argument_bytes),
            mib(stats.manager_bytes),
            mib(stats.total_bytes()),
        );
        assert_eq!(taped_value, value, "{manager} changed the value");
        assert!(
            (got / expected - 1.0).abs() < 1e-7,
            "{manager} gives the slope {got}, finite differences give {expected}"
        );
    }
    println!("\nFinite differences along the same direction give {expected:.8}: all four agree.");
}
