// Shaft power of a pump, with unit newtypes made by a macro.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.02, 0.1, 120.0, 15.0];

macro_rules! quantity { ($($name:ident),*) => {$(
    #[differentiate]
    #[derive(Clone, Copy, PartialEq, PartialOrd)]
    struct $name(f64);
)*}; }

quantity!(Metres, Flow, Watts);
const G: f64 = 9.80665;

#[differentiate]
impl std::ops::Add for Metres {
    type Output = Metres;
    fn add(self, other: Metres) -> Metres {
        Metres(self.0 + other.0)
    }
}

#[differentiate]
fn friction_head(Flow(q): Flow, bore: Metres, length: Metres) -> Metres {
    let v = q / (std::f64::consts::FRAC_PI_4 * bore.0 * bore.0);
    let re = v * bore.0 / 1e-6;
    let factor = if re < 2300.0 {
        64.0 / re
    } else {
        0.25 / (4.5e-5 / (3.7 * bore.0) + 5.74 / re.powf(0.9))
            .log10()
            .powi(2)
    };
    Metres(factor * length.0 / bore.0 * v * v / (2.0 * G))
}

#[differentiate]
fn shaft_power(q: Flow, head: Metres) -> Watts {
    assert!(head > Metres(0.0), "pump runs backwards");
    Watts(998.0 * G * q.0 * head.0 / 0.72)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let q = Flow(x[0]);
    shaft_power(
        q,
        Metres(x[3]) + friction_head(q, Metres(x[1]), Metres(x[2])),
    )
    .0
}
