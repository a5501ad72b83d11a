//! Runs a fused statement in the way that its mode asks for.

use super::primal::{self, Handle};
use super::{Active, Port, current, jacobian};
use crate::index::{Manager, ManagerOf};
use crate::kernel::{Described, Fused, Kernel, Kind, Node, Plan, Unused, Variable};
use crate::mode;
use crate::rules::{Dual, Float, Number, op};
use std::cmp::Ordering;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

/// The values and links of a statement's slots.
pub(crate) struct Frame<const SLOTS: usize> {
    pub(crate) values: [f64; SLOTS],
    pub(crate) links: [u64; SLOTS],
}

impl<const SLOTS: usize> Frame<SLOTS> {
    pub(crate) const EMPTY: Self = Self {
        values: [0.0; SLOTS],
        links: [0; SLOTS],
    };
}

/// A statement's plan and, only if `M` needs one, the code that a primal tape points to.
pub(crate) struct Code<const M: u8, K, const SLOTS: usize> {
    pub(super) plan: &'static Plan,
    pub(super) handle: Option<Handle>,
    kernel: PhantomData<K>,
}

impl<const M: u8, K: Kernel<SLOTS>, const SLOTS: usize> Code<M, K, SLOTS> {
    pub(crate) const fn new(plan: &'static Plan) -> Self {
        assert!(M <= mode::QUICK_FORWARD, "no such mode");
        let handle = if M == mode::SECOND_ORDER {
            Some(Handle::new::<K, Dual, SLOTS>(plan))
        } else if mode::is_primal(M) {
            Some(Handle::new::<K, f64, SLOTS>(plan))
        } else {
            None
        };
        Self {
            plan,
            handle,
            kernel: PhantomData,
        }
    }
}

/// What a statement does to its target. An update has the target in slot 0.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target {
    Overwritten,
    /// An update that adds or subtracts the rest.
    AddedTo,
    /// Any other update.
    Scaled,
}

/// Gives `target` the statement's result.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn record<const M: u8, F: Float, K: Kernel<SLOTS>, const SLOTS: usize>(
    code: &'static Code<M, K, SLOTS>,
    frame: Frame<SLOTS>,
    effect: Target,
    target: &mut Active<M, F>,
) {
    let kernel = K::of(code.plan);
    if const { mode::is_forward(M) } {
        let (value, link) = forward::<M, _, SLOTS>(kernel, &frame);
        return target.set(value, link);
    }
    let Frame { mut values, links } = frame;
    let old = target.link();

    // Adding a constant changes no partial derivative, so the Jacobian tape need not hear of it.
    let keeps_link = effect == Target::AddedTo && mode::is_jacobian(M);

    let result = if const { M == mode::SECOND_ORDER } {
        evaluate_dual::<M, _, SLOTS>(
            kernel,
            &values,
            #[inline(always)]
            |slot| primal::held::<M, Dual>(links[slot]).tangent(),
        )
    } else {
        Dual::of(kernel.evaluate(&mut values))
    };

    let is_passive = is_passive(kernel, &links, keeps_link);
    let link = if is_passive && keeps_link {
        old
    } else if is_passive {
        if old != 0 {
            drop(Active::<M>::adopt(0.0, old));
        }
        0
    } else if const { mode::is_jacobian(M) } {
        jacobian::write(code, &kernel.partials(&values), &links, effect, old)
    } else if const { M == mode::SECOND_ORDER } {
        primal::write(code, &values, &links, result, old)
    } else {
        primal::write(code, &values, &links, result.value(), old)
    };
    target.set(result.value(), link);
}

/// The result and the bits of its tangent, in forward mode.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn forward<const M: u8, K: Kernel<SLOTS>, const SLOTS: usize>(
    kernel: K,
    frame: &Frame<SLOTS>,
) -> (f64, u64) {
    let result = evaluate_dual::<M, _, SLOTS>(
        kernel,
        &frame.values,
        #[inline(always)]
        |slot| f64::from_bits(frame.links[slot]),
    );
    (result.value(), result.tangent().to_bits())
}

