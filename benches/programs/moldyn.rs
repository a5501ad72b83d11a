// Lennard-Jones fluid, velocity Verlet with a neighbour list and cutoff: mean potential energy by the initial state.
use ad_runtime::differentiate;

const BOX: f64 = 6.6;
const CUTOFF: f64 = 2.2;
const SKIN: f64 = 0.3;
const DT: f64 = 0.002;

#[differentiate]
struct System {
    x: Vec<f64>,
    y: Vec<f64>,
    z: Vec<f64>,
    vx: Vec<f64>,
    vy: Vec<f64>,
    vz: Vec<f64>,
    fx: Vec<f64>,
    fy: Vec<f64>,
    fz: Vec<f64>,
    epsilon: f64,
    sigma: f64,
    pairs: Vec<(u32, u32)>,
}

#[differentiate]
impl System {
    fn new(epsilon: f64, sigma: f64, state: &[f64]) -> System {
        let n = state.len() / 6;
        let column = |c: usize| state[c * n..(c + 1) * n].to_vec();
        System {
            x: column(0),
            y: column(1),
            z: column(2),
            vx: column(3),
            vy: column(4),
            vz: column(5),
            fx: vec![0.0; n],
            fy: vec![0.0; n],
            fz: vec![0.0; n],
            epsilon,
            sigma,
            pairs: Vec::new(),
        }
    }

    fn separation(&self, i: usize, j: usize) -> (f64, f64, f64) {
        let wrap = |d: f64| {
            if d > 0.5 * BOX {
                d - BOX
            } else if d < -0.5 * BOX {
                d + BOX
            } else {
                d
            }
        };
        (
            wrap(self.x[i] - self.x[j]),
            wrap(self.y[i] - self.y[j]),
            wrap(self.z[i] - self.z[j]),
        )
    }

    fn rebuild_neighbours(&mut self) {
        self.pairs.clear();
        for i in 0..self.x.len() {
            for j in 0..i {
                let (dx, dy, dz) = self.separation(i, j);
                if dx * dx + dy * dy + dz * dz < (CUTOFF + SKIN).powi(2) {
                    self.pairs.push((i as u32, j as u32));
                }
            }
        }
    }

    /// Fills the forces and returns the potential, which is switched smoothly to zero at the cutoff.
    fn compute_forces(&mut self) -> f64 {
        self.fx.fill(0.0);
        self.fy.fill(0.0);
        self.fz.fill(0.0);
        let rc2 = CUTOFF * CUTOFF;
        let mut potential = 0.0;
        for &(i, j) in &self.pairs {
            let (i, j) = (i as usize, j as usize);
            let (dx, dy, dz) = self.separation(i, j);
            let r2 = dx * dx + dy * dy + dz * dz;
            if r2 >= rc2 {
                continue;
            }
            let s6 = (self.sigma * self.sigma / r2).powi(3);
            let lj = 4.0 * self.epsilon * s6 * (s6 - 1.0);
            let t = 1.0 - r2 / rc2;
            potential += lj * t * t * t;
            let g = t * t * (24.0 * self.epsilon * s6 * (2.0 * s6 - 1.0) * t / r2 + 6.0 * lj / rc2);
            self.fx[i] += g * dx;
            self.fy[i] += g * dy;
            self.fz[i] += g * dz;
            self.fx[j] -= g * dx;
            self.fy[j] -= g * dy;
            self.fz[j] -= g * dz;
        }
        potential
    }

    fn half_kick(&mut self) {
        for i in 0..self.x.len() {
            self.vx[i] += 0.5 * DT * self.fx[i];
            self.vy[i] += 0.5 * DT * self.fy[i];
            self.vz[i] += 0.5 * DT * self.fz[i];
        }
    }

    fn step(&mut self) -> f64 {
        self.half_kick();
        for i in 0..self.x.len() {
            self.x[i] += DT * self.vx[i];
            self.y[i] += DT * self.vy[i];
            self.z[i] += DT * self.vz[i];
        }
        let potential = self.compute_forces();
        self.half_kick();
        potential
    }
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let mut system = System::new(x[0], x[1], &x[2..]);
    let mut sum = 0.0;
    for _block in 0..3 {
        system.rebuild_neighbours();
        system.compute_forces();
        sum += (0..20).map(|_| system.step()).sum::<f64>();
    }
    sum / 60.0
}

pub fn input() -> Vec<f64> {
    let noise = |k: usize| ((k * k % 1009) as f64 * 0.77).sin();
    let site = |k: usize| (k % 216 / 6usize.pow(k as u32 / 216) % 6) as f64 * BOX / 6.0;
    let positions = (0..648).map(|k| site(k) + 0.05 * noise(k));
    [1.0, 1.0]
        .into_iter()
        .chain(positions)
        .chain((648..1296).map(|k| 0.9 * noise(k)))
        .collect()
}
