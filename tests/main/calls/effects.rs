//! Reads and writes keep their order.

use super::geometry::Vec3;
use ad_runtime::differentiate;

#[differentiate]
fn overwritten_operands(x: &[f64]) -> f64 {
    let (mut a, b) = (Vec3::at(x, 0), Vec3::at(x, 3));
    a = a.cross(b);
    a += a.cross(b);
    a.rotate();
    let seen = &a;
    a = seen.cross(b) + *seen;
    a.dot(b) + a.x * a.z
}

#[differentiate]
fn same_element(x: &[f64]) -> f64 {
    let mut all = [Vec3::at(x, 0), Vec3::at(x, 3)];
    for (i, j) in [(0_usize, 1_usize), (1, 1), (0, 0)] {
        all[i] += all[j].cross(Vec3::at(x, 1));
    }
    all[0].dot(all[1])
}

#[differentiate]
fn exchange(a: &mut f64, b: &mut f64) -> f64 {
    let kept = *a;
    *a = *b;
    *b = kept * *a;
    kept
}

#[differentiate]
fn two_targets(x: &[f64]) -> f64 {
    let (mut a, mut b) = (x[0] * x[1], x[2]);
    let first = exchange(&mut a, &mut b) * a + b;
    let second = a * exchange(&mut b, &mut a);
    first * a + second * b
}

fn next(counter: &mut usize) -> usize {
    *counter += 1;
    *counter
}

fn stretch(vector: &mut Vec3) -> f64 {
    vector.x *= 2.0;
    vector.x
}

#[differentiate]
fn passive_effects(x: &[f64]) -> f64 {
    let (mut i, mut fixed) = (0, Vec3::new(1.0, 2.0, 3.0));
    let mut all = [
        Vec3::UP,
        Vec3::at(x, 0),
        Vec3::at(x, 1),
        Vec3::at(x, 2),
        Vec3::at(x, 3),
    ];
    let first = (all[i] + all[next(&mut i)] + all[i]).dot(Vec3::at(x, next(&mut i)));
    let second = (fixed + stretch(&mut fixed) * all[1]).dot(fixed + all[i]);
    all[i] += next(&mut i) as f64 * all[1];
    first * second + all[2].dot(all[3]) * i as f64
}

#[differentiate]
fn place_first(x: &[f64]) -> f64 {
    let (mut values, mut i) = (x.to_vec(), 0);
    values[i] += &(x[1] * x[next(&mut i)]);
    values[i] += x[2] * x[next(&mut i)];
    values[0] + 5.0 * values[1] + 7.0 * values[2]
}

#[differentiate]
fn late_closure(a: f64, b: f64) -> f64 {
    let mut scale = a;
    let scaled = move |v: f64| scale * v;
    scale *= b;
    let mut total = 0.0;
    let running = [a, b].map(|v| {
        total += v;
        total
    });
    scaled(b) + scale * running[1]
}

#[differentiate]
fn closures(x: &[f64]) -> f64 {
    late_closure(x[0], x[1]) * x[2]
}

#[differentiate]
fn pair(values: &[f64]) -> [f64; 2] {
    [values[1] * values[1..][1], values[0] * values.len() as f64]
}

#[differentiate]
fn own_slices(x: &[f64]) -> f64 {
    let mut values = [x[0] * x[1], x[2], x[3], x[4]];
    let mut total = 0.0;
    for i in 0..2 {
        values[i] += Vec3::at(&values[i..=i + 2], 0).norm();
        total += pair(&values[i..])[i];
    }
    total * values[1]
}

#[differentiate]
fn rows(values: [f64; 2]) -> [[f64; 2]; 2] {
    values.map(|value| {
        let mut scale = value;
        let row = std::array::from_fn(|i| scale * (i + 1) as f64);
        scale *= 2.0;
        assert!(scale != 0.0);
        row
    })
}

#[differentiate]
fn first_squares(values: &[f64]) -> f64 {
    (0..8).map(|i| values[i] * values[i]).take(3).sum()
}

#[differentiate]
fn early(v: f64, case: usize) -> f64 {
    let is_large = match case {
        0 => return v,
        _ => v > 1.0,
    };
    if is_large || if case == 1 { return 2.0 * v } else { false } {
        return v * v;
    }
    3.0 * v
}

#[differentiate]
fn after_early(v: f64) -> f64 {
    10.0 * early(v, 0) * early(v, 1)
}

#[differentiate]
fn timing(x: &[f64]) -> f64 {
    let table = rows([x[0], x[1]]);
    table[0][0] * table[1][1] + first_squares(x) * after_early(x[2])
}

agrees!(
    place_first,
    timing,
    own_slices,
    overwritten_operands,
    same_element,
    two_targets,
    passive_effects,
    closures
);
