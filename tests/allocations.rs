//! What a warm call allocates. A binary of its own, because it replaces the allocator.

use ad_runtime::differentiate;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

thread_local! {
    // Per thread, so that tests running side by side do not count each other.
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static LIVE_BYTES: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every request goes unchanged to `System`, and counting does not allocate.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        LIVE_BYTES.set(LIVE_BYTES.get() + layout.size().cast_signed());
        // SAFETY: the caller's promises are the ones that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE_BYTES.set(LIVE_BYTES.get() - layout.size().cast_signed());
        // SAFETY: `block` came from `System.alloc` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn warm_allocations<T>(mut call: impl FnMut() -> T) -> usize {
    black_box(call());
    let before = ALLOCATIONS.get();
    black_box(call());
    ALLOCATIONS.get() - before
}

/// Sees memory that the tape maps without the allocator. `None` off Linux.
fn resident_kib() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?;
    line.split_whitespace().next()?.parse().ok()
}

#[differentiate]
fn swing(mut state: [f64; 2], steps: usize) -> f64 {
    for _ in 0..steps {
        state[1] -= 1e-3 * state[0].sin();
        state[0] += 1e-3 * state[1];
    }
    state[0]
}

#[differentiate]
fn chain(x: &[f64]) -> f64 {
    x.windows(2).map(|pair| (pair[0] * pair[1]).sin()).sum()
}

#[differentiate]
fn chain_of_a_copy(x: &[f64]) -> f64 {
    let mut copy = x.to_vec();
    copy[0] *= x[1];
    chain(&copy)
}

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn of_array(state: [f64; 2], steps: usize) -> f64 {
                swing(state, steps)
            }

            #[differentiate(manager = $manager, tape = $tape, compile = false, record)]
            fn of_slice(x: &[f64], copy: bool) -> f64 {
                if copy { chain_of_a_copy(x) } else { chain(x) }
            }

            #[test]
            fn a_warm_call_with_an_array_allocates_nothing() {
                assert_eq!(warm_allocations(|| of_array_grad([0.5, 0.0], 10_000)), 0);
            }

            #[test]
            fn a_warm_call_with_a_slice_allocates_its_result_and_what_the_function_does() {
                let x = [0.5; 1000];
                for copy in [false, true] {
                    let own = warm_allocations(|| of_slice(black_box(&x), copy));
                    assert_eq!(warm_allocations(|| of_slice_grad(&x, copy)), own + 1);
                }
            }

            #[test]
            fn a_warm_sweep_allocates_only_its_result() {
                let mut recording = of_slice_record(&[0.5; 1000], false);
                assert_eq!(warm_allocations(|| recording.vjp(&1.0)), 1);
            }

            #[test]
            fn dropped_recordings_leave_memory_flat() {
                let record =
                    |times| (0..times).for_each(|_| drop(of_slice_record(&[0.5; 100], true)));
                record(10);
                let before = LIVE_BYTES.get();
                record(200);
                assert_eq!(LIVE_BYTES.get(), before);
            }
        }
    };
}

ad_workspace::each_configuration!(under);

#[test]
fn forward_mode_allocates_nothing() {
    #[differentiate(jvp)]
    fn entry(state: [f64; 2]) -> f64 {
        swing(state, 10_000)
    }

    assert_eq!(warm_allocations(|| entry_jvp([0.5, 0.0], &[1.0, 0.0])), 0);
}

/// Runs again in a process of its own, where no other test moves the resident size.
#[test]
fn a_million_calls_leave_memory_flat() {
    const ALONE: &str = "AD_TEST_ALONE";
    if std::env::var_os(ALONE).is_none() {
        let output = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "a_million_calls_leave_memory_flat"])
            .env(ALONE, "1")
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(report.contains("ok. 1 passed"), "{report}");
        return;
    }

    let x = [0.5, 0.25];
    let first = chain_of_a_copy_grad(&x);
    let call = |times| (0..times).for_each(|_| assert_eq!(chain_of_a_copy_grad(&x), first));
    call(1000);
    let (resident, live) = (resident_kib(), LIVE_BYTES.get());
    call(1_000_000);
    assert_eq!(LIVE_BYTES.get(), live);
    if let (Some(before), Some(after)) = (resident, resident_kib()) {
        assert!(after < before + 1024, "grew from {before} to {after} KiB");
    }
}
