//! A sum whose chunks are recorded and swept on rayon's threads.

use std::borrow::Borrow;
use std::ops::{Add, Range};

use super::boundary::{Nested, Ports, Selections, Stored, runs_inline};
use super::preaccumulate::record_jacobian;
use crate::structure::Lower;
use crate::tape::Active;

/// The sum of `term(params, i)` over `0..count`, on rayon's threads. Needs the feature `rayon`.
///
/// The terms are added in order within chunks of `chunk_size`, and the chunks in a fixed tree, so
/// neither the value nor the gradient depends on the number of threads.
///
/// In annotated code each chunk is recorded and swept by the thread that takes it: a tape holds one
/// chunk, and the caller's holds only the gradient by `params`. A chunk also pays for a copy of
/// `params`, so it should do more work than that. `term` may borrow passive data.
///
/// # Panics
///
/// If `chunk_size` is 0. In a reverse-mode companion also if `term` captures an active value.
///
/// ```
/// use ad_runtime::{differentiate, parallel_sum};
///
/// #[differentiate]
/// fn misfit(slope: f64, #[passive] data: &[f64]) -> f64 {
///     parallel_sum(&slope, data.len(), 2, |slope, i| (slope * i as f64 - data[i]).powi(2))
/// }
///
/// assert_eq!(misfit_grad(1.0, &[0.0, 2.0, 4.0]), (5.0, -10.0));
/// ```
#[track_caller]
pub fn parallel_sum<P: Sync + ?Sized>(
    params: &P,
    count: usize,
    chunk_size: usize,
    term: impl Fn(&P, usize) -> f64 + Sync,
) -> f64 {
    let chunk = |terms: Range<usize>| terms.fold(0.0, |sum, i| sum + term(params, i));
    Terms::new(count, chunk_size).in_parallel(&chunk)
}

#[track_caller]
pub fn parallel_sum_twin<const M: u8, P>(
    params: &P,
    count: usize,
    chunk_size: usize,
    term: impl Fn(&P, usize) -> Active<M> + Sync,
) -> Active<M>
where
    P: Lower<M, Plain: Stored<M, Twin: Borrow<P>> + Sync> + ?Sized,
{
    let terms = Terms::new(count, chunk_size);
    let sum = |params: &P, terms: Range<usize>| {
        terms.fold(Active::constant(0.0), |sum, i| sum + term(params, i))
    };
    if runs_inline::<M>() {
        return terms.in_order(&|terms| sum(params, terms));
    }
    let mut ports = Ports::default();
    let params = params.lower(&mut ports);
    let active = ports.keep_active_from(0);
    // Even constant parameters get a recording for each chunk, which refuses a captured value.
    let total = terms.in_parallel(&|terms| {
        let mut nested = Nested::<M>::begin();
        let part = sum(nested.some_inputs(&params, &active).borrow(), terms);
        let (value, mut tape, losses) = nested.finish(part);
        let gradient = tape.sweep(&[1.0]).to_vec();
        Partial {
            value,
            gradient,
            losses,
        }
    });
    ports.lose::<M>(0, total.losses);
    if !ports.any_active() {
        return Active::constant(total.value);
    }
    record_jacobian("parallel_sum", &ports.0, &[total.value], &total.gradient).remove(0)
}

/// The sum of some chunks, and its gradient.
struct Partial {
    value: f64,
    gradient: Vec<f64>,
    losses: Selections,
}

impl Add for Partial {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.value += other.value;
        self.losses.extend(other.losses);
        for (total, part) in self.gradient.iter_mut().zip(other.gradient) {
            *total += part;
        }
        self
    }
}

/// A node of the tree of additions.
struct Terms {
    range: Range<usize>,
    chunk_size: usize,
}

impl Terms {
    #[track_caller]
    fn new(count: usize, chunk_size: usize) -> Self {
        assert!(
            chunk_size > 0,
            "`parallel_sum` needs a chunk size of at least 1"
        );
        Self {
            range: 0..count,
            chunk_size,
        }
    }

    fn halves(&self) -> Option<[Self; 2]> {
        let (Range { start, end }, chunk_size) = (self.range.clone(), self.chunk_size);
        let middle = start + (end - start).div_ceil(chunk_size) / 2 * chunk_size;
        (middle > start)
            .then(|| [start..middle, middle..end].map(|range| Self { range, chunk_size }))
    }

    fn in_order<T: Add<Output = T>>(self, chunk: &impl Fn(Range<usize>) -> T) -> T {
        match self.halves() {
            Some([left, right]) => left.in_order(chunk) + right.in_order(chunk),
            None => chunk(self.range),
        }
    }

    fn in_parallel<T: Add<Output = T> + Send>(
        self,
        chunk: &(impl Fn(Range<usize>) -> T + Sync),
    ) -> T {
        let Some([left, right]) = self.halves() else {
            return chunk(self.range);
        };
        let (left, right) = rayon::join(|| left.in_parallel(chunk), || right.in_parallel(chunk));
        left + right
    }
}
