//! Annotated code that calls generic code without the attribute.

use ad_runtime::{differentiate, last_stats};
use ad_workspace::differences::{assert_close, dot};
use argmin_testfunctions::{self as functions, rosenbrock};
use num_traits::Float;

use crate::{agrees, panic_of};

const X: [f64; 3] = [0.7, 1.3, 0.4];

#[differentiate(jvp, hessian)]
fn valley(x: &[f64]) -> f64 {
    rosenbrock(x)
}

#[test]
fn first_and_second_derivatives_match_the_analytic_ones() {
    let expected = functions::rosenbrock_derivative(&X);
    assert_close("gradient", &valley_grad(&X).1, &expected, 1e-13);
    let direction = vec![0.5, -1.0, 2.0];
    let along = [dot(&expected, &direction)];
    assert_close("jvp", &[valley_jvp(&X, &direction).1], &along, 1e-13);
    let hessian = functions::rosenbrock_hessian(&X).concat();
    assert_close("Hessian", valley_hessian(&X).2.as_slice(), &hessian, 1e-13);
}

/// Frees and takes indices around each call, which would expose one that a call had kept.
#[differentiate]
fn repeated(x: &[f64], rounds: usize) -> f64 {
    let mut state = x.to_vec();
    for _ in 0..rounds {
        let shares = library::softmax(&state);
        state[0] = shares[1] + functions::booth(&[shares[0], x[2]]).ln();
    }
    state[0] * functions::sphere(&state)
}

macro_rules! configuration {
    ($name:ident, $manager:literal, $tape:literal) => {
        #[test]
        fn $name() {
            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn entry(x: &[f64]) -> f64 {
                self::repeated(x, 3)
            }
            agrees(entry, &X, entry_grad(&X));
        }
    };
}
ad_workspace::each_configuration!(configuration);

#[test]
fn a_call_gives_its_indices_back() {
    let highest = |rounds| {
        let _ = repeated_grad(&X, rounds);
        last_stats().max_index
    };
    assert_eq!(highest(5), highest(50));
}

fn cube<T: Float>(x: T) -> T {
    x * x * x
}

fn first<T>(x: &[T]) -> &T {
    &x[0]
}

fn twice<T: Clone>(x: T) -> [T; 2] {
    [x.clone(), x]
}

#[differentiate]
fn visible(x: &[f64]) -> f64 {
    cube(x[0]) + cube::<f64>(x[1] * x[2]) * first(x) + twice(x[1])[1] * cube(2.0)
}

#[differentiate]
fn constants(x: &[f64]) -> f64 {
    let (table, scale) = ([2.0, -1.0, 0.5], 1.5);
    functions::rastrigin_a(x, 10.0)
        + library::horner(&table, x[1])
        + library::horner(x, scale)
        + library::weighted(x, &table, 3, scale)
        + x[0] * library::not_generic(scale, "four")
        + library::horner(&library::table(), x[2])
        + library::weighted(x, &library::table(), 2, ad_runtime::detach(2.0 * scale))
        + library::scaled(x[1], std::path::PathBuf::from("a/b"))
}

#[differentiate]
fn shapes(x: &[f64]) -> f64 {
    let (length, angle) = library::polar([x[0], x[1]]);
    let rows = vec![vec![length, 1.0], vec![x[0], angle * x[2]]];
    let (position, top) = library::peak(x).unwrap();
    let root = library::root(top).unwrap_or(0.0);
    library::trace(&rows) * root + x[position] * library::smallest(x)
}

#[differentiate]
fn nested(x: &[f64]) -> f64 {
    let squares = library::mean(x.iter().map(|x| x * x));
    library::horner(&library::softmax(x), rosenbrock::<f64>(&x[1..]).ln()) * squares
}

#[differentiate]
fn in_place(x: &[f64]) -> f64 {
    let mut unit = x.to_vec();
    library::append_square(&mut unit);
    library::normalise(&mut unit[1..]) * unit[3] + unit[0] * unit[1]
}

