//! Loops, branches and the ways out of them.

use ad_runtime::differentiate;

#[differentiate]
fn labelled_exits(x: &[f64]) -> f64 {
    let mut s = x[0];
    'outer: for i in 0..4 {
        for j in 0..4 {
            if j > i {
                continue 'outer;
            }
            s = (s * x[j]).sin() + x[i];
            if s > 1.5 {
                break 'outer;
            }
        }
        s *= s;
    }
    s * x[1]
}

#[differentiate]
fn return_from_inner_loop(x: &[f64]) -> f64 {
    let mut s = 1.0;
    for a in x {
        for b in x {
            s = s * a + b;
            if s < -0.5 {
                return s * s * a;
            }
        }
    }
    s.sin()
}

#[differentiate]
fn loop_with_value(x: &[f64]) -> f64 {
    let (mut s, mut turns) = (x[0], 0);
    let last = loop {
        s = (s * x[1]).cos();
        turns += 1;
        if turns == 5 || s > 0.99 {
            break s * x[2];
        }
    };
    last * s
}

#[differentiate]
fn newton(x: &[f64]) -> f64 {
    let target = 2.0 + x[0] * x[1];
    let mut root = target;
    while (root * root - target).abs() > 1e-9 {
        root -= (root * root - target) / (2.0 * root);
    }
    root
}

#[differentiate]
fn write_in_condition(x: &[f64]) -> f64 {
    let mut s = x[0].abs();
    let mut total = 0.0;
    while {
        s = s * 1.5 + 0.1;
        s < 4.0
    } {
        total += s * s * x[1];
    }
    total * s
}

#[differentiate]
fn labelled_block(x: &[f64]) -> f64 {
    let mut s = 0.5;
    for &a in x {
        let t = 'found: {
            if a < 0.0 {
                break 'found a * s;
            }
            s = s.sin();
            s * s * a
        };
        s += t;
    }
    s
}

#[differentiate]
fn guards_and_ranges(x: &[f64]) -> f64 {
    let mut s = x[3];
    for i in 0..7_usize {
        s = match i {
            0 | 6 => s * x[0],
            1..=2 if s > 0.0 => s.sqrt(),
            3 => continue,
            k => s.cos() * x[k % 4],
        };
    }
    s
}

#[differentiate]
fn short_circuits(x: &[f64]) -> f64 {
    let mut s = x[0];
    for &a in x {
        if a > 0.0 && {
            s *= a;
            s > 0.3
        } || {
            s = s.sin();
            false
        } {
            s *= s;
        }
    }
    s
}

#[differentiate]
fn no_turns(x: &[f64]) -> f64 {
    let mut s = x[0] * x[1];
    for i in x.len()..2 {
        s *= x[i];
    }
    s * s
}

#[differentiate]
fn bound_changes_in_the_body(x: &[f64]) -> f64 {
    let (mut s, mut n) = (x[0], 3);
    for i in 0..n {
        n -= 1;
        s = s.sin() * x[i] + x[n];
    }
    s
}

#[differentiate]
fn exit_inside_a_branch(x: &[f64]) -> f64 {
    let mut s = x[0];
    let mut y = vec![1.0; 4];
    for i in 0..4 {
        if i > 0 {
            if x[i] > 1.0 {
                continue;
            }
            y[i] *= x[i];
        }
        s *= y[i].sin();
    }
    s
}

#[differentiate]
fn deferred_initialisation(x: &[f64]) -> f64 {
    let mut s = x[0];
    for &a in x {
        let t;
        if a > 0.0 {
            t = a * s;
        } else {
            s = s.cos();
            t = s * s;
        }
        s += t * a;
    }
    s
}

#[differentiate]
fn let_else(x: &[f64]) -> f64 {
    let mut s = x[0];
    for i in 0..9 {
        let Some(a) = x.get(i) else { break };
        s = (s * a).cos();
    }
    s
}

#[differentiate]
fn exit_inside_an_operand(x: &[f64]) -> f64 {
    let mut s = x[0];
    for &a in x {
        s = s.sin() * (if a < 0.0 { continue } else { a * s }) + s.cos();
    }
    s
}

#[differentiate]
fn write_in_a_guard(x: &[f64]) -> f64 {
    let mut s = x[0];
    for &a in x {
        match Some(a) {
            Some(t)
                if {
                    s *= t;
                    s > 0.2
                } =>
            {
                s = s.sin()
            }
            Some(t) if t < 0.0 => s += t * s,
            _ => {}
        }
    }
    s
}

#[differentiate]
fn sum_from_an_older_value(x: &[f64]) -> f64 {
    let mut s = x[0];
    let mut t = 0.0;
    for i in 0..4 {
        let old = s;
        if i > 1 {
            s = x[i] * s;
        }
        t += s * s;
        s = old + x[3];
    }
    s * t
}

crate::agrees! {
    labelled_exits, labelled_exits_grad;
    return_from_inner_loop, return_from_inner_loop_grad;
    loop_with_value, loop_with_value_grad;
    newton, newton_grad;
    write_in_condition, write_in_condition_grad;
    labelled_block, labelled_block_grad;
    guards_and_ranges, guards_and_ranges_grad;
    short_circuits, short_circuits_grad;
    no_turns, no_turns_grad;
    bound_changes_in_the_body, bound_changes_in_the_body_grad;
    exit_inside_a_branch, exit_inside_a_branch_grad;
    deferred_initialisation, deferred_initialisation_grad;
    let_else, let_else_grad;
    exit_inside_an_operand, exit_inside_an_operand_grad;
    write_in_a_guard, write_in_a_guard_grad;
    sum_from_an_older_value, sum_from_an_older_value_grad;
}
