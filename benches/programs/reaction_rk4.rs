// Least-squares fit of a metabolic reaction network integrated by RK4, by log rate constants and initial amounts.
use ad_runtime::differentiate;

const SPECIES: usize = 24;

#[differentiate]
#[derive(Clone, Copy)]
enum Reaction {
    Conversion {
        from: usize,
        to: usize,
        k: f64,
    },
    Binding {
        a: usize,
        b: usize,
        complex: usize,
        on: f64,
        off: f64,
    },
    Enzymatic {
        enzyme: usize,
        substrate: usize,
        product: usize,
        kcat: f64,
        km: f64,
    },
    Repressed {
        repressor: usize,
        product: usize,
        vmax: f64,
        decay: f64,
    },
}

#[differentiate]
fn build_network(k: &[f64]) -> Vec<Reaction> {
    let mut network = Vec::new();
    for (s, k) in k.chunks(7).enumerate() {
        let at = |offset: usize| (s + offset) % SPECIES;
        network.push(Reaction::Conversion {
            from: s,
            to: at(1),
            k: k[0],
        });
        network.push(Reaction::Binding {
            a: s,
            b: at(5),
            complex: at(11),
            on: k[1],
            off: k[2],
        });
        network.push(Reaction::Enzymatic {
            enzyme: at(7),
            substrate: s,
            product: at(3),
            kcat: k[3],
            km: k[4],
        });
        network.push(Reaction::Repressed {
            repressor: at(13),
            product: s,
            vmax: k[5],
            decay: k[6],
        });
    }
    network
}

#[differentiate]
fn rates(network: &[Reaction], #[passive] t: f64, c: &[f64]) -> Vec<f64> {
    let daylight = 1.0 + 0.5 * (0.8 * t).sin();
    let mut dc = vec![0.0; c.len()];
    for reaction in network {
        match *reaction {
            Reaction::Conversion { from, to, k } => {
                let flux = k * c[from];
                dc[from] -= flux;
                dc[to] += flux;
            }
            Reaction::Binding {
                a,
                b,
                complex,
                on,
                off,
            } => {
                let flux = on * c[a] * c[b] - off * c[complex];
                dc[a] -= flux;
                dc[b] -= flux;
                dc[complex] += flux;
            }
            Reaction::Enzymatic {
                enzyme,
                substrate,
                product,
                kcat,
                km,
            } => {
                let flux = kcat * c[enzyme] * c[substrate] / (km + c[substrate]);
                dc[substrate] -= flux;
                dc[product] += flux;
            }
            Reaction::Repressed {
                repressor,
                product,
                vmax,
                decay,
            } => {
                dc[product] += daylight * vmax / (1.0 + c[repressor].powi(2)) - decay * c[product];
            }
        }
    }
    dc
}

#[differentiate]
fn rk4_step<F>(rhs: &F, #[passive] t: f64, y: &[f64], #[passive] h: f64) -> Vec<f64>
where
    F: Fn(f64, &[f64]) -> Vec<f64>,
{
    let ahead = |k: &[f64], dt: f64| y.iter().zip(k).map(|(y, k)| y + dt * k).collect::<Vec<_>>();
    let k1 = rhs(t, y);
    let k2 = rhs(t + h / 2.0, &ahead(&k1, h / 2.0));
    let k3 = rhs(t + h / 2.0, &ahead(&k2, h / 2.0));
    let k4 = rhs(t + h, &ahead(&k3, h));
    (0..y.len())
        .map(|i| y[i] + h / 6.0 * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]))
        .collect()
}

fn measurement(species: usize, sample: usize) -> f64 {
    0.8 + 0.2 * (0.4 * sample as f64 + species as f64).sin()
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let (initial, log_k) = x.split_at(SPECIES);
    let constants: Vec<f64> = log_k.iter().map(|v| v.exp()).collect();
    let network = build_network(&constants);
    let rhs = |t: f64, c: &[f64]| rates(&network, t, c);

    let h = 0.01;
    let mut c = initial.to_vec();
    let mut sse = 0.0;
    for step in 0..2000 {
        c = rk4_step(&rhs, step as f64 * h, &c, h);
        if (step + 1) % 50 == 0 {
            sse += c
                .iter()
                .enumerate()
                .map(|(s, c)| (c - measurement(s, step / 50)).powi(2))
                .sum::<f64>();
        }
    }
    sse
}

pub fn input() -> Vec<f64> {
    let initial = (0..SPECIES).map(|s| 0.5 + 0.04 * s as f64);
    let typical = [-0.5, -0.8, -1.0, -0.3, 0.0, -0.9, -1.4];
    initial
        .chain((0..7 * SPECIES).map(|i| typical[i % 7] + 0.5 * (1.3 * i as f64).sin()))
        .collect()
}
