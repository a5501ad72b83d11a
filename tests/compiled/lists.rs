//! Items that are overwritten after they were read, and lists that share items.

use ad_runtime::differentiate;

#[differentiate]
fn in_place_recurrence(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    for _ in 0..3 {
        for i in 1..v.len() {
            v[i] = (v[i] * v[i - 1]).sin();
        }
    }
    v[3] * v[1]
}

#[differentiate]
fn double_buffer(x: &[f64]) -> f64 {
    let (mut now, mut next) = (x.to_vec(), vec![0.0; 4]);
    for _ in 0..3 {
        for i in 0..4 {
            next[i] = now[i] * now[(i + 1) % 4] + 0.5;
        }
        std::mem::swap(&mut now, &mut next);
    }
    now[0] * next[1]
}

#[differentiate]
fn cleared_and_refilled(x: &[f64]) -> f64 {
    let mut v = Vec::new();
    let mut s = x[0];
    for turn in 1..4 {
        v.clear();
        for a in &x[..turn] {
            v.push(a * s);
        }
        s += v[0] * v[turn - 1];
    }
    s
}

#[differentiate]
fn clone_is_separate(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    let old = v.clone();
    for i in 0..4 {
        v[i] *= old[3 - i] * v[0];
    }
    v[3] * old[0] * v[0]
}

#[differentiate]
fn elimination(x: &[f64]) -> f64 {
    let mut a = vec![vec![0.0; 3]; 3];
    for i in 0..3 {
        for j in 0..3 {
            a[i][j] = x[(i + 2 * j) % 4] + (i * j) as f64;
        }
    }
    let mut det = 1.0;
    for k in 0..3 {
        let mut pivot = k;
        for i in k..3 {
            if f64::abs(a[i][k]) > f64::abs(a[pivot][k]) {
                pivot = i;
            }
        }
        a.swap(k, pivot);
        det *= a[k][k];
        for i in k + 1..3 {
            let factor = a[i][k] / a[k][k];
            for j in k..3 {
                a[i][j] -= factor * a[k][j];
            }
        }
    }
    det
}

#[differentiate]
fn positions_from_a_list(x: &[f64]) -> f64 {
    let mut order: Vec<usize> = vec![2, 0, 3, 1];
    let mut v = x.to_vec();
    for i in 0..4 {
        v[order[i]] *= v[order[0]].sin();
        order.swap(0, i);
        order[i] = (order[i] + 1) % 4;
    }
    v.iter().map(|a| a * a).sum()
}

#[differentiate]
fn halves(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    for _ in 0..2 {
        let (low, high) = v.split_at_mut(2);
        for i in 0..2 {
            low[i] *= high[i];
            high[1 - i] *= low[i];
        }
    }
    v[0] * v[3] + v[1] * v[2]
}

#[differentiate]
fn filled_after_reading(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    let mut s = 0.0;
    for i in 0..3 {
        s += v[i] * v[i + 1];
        v[i..].fill(s);
    }
    s * v[0]
}

#[differentiate]
fn swap_with_itself(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    for i in 0..4 {
        v.swap(i, 2);
        v[i] *= v[2];
    }
    v[0] + v[1] * v[2] + v[3]
}

#[differentiate]
fn arrays_are_copied(x: &[f64]) -> f64 {
    let mut a = [[x[0], x[1]], [x[2], x[3]]];
    for i in 0..4 {
        let old = a;
        a[i % 2] = old[1 - i % 2];
        a[0][i / 2] *= old[0][0];
    }
    a[0][0] * a[1][1] + a[0][1]
}

#[differentiate]
fn long_array(x: &[f64]) -> f64 {
    let mut a = [x[0]; 100];
    for i in 1..100 {
        a[i] = (a[i - 1] * x[i % 4]).cos();
    }
    let old = a;
    a[99] *= a[98];
    a[99] * old[99]
}

/// The value on the right is worked out before the position on the left.
#[differentiate]
fn order_of_an_assignment(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    let mut k = 0;
    for _ in 0..3 {
        v[{
            k += 1;
            k
        }] = v[k] * v[k + 1];
    }
    v[3]
}

#[differentiate]
fn multiply_into(out: &mut [f64], a: &[f64], b: &[f64]) {
    for i in 0..out.len() {
        out[i] = out[i].sin() + a[i] * b[3 - i];
    }
}

#[differentiate]
fn one_list_for_two_parameters(x: &[f64]) -> f64 {
    let (mut a, mut b) = (x.to_vec(), x.to_vec());
    multiply_into(&mut a, &b, &b);
    multiply_into(&mut b, &a, &a);
    multiply_into(&mut a, &b, x);
    a[0] * b[1] + a[2]
}

#[differentiate]
fn larger<'a>(a: &'a [f64], b: &'a [f64]) -> &'a [f64] {
    if a[0] > b[0] { a } else { b }
}

#[differentiate]
fn returned_borrow(x: &[f64]) -> f64 {
    let mut v = vec![x[1], x[2]];
    for i in 0..5 {
        let chosen = larger(&v, x);
        let t = chosen[0] * chosen[1];
        v[i % 2] = t + 0.5;
    }
    v[0] * v[1]
}

#[differentiate]
fn advance(state: &mut Vec<f64>, time: &mut f64) -> f64 {
    for a in state.iter_mut() {
        *a *= *time;
        *time += *a;
    }
    state.push(*time);
    state[0] * *time
}
#[differentiate(compile = false)]
fn advance_taped(state: &mut Vec<f64>, time: &mut f64) -> f64 {
    advance(state, time)
}

