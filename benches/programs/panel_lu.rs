// Source panel method for a closed body, solved by LU with partial pivoting: pressure mismatch by the node radii.
use ad_runtime::differentiate;
use std::f64::consts::{PI, TAU};

const NP: usize = 220;

#[derive(Debug)]
struct Singular(#[allow(dead_code)] usize);

/// In-place factorisation, after LINPACK's dgefa. Returns the row order.
#[differentiate]
fn ludcmp(a: &mut [Vec<f64>]) -> Result<Vec<usize>, Singular> {
    let n = a.len();
    let mut perm: Vec<usize> = (0..n).collect();
    for k in 0..n {
        let p = (k..n)
            .max_by(|&i, &j| a[i][k].abs().total_cmp(&a[j][k].abs()))
            .unwrap();
        if a[p][k].abs() < 1e-14 {
            return Err(Singular(k));
        }
        a.swap(k, p);
        perm.swap(k, p);
        let (done, below) = a.split_at_mut(k + 1);
        let pivot = &done[k];
        for row in below {
            row[k] /= pivot[k];
            let m = row[k];
            for j in k + 1..n {
                row[j] -= m * pivot[j];
            }
        }
    }
    Ok(perm)
}

#[differentiate]
fn gesv(mut a: Vec<Vec<f64>>, rhs: &[f64]) -> Result<Vec<f64>, Singular> {
    let perm = ludcmp(&mut a)?;
    let mut b: Vec<f64> = perm.iter().map(|&p| rhs[p]).collect();
    for i in 1..b.len() {
        for j in 0..i {
            b[i] -= a[i][j] * b[j];
        }
    }
    for i in (0..b.len()).rev() {
        for j in i + 1..b.len() {
            b[i] -= a[i][j] * b[j];
        }
        b[i] /= a[i][i];
    }
    Ok(b)
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let angle = |i: usize| -TAU * i as f64 / NP as f64;
    let node: Vec<(f64, f64)> = (0..=NP)
        .map(|i| (x[i % NP] * angle(i).cos(), 0.4 * x[i % NP] * angle(i).sin()))
        .collect();
    let slope: Vec<(f64, f64)> = node
        .windows(2)
        .map(|w| (w[1].1 - w[0].1).atan2(w[1].0 - w[0].0).sin_cos())
        .collect();
    let mut an = vec![vec![0.5; NP]; NP];
    let mut at = vec![vec![0.0; NP]; NP];
    for i in 0..NP {
        let (xm, ym) = (
            0.5 * (node[i].0 + node[i + 1].0),
            0.5 * (node[i].1 + node[i + 1].1),
        );
        for j in (0..NP).filter(|&j| j != i) {
            let (x1, y1, x2, y2) = (
                xm - node[j].0,
                ym - node[j].1,
                xm - node[j + 1].0,
                ym - node[j + 1].1,
            );
            let flog = 0.5 * ((x2 * x2 + y2 * y2) / (x1 * x1 + y1 * y1)).ln();
            let beta = f64::atan2(y2 * x1 - x2 * y1, x1 * x2 + y1 * y2);
            let ((si, ci), (sj, cj)) = (slope[i], slope[j]);
            let (s, c) = (si * cj - ci * sj, ci * cj + si * sj);
            an[i][j] = (s * flog + c * beta) / (2.0 * PI);
            at[i][j] = (s * beta - c * flog) / (2.0 * PI);
        }
    }
    let rhs: Vec<f64> = slope.iter().map(|&(s, _)| s).collect();
    let q = gesv(an, &rhs).unwrap();
    let mut cost = 0.0;
    for (row, &(_, c)) in at.iter().zip(&slope) {
        let vt = c + row.iter().zip(&q).map(|(a, q)| a * q).sum::<f64>();
        cost += (1.0 - vt * vt + 0.5).powi(2);
    }
    cost / NP as f64
}

pub fn input() -> Vec<f64> {
    (0..NP)
        .map(|i| TAU * i as f64 / NP as f64)
        .map(|t| 1.0 + 0.08 * (t + 0.3).cos() + 0.03 * (3.0 * t).sin())
        .collect()
}
