//! The closure-style entry points.

use ad_runtime::{Var, gradient, jacobian};
use ad_workspace::differences::assert_close;
use argmin_testfunctions as functions;
use num_traits::{Float, NumCast, ToPrimitive};

use crate::{agrees, panic_of};

#[test]
fn test_functions_match_their_analytic_gradients() {
    macro_rules! check {
        ($points:expr, |$x:ident| $argument:expr; $($f:ident $derivative:ident),+) => {$(
            for point in $points {
                let (value, slopes) = gradient(|$x| functions::$f($argument), &point);
                let $x = &point[..];
                assert_eq!(value, functions::$f($argument), stringify!($f));
                assert_close(stringify!($f), &slopes, &functions::$derivative($argument), 1e-10);
            }
        )+};
    }
    check! {
        [[0.3, -1.2, 0.8, 2.1], [-2.4, 0.7, 1.9, -0.1]], |x| x;
        ackley ackley_derivative, levy levy_derivative, rastrigin rastrigin_derivative,
        rosenbrock rosenbrock_derivative, sphere sphere_derivative,
        styblinski_tang styblinski_tang_derivative, zero zero_derivative
    }
    check! {
        [[0.3, 0.8], [0.9, 0.15], [-1.4, 2.2]], |x| &[x[0], x[1]];
        beale beale_derivative, booth booth_derivative, bukin_n6 bukin_n6_derivative,
        easom easom_derivative, eggholder eggholder_derivative,
        goldsteinprice goldsteinprice_derivative, himmelblau himmelblau_derivative,
        holder_table holder_table_derivative, levy_n13 levy_n13_derivative,
        matyas matyas_derivative, mccormick mccormick_derivative, picheny picheny_derivative,
        schaffer_n2 schaffer_n2_derivative, schaffer_n4 schaffer_n4_derivative,
        threehumpcamel threehumpcamel_derivative
    }
}

#[test]
fn every_method_has_the_value_and_slope_of_its_namesake() {
    macro_rules! check {
        ($($method:ident($($position:literal),*))+) => {$(
            let x = [0.6, 0.35, 0.9];
            let found = gradient(|x| x[0].$method($(x[$position]),*), &x);
            agrees(|x| Float::$method(x[0], $(x[$position]),*), &x, found);
        )+};
    }
    check! {
        abs() signum() floor() ceil() round() trunc() fract() recip() sqrt() cbrt() exp() exp2()
        exp_m1() ln() ln_1p() log2() log10() sin() cos() tan() asin() acos() atan() sinh() cosh()
        tanh() asinh() atanh() to_degrees() to_radians() powf(1) log(1) hypot(1) atan2(1) min(1)
        max(1) copysign(1) abs_sub(1) mul_add(1, 2) clamp(1, 2)
    }
    agrees(|x| x[0].acosh(), &[1.5], gradient(|x| x[0].acosh(), &[1.5]));
}

#[test]
fn a_jacobian_has_a_row_for_each_output() {
    let (values, matrix) = jacobian(library::softmax, &[0.2, -0.4, 1.0]);
    for (row, col) in (0..3).flat_map(|row| (0..3).map(move |col| (row, col))) {
        let own = if row == col { 1.0 } else { 0.0 };
        assert!((matrix[(row, col)] - values[row] * (own - values[col])).abs() < 1e-15);
    }
}

#[test]
fn a_way_out_to_plain_floats_is_refused() {
    type Exit = fn(Var) -> Var;
    let exits: [(&str, Exit); 5] = [
        ("to_f64", library::through_f64),
        ("to_f32", |x| x.to_f32().unwrap().into()),
        ("to_f64", |x| NumCast::from(x).unwrap()),
        ("into", |x| functions::cross_in_tray(&[x, x])),
        ("integer_decode", |x| x.integer_decode().1.into()),
    ];
    for (name, exit) in exits {
        let message = panic_of(|| gradient(|x| exit(x[0]), &[0.5]));
        assert!(
            message.contains(name) && message.contains("lose"),
            "{message}"
        );
        let constant = exit(0.5.into()).value();
        assert_eq!(gradient(|x| x[0] * exit(0.5.into()), &[2.0]).1, [constant]);
    }
}

#[test]
fn integers_and_values_are_free() {
    assert_eq!(
        gradient(|x| library::stairs(x[0]), &[2.5]),
        (5.0, vec![2.0])
    );
    assert_eq!(gradient(|x| x[0] * x[0].value(), &[3.0]), (9.0, vec![3.0]));
}

#[test]
fn a_kept_value_is_refused() {
    let mut kept = Var::default();
    let keep = |x: &[Var]| {
        kept = x[0] * x[0];
        kept
    };
    let _ = gradient(keep, &[3.0]);
    assert_eq!((kept.value(), kept.to_string()), (9.0, "9".into()));
    for message in [
        panic_of(|| kept + kept),
        panic_of(|| gradient(|_| kept, &[1.0])),
        panic_of(|| gradient(|x| x[0] * x[0] * kept, &[1.0])),
    ] {
        assert!(message.contains("after the call that made it"), "{message}");
    }
    assert_eq!(gradient(|x| x[0] * x[0], &[3.0]).1, [6.0]);
}

#[test]
fn a_value_of_another_thread_is_refused() {
    // Both recordings are the first of their threads, so their tags and indices coincide.
    let inner = |foreign: Var| panic_of(|| gradient(|x| x[0] * foreign, &[1.0]));
    let outer = move || {
        let body = |x: &[Var]| {
            let own = x[0];
            let message = std::thread::spawn(move || inner(own)).join().unwrap();
            assert!(message.contains("another thread"), "{message}");
            own * own
        };
        gradient(body, &[3.0])
    };
    assert_eq!(std::thread::spawn(outer).join().unwrap(), (9.0, vec![6.0]));
}

#[test]
fn a_nested_call_leaves_the_outer_one_intact() {
    let outer = |x: &[Var]| {
        let message = panic_of(|| gradient(|y| y[0] * x[0], &[1.0]));
        assert!(message.contains("outside the recording"), "{message}");
        x[0] * gradient(|y| y[0] * y[0], &[4.0]).1[0]
    };
    assert_eq!(gradient(outer, &[2.0]), (16.0, vec![8.0]));
}
