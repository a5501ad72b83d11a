//! Items that reverse code reads again after it has put them back, and arrays inside lists.

use ad_runtime::{differentiate, last_stats};

#[differentiate]
fn eliminate(rows: &mut [f64], width: usize) {
    for column in 0..width {
        rows[width + column] -= 0.5 * rows[column] * rows[(column + 1) % width];
    }
}

#[differentiate]
fn in_place(x: &[f64]) -> f64 {
    let mut rows = x.to_vec();
    for turn in 0..3 {
        eliminate(&mut rows, 2);
        for i in 1..rows.len() {
            let before = rows[i - 1];
            rows[i] *= before.cos();
            let after = rows[i - 1] * rows[i];
            rows[i - 1] = (after * rows[turn]).sin();
            rows[0] += before * after * rows[i];
        }
    }
    rows.iter().map(|value| value * value).sum()
}

#[differentiate]
fn scale(values: &mut [f64], factor: f64) -> f64 {
    values.iter_mut().for_each(|value| *value *= factor);
    values[0] * factor
}

#[differentiate]
fn slices_of_rows(x: &[f64]) -> f64 {
    let (mut long, mut short) = ([[0.5; 40]; 2], vec![[x[0], x[1], x[2]]; 2]);
    let mut total = 0.0;
    for (i, &factor) in x.iter().enumerate() {
        total += scale(&mut long[i % 2], factor) * scale(&mut short[i % 2][1..], factor);
        short[0][..2].copy_from_slice(&x[i % 3..][..2]);
        total += short[1]
            .windows(2)
            .map(|pair| pair[0] * pair[1])
            .sum::<f64>();
    }
    for (old, new) in long
        .iter_mut()
        .flatten()
        .zip(short.iter().flatten())
        .skip(2)
    {
        *old *= new;
    }
    total + long[0][2] * long[0][5] + long[1][39]
}

#[differentiate]
#[derive(Clone, Copy)]
struct Turn {
    cosine: f64,
    rest: (f32, [f64; 2]),
}

#[differentiate]
impl Turn {
    const NONE: Self = Self {
        cosine: 1.0,
        rest: (0.5, [0.25, 2.0]),
    };
}

#[differentiate]
fn constants_in_a_loop(x: &[f64]) -> f64 {
    let mut total = 0.0;
    for &angle in x {
        let mut turn = Turn::NONE;
        turn.cosine *= angle.cos();
        turn.rest.1[0] += total * f64::from(turn.rest.0);
        total += turn.cosine * turn.rest.1[0] * turn.rest.1[1];
    }
    total
}

#[differentiate]
fn options_and_rests(x: &[f64]) -> f64 {
    let mut links = [Some(x[0]), None, Some(x[2])];
    let mut total = 0.0;
    for (i, &value) in x.iter().enumerate() {
        links.iter_mut().flatten().for_each(|link| *link *= value);
        let known = Some(links[i % 3])
            .filter(|_| i.checked_sub(1) != Some(1))
            .flatten();
        let [first, rest @ .., _] = [value, total, known.or_else(|| links[0]).unwrap(), 1.0];
        total += first * rest[0] + rest[1] + known.iter().copied().fold(value, std::ops::Mul::mul);
    }
    total
}

crate::agrees! {
    in_place, in_place_grad;
    slices_of_rows, slices_of_rows_grad;
    constants_in_a_loop, constants_in_a_loop_grad;
    options_and_rests, options_and_rests_grad;
}

#[differentiate]
fn eliminated(x: &[f64]) -> f64 {
    let mut rows = x.to_vec();
    eliminate(&mut rows, x.len() / 2);
    rows[x.len() - 1]
}

#[test]
fn an_update_in_place_saves_only_what_it_overwrites() {
    let _ = eliminated_grad(&[0.5; 2000]);
    let words = last_stats().argument_bytes / size_of::<f64>();
    assert!((1000..1010).contains(&words), "{words} words");
}

#[test]
fn a_constant_struct_takes_no_memory() {
    let lists = |count| {
        let _ = constants_in_a_loop_grad(&vec![0.5; count]);
        last_stats().statement_bytes - count * size_of::<f64>()
    };
    assert_eq!(lists(100), lists(1));
}