/// Whether no variable is active, leaving out the target of an update if `ignores_target`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn is_passive<K: Kernel<SLOTS>, const SLOTS: usize>(
    kernel: K,
    links: &[u64; SLOTS],
    ignores_target: bool,
) -> bool {
    let (mut first_link, mut any_link) = (None, 0);
    kernel.each_operand(
        #[inline(always)]
        |slot, kind| {
            if matches!(kind, Kind::Variable) && (slot != 0 || !ignores_target) {
                first_link = first_link.or(Some(links[slot]));
                any_link |= links[slot];
            }
        },
    );
    // One active operand settles it, so the others are looked at out of line.
    first_link.unwrap_or(0) == 0 && {
        std::hint::cold_path();
        any_link == 0
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn evaluate_dual<const M: u8, K: Kernel<SLOTS>, const SLOTS: usize>(
    kernel: K,
    values: &[f64; SLOTS],
    tangent: impl Fn(usize) -> f64,
) -> Dual {
    let mut duals = const { [Dual::ZERO; SLOTS] };
    kernel.each_operand(
        #[inline(always)]
        |slot, kind| {
            let varies = matches!(kind, Kind::Variable);
            duals[slot] = Dual::new(values[slot], if varies { tangent(slot) } else { 0.0 });
        },
    );
    if const { M == mode::QUICK_FORWARD } {
        return kernel.evaluate_quickly(&mut duals);
    }
    kernel.evaluate(&mut duals)
}

/// The statement's result alone.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn value_of<const M: u8, K: Kernel<SLOTS>, const SLOTS: usize>(
    code: &'static Code<M, K, SLOTS>,
    mut values: [f64; SLOTS],
) -> f64 {
    K::of(code.plan).evaluate(&mut values)
}

/// Records a copy of an active value, for the reuse manager.
#[inline]
pub(super) fn copy<const M: u8>(link: u64) -> u64 {
    type Identity = Fused<f64, Node<op::Identity, 2, 1>, (Unused, Variable)>;
    let code = const {
        &Code::<M, <Identity as Described<3>>::Kernel, 3>::new(<Identity as Described<3>>::PLAN)
    };
    let value = if mode::is_primal(M) {
        primal::held::<M, f64>(link)
    } else {
        0.0
    };
    let mut copy = Active::<M>::constant(0.0);
    record(
        code,
        Frame {
            values: [0.0, value, 0.0],
            links: [0, link, 0],
        },
        Target::Overwritten,
        &mut copy,
    );
    copy.into_link()
}

/// Tries `sum += term` with no new statement, for a `term` that is about to be dropped.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn absorb<const M: u8, F: Float>(
    sum: &mut Active<M, F>,
    term: &mut Active<M, F>,
) -> bool {
    if !mode::is_jacobian(M) {
        return false;
    }
    let (sum_link, term_link) = (sum.link(), term.link());
    if sum_link != 0 && term_link != 0 {
        let retargeted = current::with::<M, _>(
            #[inline(always)]
            |recorder| {
                let sole = |link| ManagerOf::<M>::sole_index(&recorder.indices, link);
                match (sole(term_link), sole(sum_link)) {
                    // SAFETY: the mode was checked above.
                    (Some(from), Some(to)) => unsafe { jacobian::retarget(recorder, from, to) },
                    _ => false,
                }
            },
        );
        if !retargeted {
            return false;
        }
    }
    let terms = [sum.raw_port().value, term.raw_port().value, 0.0];
    let total = <op::Add as crate::rules::Rule>::value::<F>(terms);
    if sum_link == 0 {
        sum.set(total, term_link);
        term.set(terms[1], 0);
    } else {
        sum.set(total, sum_link);
    }
    true
}

/// Tries `max` or `min` of slots 1 and 2 as a copy of the one that wins, with no statement.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn take_extreme<const M: u8, F: Float, const SLOTS: usize>(
    frame: &Frame<SLOTS>,
    is_max: bool,
    target: &mut Active<M, F>,
) -> bool {
    let winner = match frame.values[1].partial_cmp(&frame.values[2]) {
        _ if !mode::is_jacobian(M) || mode::is_reuse(M) => return false,
        None | Some(Ordering::Equal) => return false,
        Some(order) if order.is_gt() == is_max => (frame.values[1], frame.links[1]),
        Some(_) => (frame.values[2], frame.links[2]),
    };
    // A passive result would send each statement that uses it down a slow path.
    if winner.1 != 0 {
        *target = Active::clone(&ManuallyDrop::new(Active::adopt(
            F::narrow(winner.0),
            winner.1,
        )));
    }
    winner.1 != 0
}

/// A value with the given partial derivatives, any number of them.
///
/// The ports' values must stay alive until all results of one preaccumulation are recorded.
///
/// # Panics
/// On a primal tape, which has no place for partial derivatives.
pub fn record_partials<const M: u8, F: Float>(
    value: F,
    partials: impl IntoIterator<Item = (Port, f64)>,
) -> Active<M, F> {
    if mode::is_forward(M) {
        let terms = partials
            .into_iter()
            .map(|(port, partial)| partial.chain(f64::from_bits(port.link)));
        return Active::__with_tangent(value, terms.sum());
    }
    assert!(
        mode::is_jacobian(M),
        "a primal tape cannot store partial derivatives"
    );

    // The iterator is user code, so it runs between the writes. A list too long for one statement
    // becomes a chain, in which each statement takes the one before as its first argument.
    const BATCH: usize = 64;
    let mut partials = partials
        .into_iter()
        .filter(|&(port, partial)| port.is_active() && partial != 0.0)
        .fuse();
    let mut result = Active::constant(value);
    loop {
        let mut batch = [(result.link(), 1.0); 1 + BATCH];
        let mut len = 1;
        for (port, partial) in partials.by_ref().take(BATCH) {
            batch[len] = (port.link, partial);
            len += 1;
        }
        if len == 1 {
            return result;
        }
        let link =
            jacobian::write_list::<M>(&batch[..len], Target::Overwritten, 0.0, result.link());
        result.set(value.widen(), link);
    }
}
