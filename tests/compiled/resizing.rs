//! Vectors that shrink and grow, after reverse code has come to need their items.

use ad_runtime::differentiate;

#[differentiate]
fn pops_and_pushes(x: &[f64]) -> f64 {
    let mut stack = x.to_vec();
    let mut total = 0.0;
    while let Some(top) = stack.pop() {
        total += top * top * stack.iter().product::<f64>();
        if stack.len() == 2 && total < 90.0 {
            stack.push(top.sin());
            total += 100.0;
        }
    }
    total
}

#[differentiate]
fn inserts_and_removes(x: &[f64]) -> f64 {
    let mut items = x.to_vec();
    for turn in 0..5 {
        let taken = items.remove(turn % 4);
        items.insert((3 * turn) % 4, taken * items[0]);
        items.reverse();
    }
    items[0] + 2.0 * items[1] * items[3] + items[2].cos()
}

#[differentiate]
fn resizes(x: &[f64]) -> f64 {
    let mut items = x.to_vec();
    let mut total = 0.0;
    for length in [6, 1, 3] {
        items.resize(length, items[0] * x[1]);
        total += items.iter().map(|item| item.sin()).sum::<f64>();
        items.truncate(2);
    }
    let rest = std::mem::take(&mut items);
    total * rest[1] + items.len() as f64
}

#[differentiate]
fn square_each(items: &mut [f64]) {
    items.iter_mut().for_each(|item| *item *= *item);
}

#[differentiate]
fn slices_of_a_short_array(x: &[f64]) -> f64 {
    let mut short = [1.0; 3];
    square_each(&mut short);
    short[..2].copy_from_slice(&x[..2]);
    square_each(&mut short[1..]);
    short[0] * short[1] + short[2]
}

crate::agrees! {
    pops_and_pushes, pops_and_pushes_grad;
    inserts_and_removes, inserts_and_removes_grad;
    resizes, resizes_grad;
    slices_of_a_short_array, slices_of_a_short_array_grad;
}

#[differentiate]
fn deep_stack(x: &[f64]) -> f64 {
    let (mut stack, mut marks) = (vec![x[0]; 500], vec![1_usize]);
    let mut total = 0.0;
    for turn in 0..500 {
        let (top, mark) = (stack.pop().unwrap(), marks.pop().unwrap());
        total += top * stack[turn % 400] * x[mark];
        stack.push((top * x[1]).sin());
        stack.push(x[2]);
        marks.push(turn % 4);
        total += stack[499] * stack[500];
        stack.truncate(499);
        stack.push(top.cos() * x[3]);
    }
    total
}

crate::agrees! {
    deep_stack, deep_stack_grad;
}

#[test]
fn a_stack_reuses_its_room() {
    let _ = deep_stack_grad(&crate::POINTS[0]);
    assert!(ad_runtime::last_stats().statement_bytes < 20_000);
}
