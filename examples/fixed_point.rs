//! The steady temperature of a radiating rod, and its derivatives by the heating and the emissivity.

use ad_runtime::{NotConverged, differentiate, fixed_point, last_stats};

const CELLS: usize = 20;

/// One damped Jacobi iteration, with both ends held at zero.
#[differentiate]
fn relax(temperature: &[f64], heating: f64, emissivity: f64) -> Vec<f64> {
    let mut next = vec![0.0; CELLS + 1];
    for i in 1..CELLS {
        let source = heating - emissivity * temperature[i].powi(4);
        let curvature = temperature[i - 1] - 2.0 * temperature[i] + temperature[i + 1];
        next[i] = temperature[i] + 0.4 * (curvature + source / (CELLS * CELLS) as f64);
    }
    next
}

#[differentiate]
fn peak(heating: f64, emissivity: f64) -> Result<f64, NotConverged> {
    let cold = vec![0.0; CELLS + 1];
    let steady = fixed_point(cold, &(heating, emissivity), 1e-14, 10_000, |t, p| {
        relax(t, p.0, p.1)
    })?;
    Ok(steady[CELLS / 2])
}

fn main() -> Result<(), NotConverged> {
    let (value, (by_heating, by_emissivity)) = peak_grad(8.0, 2.0)?;
    println!("peak {value:.8}, by heating {by_heating:.8}, by emissivity {by_emissivity:.8}");
    println!("tape: {}", last_stats());
    let difference = (peak(8.0 + 1e-4, 2.0)? - peak(8.0 - 1e-4, 2.0)?) / 2e-4;
    println!("finite difference by heating {difference:.8}");
    assert!((difference / by_heating - 1.0).abs() < 1e-6);
    Ok(())
}
