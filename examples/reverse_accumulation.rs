//! Reverse accumulation: the gradient of a steady state from the tape of one iteration.
//!
//! A viscous flow along a channel is driven by a body force. The solver iterates `u = G(u, force)`
//! to its fixed point. One more iteration is recorded there, with the objective `J`, and that tape
//! is swept until the adjoint `a = dJ/du + (dG/du)' a` converges too.
//!
//! `cargo run --release --example reverse_accumulation`

use ad_runtime::differentiate;
use ad_workspace::differences;

const CELLS: usize = 32;
const DX: f64 = 1.0 / CELLS as f64;
const DT: f64 = 0.2 * DX;
const VISCOSITY: f64 = 0.02;
const INFLOW: f64 = 1.0;
const TOLERANCE: f64 = 1e-14;
const MAX_ITERATIONS: usize = 100_000;

/// One pseudo-time step of `u u' = viscosity u'' + force`, with upwind differences.
#[differentiate]
fn iterate(u: &[f64], force: &[f64]) -> Vec<f64> {
    let mut next = Vec::with_capacity(CELLS);
    for i in 0..CELLS {
        let left = if i == 0 { INFLOW } else { u[i - 1] };
        let right = u[(i + 1).min(CELLS - 1)];
        let convection = 0.5 * (u[i] * u[i] - left * left) / DX;
        let diffusion = VISCOSITY * (left - 2.0 * u[i] + right) / (DX * DX);
        next.push(u[i] + DT * (diffusion - convection + force[i * force.len() / CELLS]));
    }
    next
}

#[differentiate]
fn kinetic_energy_flux(u: &[f64]) -> f64 {
    u.iter().map(|u| 0.5 * u.powi(3) * DX).sum()
}

#[differentiate(record)]
fn iteration_and_objective(u: &[f64], force: &[f64]) -> (Vec<f64>, f64) {
    (iterate(u, force), kinetic_energy_flux(u))
}

/// The fixed point of `step`, and the number of iterations that reached it.
fn converge(mut state: Vec<f64>, mut step: impl FnMut(&[f64]) -> Vec<f64>) -> (Vec<f64>, usize) {
    for iteration in 1..=MAX_ITERATIONS {
        let next = step(&state);
        let settled = |(a, b): (&f64, &f64)| (a - b).abs() <= TOLERANCE * (1.0 + a.abs());
        if next.iter().zip(&state).all(settled) {
            return (next, iteration);
        }
        state = next;
    }
    panic!("no convergence in {MAX_ITERATIONS} iterations");
}

fn steady_flow(force: &[f64]) -> (Vec<f64>, usize) {
    converge(vec![INFLOW; CELLS], |u| iterate(u, force))
}

fn main() {
    let force = [0.8, -0.3, 0.5, 0.2];
    let (u, iterations) = steady_flow(&force);
    println!(
        "The flow converged in {iterations} iterations: J = {:.9}",
        kinetic_energy_flux(&u)
    );

    let mut recording = iteration_and_objective_record(&u, &force);
    let (adjoint, sweeps) = converge(vec![0.0; CELLS], |a| recording.vjp(&(a.to_vec(), 1.0)).0);
    let (_, gradient) = recording.vjp(&(adjoint, 1.0));
    let bytes = recording.stats().total_bytes();
    println!("The adjoint converged in {sweeps} sweeps of one tape of {bytes} bytes.\n");

    let expected =
        differences::gradient(|force| kinetic_energy_flux(&steady_flow(force).0), &force);
    println!(
        "{:<8}{:>14}{:>20}",
        "force", "dJ/dforce", "finite differences"
    );
    for (zone, (got, expected)) in gradient.iter().zip(&expected).enumerate() {
        println!("{zone:<8}{got:>14.8}{expected:>20.8}");
    }
    differences::assert_close("dJ/dforce", &gradient, &expected, 1e-5);
}
