//! Whatever a loop's body does, it gives back the indices that it takes.

use ad_runtime::{detach, differentiate, last_stats, time_loop};

fn halve_vjp(_: f64, seed: &f64) -> f64 {
    0.5 * seed
}

#[differentiate(custom_vjp = halve_vjp)]
fn halve(x: f64) -> f64 {
    0.5 * x
}

#[differentiate(checkpoint)]
fn rotate(pair: &mut [f64; 2]) {
    *pair = [pair[1].sin(), pair[0]];
}

#[differentiate(preaccumulate)]
fn blend(pair: &[f64]) -> (f64, f64) {
    (pair[0] * pair[1], 1.0)
}

#[differentiate]
fn first_large(values: Vec<f64>) -> Option<f64> {
    let large = values.into_iter().find(|value| *value > 0.3)?;
    Some(large.sqrt())
}

#[differentiate]
fn churn(x: f64, rounds: usize) -> f64 {
    let mut pair = [x, x * x];
    for round in 0..rounds {
        let mut copies = vec![pair[0]; 3];
        copies[round % 3] = 2.0;
        copies[1] += x;
        copies[2] *= pair[1];
        rotate(&mut pair);
        let (product, constant) = blend(&pair);
        let narrow = (product * constant) as f32;
        pair[0] += copies.iter().map(|copy| copy.cos()).sum::<f64>() * detach(x);
        pair[1] = halve(f64::from(narrow))
            .max(first_large(copies).unwrap_or(x))
            .tanh();
        pair[0] = time_loop(pair[0], &x, 2, 1, |state, x, _| *state = (*state * x).sin());
    }
    pair[0] + pair[1]
}

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        #[test]
        fn $module() {
            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn f(x: f64, rounds: usize) -> f64 {
                churn(x, rounds)
            }

            let highest_index = |rounds| {
                assert_eq!(f_grad(0.7, rounds).0, f(0.7, rounds));
                last_stats().max_index
            };
            let grows = highest_index(120) > highest_index(60);
            assert_eq!(grows, $manager == "linear");
        }
    };
}

ad_workspace::each_configuration!(under);
