//! Comparisons, binary searches, and the methods that move items.

use std::cmp::Ordering;

use ad_runtime::differentiate;

const TIED: [[f64; 4]; 2] = [[0.5, -0.5, 0.5, -0.5], [0.25, 0.25, 0.25, 1.0]];

#[differentiate]
fn weighted(items: &[f64]) -> f64 {
    items.iter().fold(0.0, |s, a| 0.9 * s + a)
}

#[differentiate]
fn sorts(x: &[f64]) -> f64 {
    let mut v: Vec<f64> = (0..70).map(|i| x[i * i % 7 % 4]).collect();
    let before = v[0] * v[1];
    v.sort_by(|a, b| b.abs().partial_cmp(&a.abs()).unwrap());
    let mut short = [x[0], x[1], x[2]];
    short.sort_by(f64::total_cmp);
    weighted(&v) * before + short[0] * short[1]
}

#[differentiate]
fn sorts_positions(x: &[f64]) -> f64 {
    let mut order: Vec<usize> = (0..x.len()).collect();
    order.sort_by(|&i, &j| x[i].partial_cmp(&x[j]).unwrap_or(Ordering::Equal).reverse());
    let mut pairs: Vec<(usize, f64)> = order.iter().map(|&i| (i % 2, x[i] * i as f64)).collect();
    pairs.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    pairs[1..].sort_by_key(|pair| 1 - pair.0);
    pairs.iter().fold(1.0, |s, pair| s.sin() + pair.1)
}

#[differentiate]
fn searches(x: &[f64]) -> f64 {
    let knots: Vec<f64> = (0..9).map(|i| x[0] + f64::from(i / 3)).collect();
    let mut s: f64 = 1.0;
    for (step, a) in x.iter().enumerate() {
        let piece = match knots.binary_search_by(|knot| knot.partial_cmp(a).expect("a number")) {
            Ok(i) => i,
            Err(i) => i.saturating_sub(1),
        };
        let found = knots[..2 * step].binary_search_by(|knot| knot.total_cmp(&(a + 1.0)));
        let (Ok(either) | Err(either)) = found;
        s = s.cos() * knots[piece] + (piece + 2 * either + found.unwrap_or_else(|i| i + 7)) as f64;
    }
    s
}

#[differentiate]
fn matches_an_ordering(x: &[f64]) -> f64 {
    let mut s = x[0];
    for a in x {
        s = match a.partial_cmp(&s) {
            Some(Ordering::Less) => s * a,
            Some(Ordering::Equal) | None => s.sin(),
            Some(Ordering::Greater) => s + a,
        };
    }
    s
}

#[differentiate]
fn moves_items(x: &[f64]) -> f64 {
    let mut v = [x, x].concat();
    for (i, a) in x.iter().enumerate() {
        v.rotate_left(i);
        v[0] *= v[1] + a;
        v[1..].rotate_right(2);
        v.copy_within(i..i + 3, 2);
    }
    let mut more = Vec::from(x);
    more.retain(|a| *a > 0.0);
    v.append(&mut more);
    weighted(&v) + more.len() as f64
}

#[differentiate]
fn borrows_an_end(x: &[f64]) -> f64 {
    let (mut v, mut best): (Vec<f64>, Option<f64>) = (Vec::new(), None);
    for (i, &a) in x.iter().enumerate() {
        if let Some(last) = v.last_mut() {
            *last *= a;
        }
        if let Some((first, rest)) = v.split_first_mut() {
            *first += weighted(rest);
        }
        v.push(a);
        *v.first_mut().unwrap() -= a * a;
        if let Some(item) = v.get_mut(3 - i) {
            *item = item.sin();
        }
        match best.as_mut() {
            Some(best) => *best *= a,
            None => best = Some(a),
        }
    }
    weighted(&v) * best.take().unwrap() + best.or(v.pop()).unwrap()
}

crate::agrees! {
    sorts, sorts_grad at super::TIED;
    sorts_positions, sorts_positions_grad at super::TIED;
    searches, searches_grad at super::TIED;
    matches_an_ordering, matches_an_ordering_grad;
    moves_items, moves_items_grad;
    borrows_an_end, borrows_an_end_grad;
}

#[differentiate]
fn sorts_unstably(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    v.sort_unstable_by(|a, b| a.abs().total_cmp(&b.abs()));
    weighted(&v)
}

#[test]
fn an_unstable_sort_leaves_equals_as_std_does() {
    let x: Vec<f64> = (0..300).map(|i| f64::from(i * 37 % 11 - 5)).collect();
    assert_eq!(sorts_unstably_grad(&x).0, sorts_unstably(&x));
    assert!(crate::was_compiled());
}
