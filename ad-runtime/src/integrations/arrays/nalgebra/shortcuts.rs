//! Where nalgebra's generic code branches on a value in a way that would lose its derivative.
//!
//! It can be reached by many routes, but it has to ask the scalar. The scalar tells who is asking
//! by the caller's location. The tests of awkward points hold these lists to nalgebra's source.

use std::cell::Cell;
use std::panic::Location;

/// These skip a term whose factor is zero. The long way gives the same value.
const SKIPS_ZEROS: &[&str] = &[
    "blas.rs",
    "blas_uninit.rs",
    "componentwise.rs",
    "reflection.rs",
];

/// These iterate until entries are small, which says nothing about their derivatives.
const DEFLATES: &[&str] = &["symmetric_eigen.rs", "svd.rs", "schur.rs"];

/// These skip a reflection or rotation that has nothing to cancel yet.
const SKIPS_STEPS: &[&str] = &["householder.rs", "givens.rs", "bidiagonal.rs"];

thread_local! {
    static EXCUSED: Cell<bool> = const { Cell::new(false) };
}

/// Runs code of nalgebra's whose shortcuts are harmless here, or are made good afterwards.
pub(super) fn excused<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            EXCUSED.set(self.0);
        }
    }
    let _restore = Restore(EXCUSED.replace(true));
    work()
}

pub(super) fn is_excused() -> bool {
    EXCUSED.get()
}

pub(super) fn is_among(caller: &Location, files: &[&str]) -> bool {
    let (folder, file) = caller.file().rsplit_once(['/', '\\']).unwrap_or_default();
    files.contains(&file) && folder.contains("nalgebra")
}

/// The answer to `is_zero` for a zero that has a derivative.
#[cold]
pub(crate) fn is_zero_for(caller: &Location) -> bool {
    refuse_deflation(caller);
    assert!(
        !is_among(caller, SKIPS_STEPS),
        "nalgebra's decomposition skips a column of zeros, and would lose its derivative; \
         use `lu` or `cholesky`, or wrap the code in a function with `custom_vjp`"
    );
    !is_among(caller, SKIPS_ZEROS)
}

/// For a value that has a derivative.
pub(super) fn refuse_deflation(caller: &Location) {
    assert!(
        !is_among(caller, DEFLATES),
        "nalgebra's iterations for singular values and eigenvalues stop before their derivatives \
         converge; call the method `symmetric_eigen`, `detach` the matrix, or wrap the code in a \
         function with `custom_vjp`"
    );
}

/// For a product that has become zero. Elimination skips a column whose pivot is zero, which does
/// no harm until the pivots are multiplied. A constant pivot may have had active zeros below it.
#[cold]
pub(crate) fn refuse_zero_product(caller: &Location) {
    assert!(!is_among(caller, &["lu.rs"]) || is_excused(), "{SINGULAR}");
}

/// For any zero. With full pivoting, elimination stops there and the determinant is a constant.
#[cold]
pub(crate) fn refuse_zero_pivot(caller: &Location) {
    assert!(!is_among(caller, &["full_piv_lu.rs"]), "{SINGULAR}");
}

const SINGULAR: &str = "the factors of a singular matrix have lost derivatives; call `determinant` \
    on the matrix, in annotated code that is not generic over `RealField`";
