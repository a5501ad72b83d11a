//! The values of the const parameter `M` that selects how a twin is differentiated.

/// Stores partial derivatives; copies share an index, and indices are reused.
pub const JACOBIAN_MULTI_USE: u8 = 0;
/// Stores partial derivatives; copies are recorded, and indices are reused.
pub const JACOBIAN_REUSE: u8 = 1;
/// Stores partial derivatives; every statement takes a new index.
pub const JACOBIAN_LINEAR: u8 = 2;
/// Stores values; copies share an index, and indices are reused.
pub const PRIMAL_MULTI_USE: u8 = 3;
/// Stores values; copies are recorded, and indices are reused.
pub const PRIMAL_REUSE: u8 = 4;
/// Stores values; every statement takes a new index.
pub const PRIMAL_LINEAR: u8 = 5;
/// A multi-use primal tape over dual numbers.
pub const SECOND_ORDER: u8 = 6;
/// [`JACOBIAN_MULTI_USE`], with compiled code as single statements where that pays.
pub const MIXED: u8 = 7;
/// Carries a tangent with each value, and has no tape.
pub const FORWARD: u8 = 8;
/// The same with no guard for zero times infinity, for code that has no effects and so can run again.
pub const QUICK_FORWARD: u8 = 9;

/// The modes below this number have a tape.
pub(crate) const TAPED: usize = 8;

/// Whether `mode` carries tangents, and has no tape.
pub(crate) const fn is_forward(mode: u8) -> bool {
    matches!(mode, FORWARD | QUICK_FORWARD)
}

/// Whether `mode` stores partial derivatives.
pub const fn is_jacobian(mode: u8) -> bool {
    matches!(
        mode,
        JACOBIAN_MULTI_USE | JACOBIAN_REUSE | JACOBIAN_LINEAR | MIXED
    )
}

/// Whether `mode` stores values, as [`SECOND_ORDER`] does too.
pub const fn is_primal(mode: u8) -> bool {
    matches!(
        mode,
        PRIMAL_MULTI_USE | PRIMAL_REUSE | PRIMAL_LINEAR | SECOND_ORDER
    )
}

/// Whether `mode` never hands an index out twice.
pub(crate) const fn is_linear(mode: u8) -> bool {
    matches!(mode, JACOBIAN_LINEAR | PRIMAL_LINEAR)
}

/// Whether `mode` gives every copy an index of its own.
pub(crate) const fn is_reuse(mode: u8) -> bool {
    matches!(mode, JACOBIAN_REUSE | PRIMAL_REUSE)
}
