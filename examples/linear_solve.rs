//! How far the end of a chain of springs moves, and its derivative by each spring's stiffness.

use ad_runtime::{SingularMatrix, differentiate, last_stats, solve};

/// The first spring is tied to a wall, and a unit force pulls the last.
#[differentiate]
fn extension(stiffness: &[f64]) -> Result<f64, SingularMatrix> {
    let n = stiffness.len();
    let mut matrix = vec![0.0; n * n];
    for i in 0..n {
        matrix[i * n + i] += stiffness[i];
        if i > 0 {
            matrix[(i - 1) * n + i - 1] += stiffness[i];
            matrix[(i - 1) * n + i] -= stiffness[i];
            matrix[i * n + i - 1] -= stiffness[i];
        }
    }
    let mut force = vec![0.0; n];
    force[n - 1] = 1.0;
    Ok(solve(&matrix, &force)?[n - 1])
}

fn main() -> Result<(), SingularMatrix> {
    let stiffness: Vec<f64> = (1..=100).map(f64::from).collect();
    let (value, gradient) = extension_grad(&stiffness)?;
    println!(
        "extension {value:.6}, gradient starts {:.6?}",
        &gradient[..3]
    );
    println!("tape: {}", last_stats());
    // Springs in series: the extension is the sum of 1 / k.
    for (slope, k) in gradient.iter().zip(&stiffness) {
        assert!((slope * k * k + 1.0).abs() < 1e-9);
    }
    if let Err(error) = extension_grad(&[1.0, 0.0, 1.0]) {
        println!("with a broken spring, {error}");
    }
    Ok(())
}