#[differentiate]
fn callbacks(x: &[f64]) -> f64 {
    let area = library::simpson(|t| (x[0] * t).sin() + cube(t), 0.0, x[1]);
    let end = library::euler(
        |y: &[f64], slope: &mut [f64]| {
            slope[0] = y[1];
            slope[1] = -x[2] * y[0];
        },
        &[area, 1.0],
        0.1,
    );
    end[0] * end[1] + library::reduced(x, |part| part.iter().sum())
}

#[differentiate]
fn containers(x: &[f64]) -> f64 {
    let (mut found, mut positions) = (Vec::new(), Vec::new());
    library::products(x, &mut found, &mut positions);
    library::sort(&mut found);
    let optional = library::times(x[0], None) * library::times(2.0, Some(x[2]))
        + library::times(x[1], Some(3.0));
    found[0] * x[positions[0]] + optional * library::squares(x.iter().skip(1)) + library::squares(x)
}

#[differentiate]
fn unbounded(x: &[f64]) -> f64 {
    let (named, factor) = (|t: f64| t * x[1], x[2]);
    library::apply(named, x[0])
        + library::apply(move |t| t * factor, x[1])
        + library::apply(f64::sin, x[0])
}

#[differentiate]
fn in_loops(x: &[f64]) -> f64 {
    let mut grown = x[0];
    while library::times(grown, Some(grown)) < 9.0 {
        grown *= x[1];
    }
    grown * x.iter().map(|&t| library::stairs(t)).sum::<f64>()
        + x.iter().copied().map(cube).sum::<f64>()
}

#[test]
fn arguments_and_results_of_every_shape() {
    agrees(visible, &X, visible_grad(&X));
    agrees(constants, &X, constants_grad(&X));
    agrees(shapes, &X, shapes_grad(&X));
    agrees(nested, &X, nested_grad(&X));
    agrees(in_place, &X, in_place_grad(&X));
    agrees(containers, &X, containers_grad(&X));
    agrees(unbounded, &X, unbounded_grad(&X));
    agrees(in_loops, &X, in_loops_grad(&X));
    agrees(callbacks, &X, callbacks_grad(&X));
}

#[test]
fn single_precision() {
    #[differentiate]
    fn bowl(x: &[f32]) -> f32 {
        functions::sphere(x)
    }
    assert_eq!(bowl_grad(&[0.1, 2.0]), (bowl(&[0.1, 2.0]), vec![0.2, 4.0]));
}

#[differentiate]
fn leaky(x: f64) -> f64 {
    library::through_f64(x)
}

#[test]
fn a_lost_derivative_is_a_panic() {
    assert!(panic_of(|| leaky_grad(1.0)).contains("`to_f64`"));
    agrees(valley, &X, valley_grad(&X));
}

#[differentiate]
fn escaping(x: &[f64]) -> f64 {
    let queue = library::queue(x);
    if queue[0] < queue[1] { x[0] } else { x[1] }
}

#[test]
fn a_number_that_outlives_its_call_is_refused() {
    assert!(panic_of(|| escaping_grad(&X)).contains("after the call that made it"));
}

#[differentiate(tape = "primal", record)]
fn branching(x: &[f64]) -> f64 {
    library::peak(x).unwrap().1 * library::stairs(x[0])
}

#[test]
fn a_replay_notices_what_generic_code_decided() {
    let mut recording = branching_record(&[1.5, 3.0]);
    assert_eq!(recording.replay(&vec![1.25, 4.0]), Ok(&5.0));
    assert!(recording.replay(&vec![1.5, 1.0]).is_err());
    assert!(recording.replay(&vec![2.5, 3.0]).is_err());
}

#[differentiate(tape = "primal", record)]
fn by_text(x: f64) -> f64 {
    x * library::digits(x) as f64
}

#[test]
fn a_replay_notices_text_that_generic_code_made() {
    let mut recording = by_text_record(1.5);
    assert_eq!(*recording.value(), 4.5);
    assert!(recording.replay(&1.25).is_err());
}
