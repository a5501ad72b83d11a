//! The passes that shorten a tape change no gradient, and do shorten it.

use ad_runtime::{differentiate, last_stats};
use ad_workspace::differences::{assert_close, gradient};

const X: [f64; 4] = [0.7, -1.3, 0.4, 1.9];

#[differentiate]
fn mapped_sum(x: &[f64]) -> f64 {
    let squares = x.iter().zip(&x[1..]).map(|(a, b)| {
        let wave = a.sin();
        wave * wave * b
    });
    let indexed = (0..x.len())
        .map(|i| x[i] * x[(i + 1) % x.len()])
        .sum::<f64>();
    let local: f64 = x
        .iter()
        .map(|&a| {
            let mut grown = a * x[0];
            grown *= a;
            grown * grown - a
        })
        .sum();
    squares.sum::<f64>() * indexed * local
}

#[differentiate]
fn dot(x: &[f64]) -> f64 {
    x.iter().zip(x.iter().rev()).map(|(a, b)| a * b).sum()
}

/// The sum starts as a copy, the loop leaves early, and some terms are passive.
#[differentiate]
fn looped_sum(x: &[f64]) -> f64 {
    let mut weights = x.to_vec();
    weights[2] = 0.5;
    let start = x[0] * x[1];
    let mut sum = start;
    for i in 0.. {
        if i == 150 {
            break;
        }
        sum -= weights[i % 4] * weights[(i / 2) % 4];
    }
    sum * start
}

#[differentiate(compile = false)]
fn recurrences(x: &[f64]) -> f64 {
    let (mut misfit, mut growth) = (0.0, x[3]);
    for i in 0..100 {
        misfit += (x[0] * f64::from(i) * 0.01 + x[1]).powi(2);
    }
    for i in 1..100 {
        growth *= 1.0 + 1e-4 * f64::from(i) * x[2];
    }
    misfit * growth
}

/// `first` can be a view, while `second` must keep the value that is overwritten.
#[differentiate]
fn copies(x: &[f64]) -> f64 {
    let fixed = [x[0] * x[1], x[2]];
    let mut changing = [x[1] * x[2], x[3]];
    let first = fixed[0];
    let second = changing[0];
    changing[0] = first * first;
    changing[1] *= changing[0];
    first * second + changing[1]
}

macro_rules! long_body {
    ($($factor:literal)+) => {
        /// Too long for all its statements to be inline.
        #[differentiate]
        fn long(x: &[f64]) -> f64 {
            let (mut a, mut b) = (x[0], x[1]);
            $(
                a = (a * $factor).sin() + b * x[2];
                b *= 0.5 + 0.1 * a;
                b += a * x[3] * 0.1;
            )+
            for value in x {
                a += b * value;
            }
            a
        }
    };
}

long_body!(0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8);

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        #[test]
        fn $module() {
            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn any(x: &[f64], which: usize) -> f64 {
                match which {
                    0 => mapped_sum(x),
                    1 => looped_sum(x),
                    2 => recurrences(x),
                    3 => copies(x),
                    _ => long(x),
                }
            }

            for which in 0..5 {
                let (value, slopes) = any_grad(&X, which);
                assert_eq!(value, any(&X, which));
                let expected = gradient(|x| any(x, which), &X);
                assert_close(&format!("function {which}"), &slopes, &expected, 1e-7);
            }
        }
    };
}

ad_workspace::each_configuration!(under);

#[test]
fn a_mapped_sum_is_one_statement() {
    assert_eq!(dot_grad(&X).1, [3.8, 0.8, -2.6, 1.4]);
    assert_eq!(last_stats().statements, 1);
}

#[test]
fn a_loop_over_the_same_operands_is_one_statement() {
    let _ = recurrences_grad(&X);
    let stats = last_stats();
    assert_eq!((stats.statements, stats.arguments), (3, 6));
}

#[test]
fn a_maximum_is_a_copy_unless_it_is_tied() {
    #[differentiate]
    fn spread(x: &[f64]) -> f64 {
        let mut least = x[0];
        for value in &x[1..] {
            least = least.min(*value);
        }
        x.iter().copied().fold(f64::NEG_INFINITY, f64::max) - least
    }

    assert_eq!(spread_grad(&X), (1.9 + 1.3, vec![0.0, -1.0, 0.0, 1.0]));
    assert_eq!(last_stats().statements, 1);
    assert_eq!(spread_grad(&[1.0, 2.0, 2.0]).1, [-1.0, 0.5, 0.5]);
}
