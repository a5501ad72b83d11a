//! Owns the indices of `Copy` numbers, which cannot free them, for the length of one call.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicU64, Ordering};

/// Names a loan. No two loans of a process share one, even on different threads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct LoanId(u64);

impl LoanId {
    /// What a constant has, and what is current outside any loan.
    pub(super) const NONE: Self = Self(0);
    /// A thread takes this many names at a time.
    const BLOCK: u64 = 1 << 16;

    fn fresh() -> Self {
        static TAKEN: AtomicU64 = AtomicU64::new(LoanId::BLOCK);
        let mut next = NEXT.get();
        if next.is_multiple_of(Self::BLOCK) {
            next = TAKEN.fetch_add(Self::BLOCK, Ordering::Relaxed);
        }
        NEXT.set(next + 1);
        Self(next)
    }

    #[inline]
    pub(super) fn current() -> Self {
        CURRENT.get()
    }

    /// Whether the loan is open on this thread.
    #[inline]
    pub(super) fn is_open(self) -> bool {
        self != Self::NONE && (self == Self::current() || self.is_suspended())
    }

    #[cold]
    fn is_suspended(self) -> bool {
        LEDGER.with_borrow(|ledger| ledger.open.iter().any(|&(id, _)| id == self))
    }
}

/// A link, and the function that frees it under its own manager.
type Claim = (u64, fn(u64));

struct Ledger {
    /// Innermost last, each with the position of its first claim.
    open: Vec<(LoanId, usize)>,
    claims: Vec<Claim>,
}

impl Ledger {
    const EMPTY: Self = Self {
        open: Vec::new(),
        claims: Vec::new(),
    };
}

/// Frees the ledger's memory when the thread exits.
struct AtExit;

impl Drop for AtExit {
    fn drop(&mut self) {
        CURRENT.set(LoanId::NONE);
        LEDGER.with_borrow_mut(|ledger| **ledger = Ledger::EMPTY);
    }
}

thread_local! {
    static NEXT: Cell<u64> = const { Cell::new(0) };
    static CURRENT: Cell<LoanId> = const { Cell::new(LoanId::NONE) };
    // With no destructor, so that those of other thread-locals can still differentiate.
    static LEDGER: RefCell<ManuallyDrop<Ledger>> =
        const { RefCell::new(ManuallyDrop::new(Ledger::EMPTY)) };
    static AT_EXIT: AtExit = const { AtExit };
}

/// Leaves it to the current loan to call `free` on `link`.
#[inline]
pub(super) fn hold(link: u64, free: fn(u64)) {
    LEDGER.with_borrow_mut(|ledger| ledger.claims.push((link, free)));
}

/// While it lives, the numbers made under it are valid.
pub struct Loan {
    id: LoanId,
    local: PhantomData<*const ()>,
}

impl Loan {
    /// The claims for which a thread keeps room between calls.
    const KEPT: usize = 1 << 16;

    #[must_use]
    pub fn open() -> Self {
        let id = LoanId::fresh();
        // The first use registers the destructor.
        let _ = AT_EXIT.try_with(|_| ());
        LEDGER.with_borrow_mut(|ledger| {
            let first_claim = ledger.claims.len();
            ledger.open.push((id, first_claim));
        });
        CURRENT.set(id);
        Self {
            id,
            local: PhantomData,
        }
    }
}

impl Drop for Loan {
    /// Also closes any loan inside that was forgotten.
    fn drop(&mut self) {
        LEDGER.with_borrow_mut(|ledger| {
            let Ledger { open, claims } = &mut **ledger;
            let Some(depth) = open.iter().rposition(|&(id, _)| id == self.id) else {
                return;
            };
            // Newest first, so that the next call is given the same indices in the same order.
            for (link, free) in claims.drain(open[depth].1..).rev() {
                free(link);
            }
            open.truncate(depth);
            CURRENT.set(open.last().map_or(LoanId::NONE, |&(id, _)| id));
            if open.is_empty() {
                match AT_EXIT.try_with(|_| ()) {
                    Ok(()) => claims.shrink_to(Self::KEPT),
                    Err(_) => **ledger = Ledger::EMPTY,
                }
            }
        });
    }
}
