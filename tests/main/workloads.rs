//! The benchmark programs give the right answers. Burgers runs on its smaller grid.

use ad_workspace::differences::{assert_close, direction, dot, moved, slope};
use ad_workspace::workloads::{self, known_result};

macro_rules! against_known_result {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            let (value, gradient) = workloads::$name::f_grad(&workloads::$name::input());
            let [known_value, known_norm] = known_result(stringify!($name)).unwrap();
            assert_close("value", &[value], &[known_value], 1e-10);
            assert_close("norm", &[dot(&gradient, &gradient).sqrt()], &[known_norm], 1e-10);
        }
    )*};
}

macro_rules! against_differences {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            use workloads::$name::{f, f_grad, input};
            let x = input();
            // Relative to each input, so that none changes sign and flips an upwind switch.
            let along: Vec<f64> = x.iter().zip(direction(x.len())).map(|(x, d)| x * d).collect();
            let expected = slope(1e-5, |t| f(&moved(&x, &along, t)));
            let (value, gradient) = f_grad(&x);
            assert_eq!(value, f(&x));
            assert_close("slope", &[dot(&gradient, &along)], &[expected], 1e-6);
        }
    )*};
}

against_known_result!(basket, euler, mixture, rosenbrock);
against_differences!(nbody, network, small_burgers);
