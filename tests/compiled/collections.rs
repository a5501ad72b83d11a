//! Queues, boxed slices, and less usual ways to take lists apart.

use std::collections::VecDeque;

use ad_runtime::differentiate;

#[differentiate]
#[derive(Clone, Debug, Default, PartialEq)]
struct Filter {
    taps: Box<[f64]>,
    window: VecDeque<f64>,
}

#[differentiate]
impl Filter {
    fn feed(&mut self, sample: f64) -> f64 {
        self.window.push_back(sample);
        if self.window.len() > self.taps.len() {
            self.taps[0] += 0.1 * self.window.pop_front().unwrap();
        }
        self.window
            .iter()
            .rev()
            .zip(self.taps.iter())
            .map(|(a, tap)| a * tap)
            .sum()
    }
}

#[differentiate]
fn filters(x: &[f64]) -> f64 {
    let mut filter = Filter {
        taps: x[..3].iter().map(|a| a.sin()).collect(),
        window: VecDeque::new(),
    };
    let mut s = x[3];
    for i in 0..20 {
        s = filter.feed(s.cos() * x[i % 4]);
    }
    let (copy, old) = (filter.clone(), std::mem::take(&mut filter));
    s * old.window[1] + copy.window.back().unwrap() * copy.taps[0] + filter.window.len() as f64
}

#[test]
fn a_queue_goes_in_and_comes_back() {
    let mut filter = Filter {
        taps: Box::new([2.0, 3.0]),
        window: [5.0, 7.0].into(),
    };
    let mut expected = filter.clone();
    let (value, (own, sample)) = filter.feed_grad(11.0);
    assert!(crate::was_compiled());
    assert_eq!((value, &filter), (expected.feed(11.0), &expected));
    assert_eq!(
        (&own.taps[..], own.window[1], sample),
        (&[11.0, 7.0][..], 3.0, 2.5)
    );
}

#[differentiate]
fn takes_apart(x: &[f64]) -> f64 {
    let [first, middle @ .., last] = x else {
        panic!("too short");
    };
    let mut v = middle.repeat(3);
    let boxed = v.split_off(4).into_boxed_slice();
    let mut s = first * last * boxed[1];
    for start in 0..6 {
        s += match v.get(start..start + 2) {
            Some(pair) => pair[0] * pair[1],
            None => s.sin(),
        };
    }
    s
}

#[differentiate]
fn alternates(x: &[f64]) -> f64 {
    let (mut even, mut odd) = (x.to_vec(), vec![0.0; 4]);
    for step in 0..5 {
        let (from, to) = if step % 2 == 0 {
            (&even, &mut odd)
        } else {
            (&odd, &mut even)
        };
        for i in 0..4 {
            to[i] = from[i] * from[(i + 1) % 4] + 0.5;
        }
    }
    even[0] * odd[1]
}

#[differentiate]
fn moves_a_copy(x: &[f64]) -> f64 {
    let mut scale = x[0];
    scale *= x[1];
    let scaled = move |a: f64| scale * a;
    scale += x[2];
    x.iter().map(|&a| scaled(a * a)).sum::<f64>() * scale
}

struct Reading {
    sensor: usize,
    weight: f64,
}

struct Source(usize);

impl Source {
    fn readings(&mut self) -> impl Iterator<Item = Reading> + '_ {
        (0..5).map(|i| {
            self.0 += i;
            Reading {
                sensor: self.0 % 4,
                weight: self.0 as f64,
            }
        })
    }
}

#[differentiate]
fn plain_iterators(x: &[f64]) -> f64 {
    let (mut source, mut s) = (Source(1), 1.0_f64);
    for reading in source.readings() {
        s = s.sin() + x[reading.sensor] * reading.weight;
    }
    let some: f64 = source.readings().take(3).map(|own| x[own.sensor] * s).sum();
    some * source
        .readings()
        .zip(x)
        .map(|(own, a)| own.weight * a)
        .sum::<f64>()
}

crate::agrees! {
    filters, filters_grad;
    takes_apart, takes_apart_grad;
    alternates, alternates_grad;
    moves_a_copy, moves_a_copy_grad;
    plain_iterators, plain_iterators_grad;
}
