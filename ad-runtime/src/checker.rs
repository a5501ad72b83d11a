//! Compares a gradient with finite differences.

use std::fmt::{self, Debug, Write};

use crate::structure::{Floats, One, Visitor, assert_same_shape, flatten, refill};

/// Compares `gradient` with finite differences of `function` at `point`, and finds the worst entry.
///
/// The point has the gradient's type: a float, `Vec`, array, annotated type, or for several
/// parameters a tuple. Each entry takes some tens of calls, with steps from 1% of the entry
/// downwards, and from 0.01 downwards where those are too small to move the result.
///
/// ```
/// use ad_runtime::{check_gradient, differentiate};
///
/// #[differentiate]
/// fn loss(w: &[f64], bias: f64) -> f64 {
///     (w[0] * w[1] + bias).sin()
/// }
///
/// let point = (vec![0.5, 2.0], 0.1);
/// let (_, mut gradient) = loss_grad(&point.0, point.1);
/// check_gradient(|(w, bias)| loss(w, *bias), &point, &gradient).assert_within(1e-8);
///
/// gradient.0[1] *= 2.0;
/// let check = check_gradient(|(w, bias)| loss(w, *bias), &point, &gradient);
/// assert_eq!((check.entry.as_str(), check.index), (".0[1]", 1));
/// assert!(check.error > 0.4);
/// ```
///
/// # Panics
///
/// If the point and the gradient differ in shape, or hold no float.
#[track_caller]
pub fn check_gradient<P: Floats<Owned = P>, V: Into<f64>>(
    mut function: impl FnMut(&P) -> V,
    point: &P,
    gradient: &P,
) -> GradientCheck {
    assert_same_shape(("the gradient", gradient), ("the point", &One(point)));
    let (mut floats, given) = (flatten(point), flatten(gradient));
    assert!(!floats.is_empty(), "the point has no float to check");

    let is_single = size_of::<V>() == size_of::<f32>();
    let epsilon = if is_single {
        f32::EPSILON.into()
    } else {
        f64::EPSILON
    };
    let estimates: Vec<Estimate> = (0..floats.len())
        .map(|index| {
            let centre = floats[index];
            let estimate = Estimate::at(centre, epsilon, |moved| {
                floats[index] = moved;
                let point = refill(point, floats.iter().copied());
                // An `f32` has rounded the step.
                (flatten(&point)[index], function(&point).into())
            });
            floats[index] = centre;
            estimate
        })
        .collect();

    let finite = estimates
        .iter()
        .map(|estimate| estimate.slope)
        .filter(|slope| slope.is_finite());
    let largest = finite.fold(0.0, |largest: f64, estimate| largest.max(estimate.abs()));
    let errors = given.iter().zip(&estimates);
    let errors = errors.map(|(&given, estimate)| estimate.error_of(given, largest));
    let worst = errors
        .enumerate()
        .reduce(|worst, next| if next.1 > worst.1 { next } else { worst });
    let (index, error) = worst.expect("there is a float");
    GradientCheck {
        entry: Finder::name(point, index),
        index,
        given: given[index],
        estimated: estimates[index].slope,
        error,
    }
}

/// The entry in which a gradient is furthest from finite differences.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "nothing is checked until `assert_within` is called or `error` is read"]
#[non_exhaustive]
pub struct GradientCheck {
    /// Where it is in the point, such as `.0[3]` or `[2].Spring.1`. Fields go by their position,
    /// counting those that hold floats.
    pub entry: String,
    /// Its position among all the floats, in declaration order.
    pub index: usize,
    /// What the gradient has there.
    pub given: f64,
    /// What finite differences give.
    pub estimated: f64,
    /// Their difference, relative to the larger of them or to a thousandth of the largest entry,
    /// whichever is more. Infinite if either is not finite, and zero if both are too small for
    /// finite differences to tell from zero.
    pub error: f64,
}

impl GradientCheck {
    /// Passes if [`error`](Self::error) is at most `tolerance`. For `f64`, `1e-6` is a good start.
    ///
    /// # Panics
    ///
    /// Otherwise, with a message that names the entry and both values.
    #[track_caller]
    pub fn assert_within(&self, tolerance: f64) {
        assert!(
            self.error <= tolerance,
            "{self}, above the tolerance of {tolerance:e}"
        );
    }
}

