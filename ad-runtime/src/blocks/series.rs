//! When to stop summing `v + Av + A²v + ..`.
//!
//! Its entries may be in any units, so each is measured against its own sum.

/// A relative change below this may be rounding.
const NOISE: f64 = 64.0 * f64::EPSILON;

/// The terms do not shrink fast enough.
pub(super) struct Unsettled;

/// What an entry of a term stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    State,
    /// A constant of the state that the step may only carry along, like a boundary value. Its
    /// adjoint then never shrinks, which does no harm unless it reaches a parameter.
    Unchanged,
    /// Follows from the state's entries, and feeds none.
    Parameter,
}

/// Replaces `term` by the next with `advance`, until the rest is negligible in every entry.
///
/// The largest entry must fall by `tolerance` within `max_iterations`. Smaller ones may start later
/// or be slower, and get more rounds of that length while each halves the term.
pub(super) fn exhaust<const D: usize>(
    tolerance: f64,
    max_iterations: usize,
    roles: impl Iterator<Item = Role>,
    mut term: Vec<[f64; D]>,
    mut advance: impl FnMut(&mut Vec<[f64; D]>),
) -> Result<(), Unsettled> {
    let roles = roles.flat_map(|role| [role; D]);
    let mut series = Series::new(tolerance.max(f64::EPSILON), term.as_flattened(), roles);
    let (mut round, mut before) = (max_iterations, None);
    loop {
        for _ in 0..=round {
            advance(&mut term);
            if series.settles_with(term.as_flattened())? {
                return Ok(());
            }
        }
        if !before.map_or(series.has_fallen, |before| series.largest < 0.5 * before) {
            // A conserved quantity keeps its rounding error for ever, which is no failure.
            return series.is_small().then_some(()).ok_or(Unsettled);
        }
        (round, before) = (max_iterations.max(64), Some(series.largest));
    }
}

struct Entry {
    role: Role,
    latest: f64,
    /// The size of `latest`, or zero where that does not count.
    size: f64,
    sum: f64,
    peak: f64,
}

struct Series {
    tolerance: f64,
    entries: Vec<Entry>,
    /// If not, infinities and NaNs are not the iteration's fault, and spread as in any statement.
    began_finite: bool,
    /// The largest size in the state, in the latest term and in any.
    largest: f64,
    peak: f64,
    has_fallen: bool,
    /// The largest ratio of an entry of the latest term to its sum.
    share: f64,
    was_negligible: bool,
}

impl Series {
    fn new(tolerance: f64, first: &[f64], roles: impl Iterator<Item = Role>) -> Self {
        let entry = |(&latest, role): (&f64, Role)| Entry {
            role,
            latest,
            size: latest.abs(),
            sum: latest,
            peak: latest.abs(),
        };
        let finite = first.iter().filter(|entry| entry.is_finite());
        let largest = finite.fold(0.0, |largest, entry| entry.abs().max(largest));
        Self {
            tolerance,
            entries: first.iter().zip(roles).map(entry).collect(),
            began_finite: first.iter().all(|entry| entry.is_finite()),
            largest,
            peak: largest,
            has_fallen: false,
            share: 1.0,
            was_negligible: false,
        }
    }

    fn settles_with(&mut self, term: &[f64]) -> Result<bool, Unsettled> {
        // A sum that cancels is known no better than to the rounding of its largest term.
        let floor = f64::EPSILON / self.tolerance;
        let (mut largest, mut share) = (0.0, 0.0);
        for (entry, &part) in self.entries.iter_mut().zip(term) {
            let (size, was_finite) = (part.abs(), entry.sum.is_finite());
            let stands =
                entry.role == Role::Unchanged && (part - entry.latest).abs() <= NOISE * size;
            (entry.latest, entry.size, entry.sum) = (part, 0.0, entry.sum + part);
            if !entry.sum.is_finite() {
                if self.began_finite && entry.role != Role::Parameter {
                    return Err(Unsettled);
                }
                share = if was_finite { f64::INFINITY } else { share };
            } else if size >= f64::MIN_POSITIVE && !stands {
                (entry.size, entry.peak) = (size, larger(entry.peak, size));
                share = larger(share, size / larger(entry.sum.abs(), floor * entry.peak));
                if entry.role != Role::Parameter {
                    largest = larger(largest, size);
                }
            }
        }
        (self.largest, self.peak) = (largest, self.peak.max(largest));
        self.has_fallen |= largest <= self.tolerance * self.peak;

        // The rest is about `share / (1 - rate)`, so a series that grows slowly never passes. It
        // must pass twice, since a slow part shows its rate only once a fast one has gone.
        let rate = share / std::mem::replace(&mut self.share, share);
        let is_negligible =
            share <= NOISE.min(self.tolerance) || share <= self.tolerance * (1.0 - rate);
        let was_negligible = std::mem::replace(&mut self.was_negligible, is_negligible);
        Ok(share == 0.0 || is_negligible && was_negligible)
    }

    /// Whether each entry has at least fallen by the tolerance.
    fn is_small(&self) -> bool {
        let is_small =
            |entry: &Entry| entry.size == 0.0 || entry.size <= self.tolerance * entry.peak;
        self.entries.iter().all(is_small)
    }
}

/// Faster than `max`, for numbers that are not NaN.
#[inline(always)]
fn larger(left: f64, right: f64) -> f64 {
    if left > right { left } else { right }
}
