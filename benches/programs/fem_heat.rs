// Heat sink layout: linear triangles for 2D conduction with SIMP densities and a banded LDLt solve, by element densities.
use ad_runtime::differentiate;

const NX: usize = 44;
const NY: usize = 70;
const PENALTY: f64 = 2.7;

struct Mesh {
    nodes: Vec<[f64; 2]>,
    triangles: Vec<[usize; 3]>,
}

fn plate() -> Mesh {
    let id = |i: usize, j: usize| j * (NX + 1) + i;
    let nodes = (0..=NY)
        .flat_map(|j| {
            (0..=NX).map(move |i| [i as f64 / NX as f64, (j as f64 / NY as f64).powf(1.2)])
        })
        .collect();
    let mut triangles = Vec::new();
    for j in 0..NY {
        for i in 0..NX {
            triangles.push([id(i, j), id(i + 1, j), id(i + 1, j + 1)]);
            triangles.push([id(i, j), id(i + 1, j + 1), id(i, j + 1)]);
        }
    }
    Mesh { nodes, triangles }
}

#[differentiate]
fn element(#[passive] p: [[f64; 2]; 3], conductivity: f64) -> ([[f64; 3]; 3], f64) {
    let b = [p[1][1] - p[2][1], p[2][1] - p[0][1], p[0][1] - p[1][1]];
    let c = [p[2][0] - p[1][0], p[0][0] - p[2][0], p[1][0] - p[0][0]];
    let area = 0.5 * (b[0] * c[1] - b[1] * c[0]);
    let mut ke = [[0.0; 3]; 3];
    for (i, row) in ke.iter_mut().enumerate() {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry = conductivity * (b[i] * b[j] + c[i] * c[j]) / (4.0 * area);
        }
    }
    (ke, area)
}

/// Upper band storage: `band[i * bw + d]` is K(i, i + d). The solution replaces `rhs`.
#[differentiate]
fn band_solve(band: &mut [f64], bw: usize, rhs: &mut [f64]) {
    let n = rhs.len();
    for k in 0..n {
        let reach = bw.min(n - k);
        for d in 1..reach {
            let factor = band[k * bw + d] / band[k * bw];
            for e in d..reach {
                band[(k + d) * bw + e - d] -= factor * band[k * bw + e];
            }
            rhs[k + d] -= factor * rhs[k];
        }
    }
    for k in (0..n).rev() {
        let tail: f64 = (1..bw.min(n - k))
            .map(|d| band[k * bw + d] * rhs[k + d])
            .sum();
        rhs[k] = (rhs[k] - tail) / band[k * bw];
    }
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let mesh = plate();
    let (n, bw) = (mesh.nodes.len(), NX + 3);
    let mut band = vec![0.0; n * bw];
    let mut load = vec![0.0; n];
    for (tri, rho) in mesh.triangles.iter().zip(x) {
        let (ke, area) = element(tri.map(|v| mesh.nodes[v]), 1e-3 + rho.powf(PENALTY));
        for (a, &row) in tri.iter().enumerate() {
            load[row] += area * (1.0 - 0.5 * rho) / 3.0;
            for (b, &col) in tri.iter().enumerate() {
                if col >= row {
                    band[row * bw + col - row] += ke[a][b];
                }
            }
        }
    }
    for sink in NX / 3..=2 * NX / 3 {
        band[sink * bw] += 1e6;
    }
    let mut temperature = load.clone();
    band_solve(&mut band, bw, &mut temperature);
    load.iter().zip(&temperature).map(|(q, t)| q * t).sum()
}

pub fn input() -> Vec<f64> {
    (0..2 * NX * NY)
        .map(|e| 0.55 + 0.3 * (0.21 * e as f64).sin() * (0.004 * e as f64).cos())
        .collect()
}
