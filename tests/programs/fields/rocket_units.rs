// Delta-v of a staged rocket, with newtypes for units.
use ad_runtime::differentiate;
use std::iter::Sum;
use std::ops::{Add, Div};

pub const X: &[f64] = &[400.0, 90.0, 290.0, 345.0, 12.0];

#[differentiate]
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Default)]
struct Tonnes(f64);

#[differentiate]
impl Add for Tonnes {
    type Output = Tonnes;
    fn add(self, rhs: Tonnes) -> Tonnes {
        Tonnes(self.0 + rhs.0)
    }
}

#[differentiate]
impl Div for Tonnes {
    type Output = f64;
    fn div(self, rhs: Tonnes) -> f64 {
        self.0 / rhs.0
    }
}

#[differentiate]
impl Sum for Tonnes {
    fn sum<I: Iterator<Item = Self>>(iter: I) -> Self {
        iter.fold(Tonnes::default(), Add::add)
    }
}

#[differentiate]
struct Stage {
    name: String,
    fuel: Tonnes,
    isp: f64,
}

#[differentiate]
impl Stage {
    const G0: f64 = 9.80665;
    fn dry(&self) -> Tonnes {
        Tonnes(0.2 * self.fuel.0.powf(0.8))
    }
    fn wet(&self) -> Tonnes {
        self.dry() + self.fuel
    }
    fn exhaust(&self) -> f64 {
        Self::G0 * self.isp
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let stages: Vec<Stage> = (0..2)
        .map(|i| Stage {
            name: format!("S{}", i + 1),
            fuel: Tonnes(x[i]),
            isp: x[i + 2],
        })
        .collect();
    let payload = Tonnes(x[4]);
    let mut dv = 0.0;
    for (i, stage) in stages.iter().enumerate() {
        let above = stages[i + 1..].iter().map(Stage::wet).sum::<Tonnes>() + payload;
        assert!(
            stage.wet() > above,
            "{} is too light: {:?}",
            stage.name,
            stage.wet()
        );
        dv += stage.exhaust() * ((above + stage.wet()) / (above + stage.dry())).ln();
    }
    dv
}
