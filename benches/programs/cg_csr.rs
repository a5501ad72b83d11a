// Compliance of a resistor network: Jacobi-preconditioned conjugate gradients on a CSR matrix, by log conductances.
use ad_runtime::differentiate;

const SIDE: usize = 44;

#[differentiate]
struct Csr {
    row_ptr: Vec<usize>,
    cols: Vec<usize>,
    vals: Vec<f64>,
}

#[differentiate]
impl Csr {
    /// Weighted graph Laplacian plus a leak to ground. The diagonal comes first in each row.
    fn laplacian(n: usize, edges: &[(usize, usize)], weights: &[f64], leak: f64) -> Self {
        let mut rows: Vec<Vec<(usize, f64)>> = (0..n).map(|i| vec![(i, leak)]).collect();
        for (&(a, b), &w) in edges.iter().zip(weights) {
            rows[a][0].1 += w;
            rows[b][0].1 += w;
            rows[a].push((b, -w));
            rows[b].push((a, -w));
        }
        let mut row_ptr = vec![0];
        for row in &rows {
            row_ptr.push(row_ptr.last().unwrap() + row.len());
        }
        let (cols, vals) = rows.into_iter().flatten().unzip();
        Csr {
            row_ptr,
            cols,
            vals,
        }
    }

    fn mul_into(&self, v: &[f64], out: &mut [f64]) {
        for (o, span) in out.iter_mut().zip(self.row_ptr.windows(2)) {
            *o = (span[0]..span[1])
                .map(|k| self.vals[k] * v[self.cols[k]])
                .sum();
        }
    }
}

#[differentiate]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[differentiate]
fn axpy(alpha: f64, x: &[f64], y: &mut [f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += alpha * x);
}

#[differentiate]
fn solve(a: &Csr, b: &[f64], #[passive] tol: f64) -> Result<Vec<f64>, String> {
    let n = b.len();
    let inv_diag: Vec<f64> = a.row_ptr[..n].iter().map(|&k| a.vals[k].recip()).collect();
    let precondition =
        |r: &[f64]| -> Vec<f64> { r.iter().zip(&inv_diag).map(|(r, d)| r * d).collect() };
    let mut u = vec![0.0; n];
    let mut ap = vec![0.0; n];
    let mut r = b.to_vec();
    let mut p = precondition(&r);
    let mut rz = dot(&r, &p);
    let target = tol * dot(b, b).sqrt();
    let mut iterations = 0;
    while dot(&r, &r).sqrt() > target {
        iterations += 1;
        if iterations > n {
            return Err(format!("no convergence in {n} iterations"));
        }
        a.mul_into(&p, &mut ap);
        let alpha = rz / dot(&p, &ap);
        axpy(alpha, &p, &mut u);
        axpy(-alpha, &ap, &mut r);
        let z = precondition(&r);
        let rz_next = dot(&r, &z);
        let beta = rz_next / rz;
        for (p, z) in p.iter_mut().zip(&z) {
            *p = z + beta * *p;
        }
        rz = rz_next;
    }
    Ok(u)
}

/// A square lattice with a diagonal in every third cell.
fn network() -> Vec<(usize, usize)> {
    let mut edges = Vec::new();
    for v in 0..SIDE * SIDE {
        let (right, down) = (v % SIDE + 1 < SIDE, v / SIDE + 1 < SIDE);
        edges.extend(right.then_some((v, v + 1)));
        edges.extend(down.then_some((v, v + SIDE)));
        edges.extend((right && down && v % 3 == 0).then_some((v, v + SIDE + 1)));
    }
    edges
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let n = SIDE * SIDE;
    let conductance: Vec<f64> = x.iter().map(|g| g.exp()).collect();
    let matrix = Csr::laplacian(n, &network(), &conductance, 0.04);
    let current: Vec<f64> = (0..n)
        .map(|i| 0.1 + (0.013 * (i * i % 977) as f64).sin())
        .collect();
    let voltage = solve(&matrix, &current, 1e-10).expect("the matrix is positive definite");
    dot(&current, &voltage)
}

pub fn input() -> Vec<f64> {
    (0..network().len())
        .map(|e| 0.6 * (0.71 * e as f64).sin() * (0.013 * e as f64).cos())
        .collect()
}
