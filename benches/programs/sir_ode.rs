// Age-structured SIR epidemic behind an ODE trait, integrated by Heun's method: Poisson fit to case counts, by the rates.
use ad_runtime::differentiate;

const GROUPS: usize = 16;

#[differentiate]
trait OdeSystem {
    fn dim(&self) -> usize;
    fn rhs(&self, t: f64, y: &[f64], dydt: &mut [f64]);
}

#[differentiate]
struct Sir {
    contacts: Vec<[f64; GROUPS]>,
    recovery: Vec<f64>,
    seasonality: f64,
    waning: f64,
}

#[differentiate]
impl OdeSystem for Sir {
    fn dim(&self) -> usize {
        3 * GROUPS
    }

    fn rhs(&self, t: f64, y: &[f64], dydt: &mut [f64]) {
        let (s, i, r) = (&y[..GROUPS], &y[GROUPS..2 * GROUPS], &y[2 * GROUPS..]);
        let season = 1.0 + self.seasonality * (std::f64::consts::TAU * t / 365.0).cos();
        for (g, row) in self.contacts.iter().enumerate() {
            let force = season * row.iter().zip(i).map(|(c, i)| c * i).sum::<f64>();
            let (infections, recoveries, losses) =
                (force * s[g], self.recovery[g] * i[g], self.waning * r[g]);
            dydt[g] = losses - infections;
            dydt[GROUPS + g] = infections - recoveries;
            dydt[2 * GROUPS + g] = recoveries - losses;
        }
    }
}

#[differentiate]
fn integrate<S, F>(system: &S, mut y: Vec<f64>, days: usize, substeps: usize, mut observe: F)
where
    S: OdeSystem,
    F: FnMut(usize, &[f64]),
{
    let h = 1.0 / substeps as f64;
    let (mut k1, mut k2) = (vec![0.0; system.dim()], vec![0.0; system.dim()]);
    for day in 0..days {
        for sub in 0..substeps {
            let t = day as f64 + sub as f64 * h;
            system.rhs(t, &y, &mut k1);
            let predictor: Vec<f64> = y.iter().zip(&k1).map(|(y, k)| y + h * k).collect();
            system.rhs(t + h, &predictor, &mut k2);
            for ((y, a), b) in y.iter_mut().zip(&k1).zip(&k2) {
                *y += 0.5 * h * (a + b);
            }
        }
        observe(day, &y);
    }
}

fn reported(day: usize, group: usize) -> f64 {
    (60.0 + 40.0 * (day as f64 / 58.0 + 0.1 * group as f64).sin()).round()
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let (globals, rest) = x.split_at(3);
    let (periods, mixing) = rest.split_at(GROUPS);
    let model = Sir {
        contacts: mixing
            .chunks(GROUPS)
            .map(|row| std::array::from_fn(|j| row[j].exp()))
            .collect(),
        recovery: periods.iter().map(|days| 1.0 / days).collect(),
        seasonality: globals[0],
        waning: globals[1],
    };
    let y0 = [
        vec![1.0 - globals[2]; GROUPS],
        vec![globals[2]; GROUPS],
        vec![0.0; GROUPS],
    ]
    .concat();
    let mut nll = 0.0;
    integrate(&model, y0, 1095, 10, |day, y| {
        for g in 0..GROUPS {
            let expected = 1.0 + 3000.0 * y[GROUPS + g];
            nll += expected - reported(day, g) * expected.ln();
        }
    });
    nll
}

pub fn input() -> Vec<f64> {
    let mut x = vec![0.2, 0.006, 1e-3];
    x.extend((0..GROUPS).map(|g| 5.0 + 0.2 * g as f64));
    x.extend((0..GROUPS * GROUPS).map(|k| -2.9 - 0.25 * (k / GROUPS).abs_diff(k % GROUPS) as f64));
    x
}