#[test]
fn mutable_arguments_are_written_back() {
    let [mut plain, mut compiled, mut taped] = [(); 3].map(|()| (vec![0.5, -1.5], 0.7));
    let expected = advance(&mut plain.0, &mut plain.1);
    let (_, slopes) = advance_taped_grad(&mut taped.0, &mut taped.1);
    let (value, gradient) = advance_grad(&mut compiled.0, &mut compiled.1);
    assert!(crate::was_compiled());
    assert_eq!((value, compiled), (expected, plain));
    crate::assert_close(&gradient.0, &slopes.0);
    crate::assert_close(&[gradient.1], &[slopes.1]);
}

#[differentiate]
fn sum_from_an_older_item(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    for i in 0..4 {
        let old = v[0];
        v[i % 2] = x[i] * x[i];
        v[0] = old + x[3];
    }
    v[0] * v[1]
}

#[differentiate]
fn lists_that_grow_in_turn(x: &[f64]) -> f64 {
    let (mut a, mut b) = (Vec::new(), Vec::new());
    for i in 0..20 {
        a.push(x[i % 4]);
        b.push(a[i] * a[i / 2]);
        a[i / 2] = b[i].cos();
    }
    a.iter().zip(&b).map(|(a, b)| a * b).sum()
}

#[differentiate]
fn history_of_states(x: &[f64]) -> f64 {
    let mut h: Vec<Vec<f64>> = vec![x.to_vec()];
    for t in 0..5 {
        let mut n = h[t].clone();
        n[t % 4] *= n[0];
        h.push(n);
        h[0][1] *= h[t][2];
    }
    h[5][0] * h[0][1]
}

#[differentiate]
fn squash(mut v: Vec<f64>) -> Vec<f64> {
    v[0] *= v[1];
    v[1] = v[1].sin();
    v
}

#[differentiate]
fn moved_through_a_callee(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    let mut s = 0.0;
    for _ in 0..3 {
        s += v[0] * v[1];
        v = squash(v);
    }
    s * v[0]
}

#[differentiate]
fn reset(v: &mut [f64]) {
    for a in v {
        *a = 1.0;
    }
}

#[differentiate]
fn overwritten_by_constants(x: &[f64]) -> f64 {
    let mut s = 0.0;
    let mut v = x.to_vec();
    for i in 0..3 {
        s += v[0] * v[i] * x[i];
        reset(&mut v);
    }
    s
}

#[differentiate]
fn exchange(a: &mut Vec<f64>, b: &mut Vec<f64>) {
    std::mem::swap(a, b);
}

#[differentiate]
fn swapped_by_a_callee(x: &[f64]) -> f64 {
    let (mut a, mut b) = (x.to_vec(), vec![1.0; 4]);
    let mut s = 0.0;
    for i in 0..4 {
        s += a[0] * a[1] * x[i];
        exchange(&mut a, &mut b);
        b[0] = 2.0;
        b[1] = 0.5;
    }
    s
}

#[differentiate]
fn cloned_rows(x: &[f64]) -> f64 {
    let a = vec![x.to_vec(); 2];
    let mut s = 0.0;
    for mut r in a.iter().cloned() {
        r[0] *= r[1];
        s += r[0] * a[0][0];
    }
    s
}

#[differentiate]
fn scatter_then_prefix_sum(x: &[f64]) -> f64 {
    let mut v = vec![0.0; 4];
    for i in 0..4 {
        v[i / 2] += x[i] * x[0];
        v[3 - i] -= x[i];
    }
    for i in 1..4 {
        v[i] += v[i - 1];
    }
    v[3] * v[1]
}

#[differentiate]
fn shrinking_slice(x: &[f64]) -> f64 {
    let mut r = x;
    let mut s = 0.0;
    while !r.is_empty() {
        s = s * r[0] + 1.0;
        r = &r[1..];
    }
    s
}

crate::agrees! {
    in_place_recurrence, in_place_recurrence_grad;
    double_buffer, double_buffer_grad;
    cleared_and_refilled, cleared_and_refilled_grad;
    clone_is_separate, clone_is_separate_grad;
    elimination, elimination_grad;
    positions_from_a_list, positions_from_a_list_grad;
    halves, halves_grad;
    filled_after_reading, filled_after_reading_grad;
    swap_with_itself, swap_with_itself_grad;
    arrays_are_copied, arrays_are_copied_grad;
    long_array, long_array_grad;
    order_of_an_assignment, order_of_an_assignment_grad;
    one_list_for_two_parameters, one_list_for_two_parameters_grad;
    returned_borrow, returned_borrow_grad;
    sum_from_an_older_item, sum_from_an_older_item_grad;
    lists_that_grow_in_turn, lists_that_grow_in_turn_grad;
    history_of_states, history_of_states_grad;
    moved_through_a_callee, moved_through_a_callee_grad;
    overwritten_by_constants, overwritten_by_constants_grad;
    swapped_by_a_callee, swapped_by_a_callee_grad;
    cloned_rows, cloned_rows_grad;
    scatter_then_prefix_sum, scatter_then_prefix_sum_grad;
    shrinking_slice, shrinking_slice_grad;
}

/// The row of a loop with no turn does not exist, and another loop changes its own.
#[differentiate]
fn rows_in_loops(x: &[f64]) -> f64 {
    let mut rows = vec![x.to_vec(), x.iter().map(|a| a.cos()).collect()];
    for i in 0..3 {
        for j in 0..x.len() * (2 - i) / 2 {
            rows[i][j] *= rows[1 - i][j] + rows[i][0];
        }
    }
    for j in 0..x.len() {
        rows[0][j] *= rows[1][j];
        rows.swap(0, 1);
    }
    rows[0].iter().zip(&rows[1]).map(|(a, b)| a * b.sin()).sum()
}

crate::agrees! {
    rows_in_loops, rows_in_loops_grad;
}
