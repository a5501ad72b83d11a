// Radial-velocity fit: a natural cubic spline template (Thomas algorithm) resampled at Doppler shifts, by knots and shifts.
use ad_runtime::differentiate;

const KNOTS: usize = 1500;
const EXPOSURES: usize = 40;
const PIXELS: usize = 4000;
const C_KM_S: f64 = 299_792.458;

#[differentiate]
fn thomas(lower: &[f64], diag: &[f64], upper: &[f64], rhs: &[f64]) -> Vec<f64> {
    let mut d = diag.to_owned();
    let mut u = rhs.to_owned();
    for i in 1..d.len() {
        let w = lower[i] / d[i - 1];
        d[i] -= w * upper[i - 1];
        u[i] -= w * u[i - 1];
    }
    let mut next = 0.0;
    for ((u, d), c) in u.iter_mut().zip(&d).zip(upper).rev() {
        *u = (*u - c * next) / d;
        next = *u;
    }
    u
}

#[differentiate]
struct CubicSpline {
    knots: Vec<f64>,
    coefficients: Vec<[f64; 4]>,
}

#[differentiate]
impl CubicSpline {
    fn natural(knots: Vec<f64>, y: &[f64]) -> Self {
        let h: Vec<f64> = knots.windows(2).map(|w| w[1] - w[0]).collect();
        let secant: Vec<f64> = y
            .windows(2)
            .zip(&h)
            .map(|(y, h)| (y[1] - y[0]) / h)
            .collect();
        let diag: Vec<f64> = h.windows(2).map(|h| 2.0 * (h[0] + h[1])).collect();
        let rhs: Vec<f64> = secant.windows(2).map(|s| 6.0 * (s[1] - s[0])).collect();
        let mut m = thomas(&h[..h.len() - 1], &diag, &h[1..], &rhs);
        m.insert(0, 0.0);
        m.push(0.0);
        let coefficients = (0..h.len())
            .map(|i| {
                [
                    y[i],
                    secant[i] - h[i] * (2.0 * m[i] + m[i + 1]) / 6.0,
                    m[i] / 2.0,
                    (m[i + 1] - m[i]) / (6.0 * h[i]),
                ]
            })
            .collect();
        Self {
            knots,
            coefficients,
        }
    }

    fn eval(&self, at: f64) -> f64 {
        let piece = match self
            .knots
            .binary_search_by(|k| k.partial_cmp(&at).expect("NaN wavelength"))
        {
            Ok(i) => i,
            Err(i) => i.saturating_sub(1),
        }
        .min(self.coefficients.len() - 1);
        let dx = at - self.knots[piece];
        self.coefficients[piece]
            .iter()
            .rev()
            .fold(0.0, |acc, c| acc * dx + c)
    }
}

fn observed_flux(exposure: usize, pixel: usize) -> f64 {
    let phase = (pixel % 97) as f64 / 48.0 - 1.0;
    1.0 - 0.5 / (1.0 + 30.0 * phase * phase) + 1e-4 * ((pixel * 31 + exposure * 17) % 101) as f64
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let (template, velocities) = x.split_at(KNOTS);
    let mut chi2 = 0.0;
    for (exposure, v) in velocities.iter().enumerate() {
        let beta = v / C_KM_S;
        let doppler = ((1.0 + beta) / (1.0 - beta)).sqrt();
        let grid = (0..KNOTS)
            .map(|k| (5000.0 + 0.07 * k as f64) * doppler)
            .collect();
        let spline = CubicSpline::natural(grid, template);
        chi2 += (0..PIXELS)
            .map(|p| (spline.eval(5002.0 + 0.025 * p as f64) - observed_flux(exposure, p)) / 0.02)
            .map(|r| r * r)
            .sum::<f64>();
    }
    chi2 / (EXPOSURES * PIXELS) as f64
}

pub fn input() -> Vec<f64> {
    let template = (0..KNOTS).map(|k| 1.0 - 0.45 * (0.0907 * k as f64).sin().powi(8));
    template
        .chain((0..EXPOSURES).map(|e| 3.1 + 25.0 * (0.9 * e as f64).sin()))
        .collect()
}
