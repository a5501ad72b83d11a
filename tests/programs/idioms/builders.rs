// Builders, associated types, generic traits and conversions.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

#[differentiate]
trait System {
    type State: Clone;
    const NAME: &'static str;
    fn rate(&self, s: &Self::State) -> Self::State;
    fn start() -> Self::State
    where
        Self: Sized;
    fn advance(&self, s: Self::State, k: &Self::State, h: f64) -> Self::State;
}
#[differentiate]
trait Metric<T> {
    fn distance(&self, a: T, b: T) -> f64;
}
#[differentiate]
#[derive(Debug, Clone, Default)]
struct Decay {
    rate: f64,
    floor: Option<f64>,
    label: String,
}
#[differentiate]
impl Decay {
    fn rate_of(mut self, rate: impl Into<f64>) -> Self {
        self.rate = rate.into();
        self
    }
    fn floor(self, floor: f64) -> Self {
        Self {
            floor: Some(floor),
            ..self
        }
    }
    fn label(&mut self, label: &str) -> &mut Self {
        self.label = label.to_owned();
        self
    }
}
#[differentiate]
impl System for Decay {
    type State = [f64; 2];
    const NAME: &'static str = "decay";
    fn rate(&self, s: &[f64; 2]) -> [f64; 2] {
        s.map(|v| -self.rate * v.max(self.floor.unwrap_or(0.0)))
    }
    fn start() -> [f64; 2] {
        [1.0, 0.5]
    }
    fn advance(&self, s: [f64; 2], k: &[f64; 2], h: f64) -> [f64; 2] {
        [s[0] + h * k[0], s[1] + h * k[1]]
    }
}
#[differentiate]
impl Metric<[f64; 2]> for Decay {
    fn distance(&self, a: [f64; 2], b: [f64; 2]) -> f64 {
        (a[0] - b[0]).hypot(a[1] - b[1])
    }
}
#[differentiate]
impl From<(f64, f64)> for Decay {
    fn from((rate, floor): (f64, f64)) -> Self {
        Decay::default().rate_of(rate).floor(floor)
    }
}
#[differentiate]
fn run<S: System>(system: &S, h: f64) -> S::State {
    assert!(!S::NAME.is_empty());
    let mut s = S::start();
    for _ in 0..3 {
        let k = system.rate(&s);
        s = system.advance(s, &k, h);
    }
    s
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut a = Decay::default().rate_of(x[0]).floor(0.1);
    a.label("a").rate += x[2];
    let b: Decay = (x[1], 0.0).into();
    let c = Decay::from((0.3, 0.0)).rate_of(2u8);
    a.distance(run(&a, 0.1), run(&b, x[3] / 10.0))
        + <Decay as Metric<[f64; 2]>>::distance(&c, run(&c, x[0] / 9.0), [0.0; 2])
}
