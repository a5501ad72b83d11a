//! Iterators that are stepped, and those whose length is not known beforehand.

use std::iter::{once, repeat, repeat_n, successors};

use ad_runtime::differentiate;

#[differentiate]
fn parses_parameters(x: &[f64]) -> f64 {
    let mut all = x.iter().map(|a| a.sin());
    let mut take = |count: usize| all.by_ref().take(count).collect::<Vec<f64>>();
    let (first, none, second) = (take(1), take(0), take(2));
    let last = all.next().unwrap();
    first[0] * second[1] + second[0] * last + none.len() as f64 + all.next().unwrap_or(3.0)
}

#[differentiate]
fn head_and_rest(x: &[f64]) -> f64 {
    let mut items = x.iter();
    let mut s = *items.next().unwrap();
    for a in items.rev() {
        s = s.cos() * a;
    }
    let mut positive = x.iter().filter(|a| **a > 0.0);
    while let Some(a) = positive.next() {
        s = s * a + positive.next().map_or(1.0, |b| b * b);
    }
    s
}

#[differentiate]
fn stops_and_goes_on(x: &[f64]) -> f64 {
    let mut items = x.iter().chain(x).copied();
    let mut s = items.nth(1).unwrap();
    for a in &mut items {
        s *= a;
        if a < 0.0 {
            break;
        }
    }
    s * items.find(|a| *a > 0.5).unwrap_or(2.0)
        + items.clone().sum::<f64>() * items.last().unwrap_or(s)
}

#[differentiate]
fn scans(x: &[f64]) -> f64 {
    let sums: Vec<f64> = x
        .iter()
        .scan(0.0, |sum, a| {
            *sum += a * a;
            (*sum < 2.5).then_some(*sum)
        })
        .collect();
    let late: f64 = x.iter().skip_while(|a| **a > 0.0).skip(1).take(2).product();
    let roots: f64 = x
        .iter()
        .map_while(|a| (*a > -0.35).then(|| (a + 1.0).sqrt()))
        .sum();
    sums.iter().product::<f64>() * late + roots
}

#[differentiate]
fn endless_sources(x: &[f64]) -> f64 {
    let powers = successors(Some(1.0), |power| Some(power * x[0]));
    let series: f64 = powers.zip(x).map(|(power, a)| power * a).sum();
    let ring: f64 = x
        .iter()
        .zip(x.iter().cycle().skip(1))
        .map(|(a, b)| a * b)
        .sum();
    let padded = once(x[3]).chain(repeat_n(x[1], 2)).chain(repeat(0.5));
    series * ring + x.iter().zip(padded).map(|(a, b)| a * b).sum::<f64>()
}

#[differentiate]
fn sieves(x: &[f64]) -> f64 {
    let large = || x.iter().filter(|a| a.abs() > 0.38);
    let pairs: f64 = x.iter().zip(large()).map(|(a, b)| a * b.exp()).sum();
    let found = x
        .iter()
        .find_map(|a| (*a < 0.0).then(|| a * a))
        .unwrap_or_default();
    let most = x.iter().map(|a| (a.abs() * 2.0) as usize).max().unwrap();
    pairs * large().rev().fold(1.0, |s, a| s * 0.5 + a) + found * x[most]
}

#[differentiate]
fn soft(a: f64) -> f64 {
    a.exp().ln_1p()
}

#[differentiate]
fn zips_calls(x: &[f64]) -> f64 {
    let terms = x.iter().map(|a| soft(*a)).zip(&x[1..]).skip(1);
    terms.map(|(a, b)| a * b).sum()
}

#[differentiate]
fn partitions(x: &[f64]) -> f64 {
    let (gains, losses): (Vec<f64>, Vec<f64>) = x.iter().copied().partition(|a| *a > 0.0);
    gains.iter().product::<f64>() * losses[0]
}

crate::agrees! {
    partitions, partitions_grad;
    parses_parameters, parses_parameters_grad;
    head_and_rest, head_and_rest_grad;
    stops_and_goes_on, stops_and_goes_on_grad;
    scans, scans_grad;
    endless_sources, endless_sources_grad;
    sieves, sieves_grad;
    zips_calls, zips_calls_grad;
}

thread_local!(static CALLS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });

fn note_call() {
    CALLS.set(CALLS.get() + 1);
}

#[differentiate]
fn noted(a: f64) -> f64 {
    note_call();
    a * a
}

#[differentiate]
fn skips_effects(x: &[f64]) -> f64 {
    x.iter().map(|a| noted(*a)).skip(2).sum()
}

#[differentiate]
fn takes_effects(x: &[f64]) -> f64 {
    let squares = x.iter().map(|a| noted(*a));
    x[1..].iter().zip(squares).take(2).map(|(a, b)| a * b).sum()
}

#[differentiate]
fn takes_effects_backwards(x: &[f64]) -> f64 {
    x.iter().map(|a| noted(*a)).take(2).rev().sum()
}

#[test]
fn effects_of_items_that_are_left_out_are_those_of_std() {
    let calls = |run: &dyn Fn(&[f64]) -> f64| (run(&[1.0, 2.0, 3.0, 4.0]), CALLS.take());
    assert_eq!(calls(&|x| takes_effects_grad(x).0), calls(&takes_effects));
    assert!(crate::was_compiled());
    assert_eq!(
        calls(&|x| takes_effects_backwards_grad(x).0),
        calls(&takes_effects_backwards)
    );
}

#[test]
fn a_callee_with_effects_runs_for_skipped_items() {
    assert_eq!(skips_effects_grad(&[1.0, 2.0, 3.0]).1, [0.0, 0.0, 6.0]);
    assert_eq!(CALLS.get(), 3);
}

#[differentiate]
fn zips_a_lent_iterator(x: &[f64]) -> f64 {
    let (mut rest, mut total) = (x.iter(), 0.0);
    for count in 1..x.len() {
        for (a, b) in x[..count].iter().zip(&mut rest) {
            total += a * b.sin() * count as f64;
        }
    }
    total
}

crate::agrees! {
    zips_a_lent_iterator, zips_a_lent_iterator_grad;
}
