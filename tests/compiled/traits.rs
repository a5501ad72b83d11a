//! Methods of traits, and parameters that are known by their bounds.

use std::iter::Sum;
use std::ops::Add;

use ad_runtime::differentiate;

#[differentiate]
#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

#[differentiate]
impl Default for Point {
    fn default() -> Self {
        Self { x: 0.5, y: 2.0 }
    }
}

#[differentiate]
impl From<&[f64]> for Point {
    fn from(pair: &[f64]) -> Self {
        let [x, y]: [f64; 2] = pair.try_into().unwrap();
        Self { x, y: x * y }
    }
}

#[differentiate]
impl From<f64> for Point {
    fn from(angle: f64) -> Self {
        Self {
            x: angle.cos(),
            ..Default::default()
        }
    }
}

#[differentiate]
impl From<Point> for [f64; 2] {
    fn from(point: Point) -> Self {
        [point.y, point.x]
    }
}

#[differentiate]
impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            x: self.x + other.x,
            y: self.y * other.y,
        }
    }
}

#[differentiate]
impl Sum for Point {
    fn sum<I: Iterator<Item = Self>>(items: I) -> Self {
        items.fold(Self::default(), |total, item| total + item)
    }
}

#[differentiate]
fn converts(x: &[f64]) -> f64 {
    let mut s = 1.0;
    for (count, point) in (1u32..).zip(x.windows(2).map(Point::from)) {
        let turned: Point = point.y.into();
        let [a, b]: [f64; 2] = (point + turned).into();
        let weight: f64 = count.into();
        s = s * a + b * weight;
    }
    s
}

#[differentiate]
fn sums_records(x: &[f64]) -> f64 {
    let all: Point = x.windows(2).map(Point::from).sum();
    let some = x
        .iter()
        .filter(|a| **a > 0.0)
        .map(|a| Point::from(a * all.x))
        .sum::<Point>();
    all.y * some.x + some.y
}

#[differentiate]
trait System {
    fn size(&self) -> usize;
    fn rates(&self, state: &[f64], rates: &mut [f64]);
    fn damp(&mut self, factor: f64);
}

#[differentiate]
struct Decay {
    rates: Vec<f64>,
    coupling: f64,
}

#[differentiate]
impl System for Decay {
    fn size(&self) -> usize {
        self.rates.len()
    }

    fn rates(&self, state: &[f64], rates: &mut [f64]) {
        for i in 0..self.size() {
            rates[i] = self.coupling * state[0].sin() - self.rates[i] * state[i];
        }
    }

    fn damp(&mut self, factor: f64) {
        self.coupling *= factor;
        self.rates[0] *= self.rates[1];
    }
}

#[differentiate]
fn step(system: &dyn System, state: &mut [f64]) {
    let mut rates = vec![0.0; system.size()];
    system.rates(state, &mut rates);
    state
        .iter_mut()
        .zip(rates)
        .for_each(|(own, rate)| *own += 0.1 * rate);
}

#[differentiate]
fn integrate<S: System, F>(system: &mut S, mut state: Vec<f64>, mut observe: F)
where
    F: FnMut(&[f64]),
{
    for _ in 0..system.size() + 2 {
        step(system, &mut state);
        system.damp(state[1]);
        observe(&state);
    }
}

#[differentiate]
fn calls_methods(x: &[f64]) -> f64 {
    let mut system = Decay {
        rates: x.to_vec(),
        coupling: x[0],
    };
    let mut rates = vec![0.0; system.size()];
    system.damp(x[2]);
    system.rates(x, &mut rates);
    rates.iter().product()
}

#[differentiate]
fn bounded_parameter(x: &[f64]) -> f64 {
    let mut system = Decay {
        rates: x.to_vec(),
        coupling: x[0],
    };
    let mut loss = 0.0;
    integrate(&mut system, x.to_vec(), |state| loss += state[0] * state[3]);
    loss * system.coupling + system.rates[0]
}

#[differentiate]
fn newton(f: impl Fn(f64) -> f64, slope: impl Fn(f64) -> f64, mut root: f64) -> f64 {
    for _ in 0..6 {
        root -= f(root) / slope(root);
    }
    root
}

