//! What every corpus case must satisfy.

use ad_runtime::{Matrix, last_stats};
use ad_workspace::differences::{self, assert_close, direction, dot, moved};
use std::{collections::BTreeSet, fs, path::Path};

const AGAINST_DIFFERENCES: f64 = 1e-6;
const AGAINST_ANOTHER_MODE: f64 = 1e-10;

type Gradient = fn(&[f64]) -> (f64, Vec<f64>);

/// The cases that read a value's bits or keep it as text, so that a replay must meet that very value.
const PINNED: [&str; 3] = ["derived_traits", "methods_piecewise", "std_macros"];

pub struct Case {
    pub name: &'static str,
    pub x: &'static [f64],
    pub f: fn(&[f64]) -> f64,
    /// Trusted by the other checks, once `check_gradient` has compared it with differences.
    pub f_grad: Gradient,
}

impl Case {
    pub fn check_gradient(&self, f_grad: Gradient) {
        let (value, gradient) = f_grad(self.x);
        let stats = last_stats();
        let expected = differences::gradient(self.f, self.x);
        assert_close("gradient", &gradient, &expected, AGAINST_DIFFERENCES);
        assert_eq!(
            f_grad(self.x),
            (value, gradient.clone()),
            "a second call differs"
        );
        assert_eq!(last_stats(), stats, "a second call's tape differs");
        self.check_first_order(self.x, value, &gradient);
    }

    pub fn statements(&self, f_grad: Gradient) -> usize {
        f_grad(self.x);
        last_stats().statements
    }

    pub fn check_jvp(&self, jvp: fn(&[f64], Vec<f64>) -> (f64, f64)) {
        let len = self.x.len();
        let unit = |axis| (0..len).map(|i| f64::from(i == axis)).collect();
        let partials: Vec<f64> = (0..len).map(|axis| jvp(self.x, unit(axis)).1).collect();
        let (value, slope) = jvp(self.x, direction(len));
        self.check_first_order(self.x, value, &partials);
        assert_close("slope", &[slope], &[dot(&partials, &direction(len))], 1e-9);
    }

    pub fn check_hvp(&self, hvp: impl Fn(&[f64], Vec<f64>) -> (f64, Vec<f64>, Vec<f64>)) {
        let direction = direction(self.x.len());
        let (value, gradient, product) = hvp(self.x, direction.clone());
        self.check_first_order(self.x, value, &gradient);
        let expected: Vec<f64> = self
            .hessian_rows()
            .map(|row| dot(&row, &direction))
            .collect();
        assert_close("product", &product, &expected, 10.0 * AGAINST_DIFFERENCES);
    }

    pub fn check_hessian(&self, (value, gradient, hessian): (f64, Vec<f64>, Matrix)) {
        self.check_first_order(self.x, value, &gradient);
        assert_eq!(
            (hessian.rows(), hessian.cols()),
            (self.x.len(), self.x.len())
        );
        let expected: Vec<f64> = self.hessian_rows().flatten().collect();
        assert_close(
            "Hessian",
            hessian.as_slice(),
            &expected,
            AGAINST_DIFFERENCES,
        );
    }

    /// `replay` says whether the recording moved, and gives its value and gradient afterwards.
    /// Close by it must move, unless pinned. Further off it may refuse, and must then stay where it was.
    pub fn check_replay(&self, mut replay: impl FnMut(&[f64]) -> (bool, f64, Vec<f64>)) {
        let direction = direction(self.x.len());
        let mut current = self.x.to_vec();
        for distance in [0.0, 1e-7, 0.01, -0.05, 0.3, -1.0, 0.0] {
            let x = moved(self.x, &direction, distance);
            let (accepted, value, gradient) = replay(&x);
            if distance.abs() <= 1e-7 {
                assert_eq!(
                    accepted,
                    distance == 0.0 || !PINNED.contains(&self.name),
                    "a move of {distance}"
                );
            }
            if accepted {
                current = x;
            }
            if (self.f)(&current).is_nan() {
                assert!(
                    value.is_nan(),
                    "value {value} outside the function's domain"
                );
            } else {
                self.check_first_order(&current, value, &gradient);
            }
        }
    }

    #[track_caller]
    fn check_first_order(&self, x: &[f64], value: f64, gradient: &[f64]) {
        assert_close(&format!("value at {x:?}"), &[value], &[(self.f)(x)], 1e-13);
        let expected = (self.f_grad)(x).1;
        assert_close(
            &format!("gradient at {x:?}"),
            gradient,
            &expected,
            AGAINST_ANOTHER_MODE,
        );
    }

    fn hessian_rows(&self) -> impl Iterator<Item = Vec<f64>> {
        (0..self.x.len()).map(|input| differences::column(|x| (self.f_grad)(x).1, self.x, input))
    }
}

pub fn assert_lists_folder(folder: &str, cases: &[&str]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/main/corpus")
        .join(folder);
    let files: BTreeSet<String> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    let listed: BTreeSet<String> = cases.iter().map(|case| format!("{case}.rs")).collect();
    assert_eq!(files, listed);
}