impl fmt::Display for GradientCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "`gradient{}` is {:?} and finite differences give {:?}: a relative error of {:.1e}",
            self.entry, self.given, self.estimated, self.error
        )
    }
}

/// A derivative by finite differences, and how far off it may be.
struct Estimate {
    slope: f64,
    doubt: f64,
}

impl Estimate {
    /// `function` returns the argument that it really used, and a value good to `epsilon`.
    fn at(centre: f64, epsilon: f64, mut function: impl FnMut(f64) -> (f64, f64)) -> Self {
        let mut from = |scale: f64| Self::extrapolate(centre, 0.01 * scale, epsilon, &mut function);
        if centre == 0.0 {
            return from(1.0);
        }
        let near = from(centre.abs());
        if centre.abs() >= 1.0 || near.doubt <= epsilon.sqrt() * near.slope.abs() {
            return near;
        }
        // Wider steps may cross a kink or a pole, so they count only if they agree.
        let wide = from(1.0);
        let is_better =
            wide.doubt < near.doubt && (wide.slope - near.slope).abs() <= 2.0 * near.doubt;
        if is_better { wide } else { near }
    }

    /// Extrapolates central differences to a step of zero. No one step suits every function, so
    /// this keeps the estimate that agrees best with the one before, allowing for rounding.
    fn extrapolate(
        centre: f64,
        mut step: f64,
        epsilon: f64,
        mut function: impl FnMut(f64) -> (f64, f64),
    ) -> Self {
        const HALVINGS: usize = 24;
        const ORDERS: usize = 4;
        let mut best = Self {
            slope: f64::NAN,
            doubt: f64::INFINITY,
        };
        let mut previous = [f64::NAN; ORDERS];
        for _ in 0..HALVINGS {
            let ((right, above), (left, below)) =
                (function(centre + step), function(centre - step));
            let rounding = epsilon * above.abs().max(below.abs()) / (right - left);
            if rounding > best.doubt {
                break;
            }
            let mut row = [(above - below) / (right - left); ORDERS];
            for order in 1..ORDERS {
                let change = row[order - 1] - previous[order - 1];
                row[order] = row[order - 1] + change / f64::from((1 << (2 * order)) - 1);
                let doubt = (row[order] - previous[order - 1]).abs() + rounding;
                if doubt < best.doubt {
                    best = Self {
                        slope: row[order],
                        doubt,
                    };
                }
            }
            previous = row;
            step /= 2.0;
        }
        best
    }

    fn error_of(&self, given: f64, largest: f64) -> f64 {
        let (difference, size) = (
            (given - self.slope).abs(),
            given.abs().max(self.slope.abs()),
        );
        if !difference.is_finite() {
            f64::INFINITY
        } else if size <= self.doubt {
            0.0
        } else {
            difference / size.max(1e-3 * largest)
        }
    }
}

/// Finds the path to one float.
struct Finder {
    floats_before: Option<usize>,
    /// The groups around the current place: label, parts finished, and the key of the next one.
    groups: Vec<(&'static str, usize, String)>,
    path: String,
}

impl Finder {
    fn name(point: &impl Floats, index: usize) -> String {
        let mut finder = Self {
            floats_before: Some(index),
            groups: Vec::new(),
            path: String::new(),
        };
        point.visit(&mut finder);
        finder.path
    }

    fn finish_part(&mut self) {
        if let Some((_, parts, _)) = self.groups.last_mut() {
            *parts += 1;
        }
    }
}

impl Visitor for Finder {
    fn float(&mut self, _: f64) {
        if self.floats_before == Some(0) {
            for (label, part, key) in &self.groups {
                let _ = match *label {
                    "[" => write!(self.path, "[{part}]"),
                    "{" => write!(self.path, "[{key}]"),
                    "" => write!(self.path, ".{part}"),
                    name => write!(self.path, ".{name}.{part}"),
                };
            }
        }
        self.floats_before = self.floats_before.and_then(|count| count.checked_sub(1));
        self.finish_part();
    }

    fn open(&mut self, label: &'static str) {
        self.groups.push((label, 0, String::new()));
    }

    fn close(&mut self) {
        self.groups.pop();
        self.finish_part();
    }

    fn key(&mut self, key: &dyn Debug) {
        if let Some((_, _, name)) = self.groups.last_mut() {
            *name = format!("{key:?}");
        }
    }
}
