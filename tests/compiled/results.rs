//! Results that are looked at, chains of `let`s, and less usual patterns.

use ad_runtime::differentiate;

#[derive(Clone, Debug)]
struct Negative;

#[differentiate]
fn root(a: f64) -> Result<f64, Negative> {
    if a < 0.0 {
        return Err(Negative);
    }
    Ok(a.sqrt())
}

#[differentiate]
fn recovers(x: &[f64]) -> f64 {
    let mut s = 1.0;
    for &a in x {
        s *= match root(a) {
            Ok(root) if root > 0.9 => root,
            Ok(root) => root * s,
            Err(_) => a.cos(),
        };
        let other = root(a - 0.5);
        s += if other.is_ok() { 1.0 } else { a } * other.unwrap_or(s);
        s -= root(-a).ok().map_or(0.0, |root| root * a) + root(s).unwrap_or_else(|_| a.exp());
        let Ok(last) = root(a * x[0]) else { continue };
        s += last;
    }
    s
}

#[differentiate]
fn lagged(x: &[f64], i: usize) -> Result<f64, Negative> {
    let before = i.checked_sub(1).ok_or(Negative)?;
    Ok(x[i] * x.get(before).ok_or(Negative)?)
}

#[differentiate]
fn chains(x: &[f64]) -> f64 {
    let mut s = x[0];
    for i in 0..x.len() {
        if let Ok(product) = lagged(x, i)
            && product < 0.0
            && let Some(next) = x.get(i + 1)
        {
            s *= product + next;
        } else {
            s = s.sin();
        }
    }
    let mut stack = x.to_vec();
    while let Some(top) = stack.pop()
        && top > -0.5
    {
        s = s * top + 1.0;
    }
    s
}

#[differentiate]
fn integer_methods(x: &[f64]) -> f64 {
    let mut s = 1.0;
    for i in 0..x.len() {
        let mirrored = i.reverse_bits() >> (usize::BITS - x.len().trailing_zeros());
        let near = i
            .checked_add_signed(-1)
            .unwrap_or((i as isize - 2).unsigned_abs());
        if i.is_multiple_of(2) {
            s *= x[mirrored];
        }
        s += x[near] * x[std::cmp::min(i.next_power_of_two(), 3)];
    }
    s
}

#[differentiate]
enum Shape {
    Dot,
    Disc(f64),
    Band { width: f64, length: f64 },
}

#[differentiate]
fn imported_variants(x: &[f64]) -> f64 {
    use Shape::*;
    let shapes = [
        Disc(x[0]),
        Dot,
        Band {
            width: x[1],
            length: x[2],
        },
        Disc(x[3]),
        Dot,
    ];
    let mut s = 1.0;
    for shape in &shapes {
        s *= match shape {
            Disc(size) | Band { width: size, .. } if *size > 0.5 => size * size,
            Disc(size) | Band { length: size, .. } => size.exp(),
            Dot => 2.0,
        };
    }
    s
}

crate::agrees! {
    imported_variants, imported_variants_grad;
    recovers, recovers_grad;
    chains, chains_grad;
    integer_methods, integer_methods_grad;
}