#[differentiate]
fn twice(a: f64) -> f64 {
    2.0 * a
}

#[differentiate]
fn two_closures(x: &[f64]) -> f64 {
    newton(|a| a * a - x[0].exp(), twice, 1.0)
        * newton(
            |a| a.exp() * x[1].abs() - 2.0,
            |a| a.exp() * x[1].abs(),
            x[2],
        )
}

#[differentiate]
fn march(mut state: [f64; 2], mut update: impl FnMut(&mut [f64; 2], &mut Vec<f64>) -> f64) -> f64 {
    let (mut log, mut s) = (vec![state[0]], 0.0);
    for _ in 0..5 {
        s += update(&mut state, &mut log) * log[0];
    }
    s * state[1] + log[3]
}

#[differentiate]
fn closure_updates(x: &[f64]) -> f64 {
    march([x[0], x[1]], |state, log| {
        state[1] = state[1] * x[2] + state[0];
        log[0] *= x[3] + 1.0;
        log.push(state[1]);
        state[1].sin()
    })
}

#[differentiate]
fn spread(items: impl IntoIterator<Item = f64>) -> f64 {
    let mut items = items.into_iter();
    let first = items.next().unwrap_or(0.0);
    items.map(|a| (a - first).powi(2)).sum()
}

#[differentiate]
fn iterator_parameter(x: &[f64]) -> f64 {
    spread(x.iter().map(|a| a * x[0])) * spread(vec![x[2], x[1]])
}

#[differentiate]
trait Norm {
    fn norm(&self) -> [f64; 1];
}

#[differentiate]
impl Norm for Point {
    fn norm(&self) -> [f64; 1] {
        [self.x.hypot(self.y)]
    }
}

mod taxicab {
    use super::Point;
    use ad_runtime::differentiate;

    #[differentiate]
    pub trait Norm {
        fn norm(&self) -> [f64; 1];
    }

    #[differentiate]
    impl Norm for Point {
        fn norm(&self) -> [f64; 1] {
            [self.x.abs() + self.y.abs()]
        }
    }

    #[differentiate]
    pub(super) fn length(point: Point) -> f64 {
        point.norm()[0]
    }
}

#[differentiate]
fn namesake_traits(x: &[f64]) -> f64 {
    let points = x.windows(2).map(Point::from);
    points
        .map(|point| point.norm()[0] - 0.5 * taxicab::length(point))
        .sum()
}

#[differentiate]
trait Weighed {
    fn weight(&self, a: f64) -> [f64; 1];
}

#[differentiate]
impl Weighed for Point {
    fn weight(&self, a: f64) -> [f64; 1] {
        [self.x * a]
    }
}

mod far {
    #[ad_runtime::differentiate]
    impl super::Point {
        pub(super) fn weight(&self, a: f64) -> [f64; 1] {
            [self.y + a]
        }
    }
}

#[differentiate]
fn hidden_by_inherent(x: &[f64]) -> f64 {
    x.iter().map(|&a| Point::from(a).weight(a)[0]).sum()
}

#[test]
fn an_inherent_method_in_another_module_comes_first() {
    assert_eq!(hidden_by_inherent_grad(&[1.0, 3.0]), (8.0, vec![1.0, 1.0]));
}

#[differentiate]
impl Point {
    fn origin() -> Self {
        Self { x: 0.0, y: 1.0 }
    }

    fn total(all: &[Self]) -> Self {
        all.iter().copied().fold(Self::origin(), Self::add)
    }
}

#[differentiate]
fn operator_by_name(x: &[f64]) -> f64 {
    let all: Vec<Point> = x.windows(2).map(Point::from).collect();
    let total = Point::total(&all).add(all[0]);
    total.x * total.y
}

crate::agrees! {
    operator_by_name, operator_by_name_grad;
    converts, converts_grad;
    namesake_traits, namesake_traits_grad;
    sums_records, sums_records_grad;
    calls_methods, calls_methods_grad;
    bounded_parameter, bounded_parameter_grad;
    two_closures, two_closures_grad;
    closure_updates, closure_updates_grad;
    iterator_parameter, iterator_parameter_grad;
}
