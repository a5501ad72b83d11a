//! What happens when a tape meets a limit, and what becomes of its memory.

use ad_runtime::__private::narrow_index_limits;
use ad_runtime::{differentiate, last_stats, set_tape_limit};
use std::panic::{UnwindSafe, catch_unwind};

/// At 2 its slope is exactly 1, and its tape is as long as one likes.
#[differentiate(compile = false)]
fn walk(start: f64, steps: usize) -> f64 {
    let (mut x, ones) = (start, [start - 1.0, 3.0 - start, start / 2.0, 2.0 / start]);
    for _ in 0..steps {
        x = ones[0] * ones[1] * x * ones[2] * ones[3];
    }
    x
}

#[differentiate]
fn sum_of_multiples(x: f64, count: usize) -> f64 {
    let multiples: Vec<f64> = (0..count).map(|i| x * i as f64).collect();
    multiples.iter().sum()
}

fn panic_of<T>(work: impl FnOnce() -> T + UnwindSafe) -> String {
    let payload = catch_unwind(work).err().expect("it should panic");
    match payload.downcast_ref::<&str>() {
        Some(&message) => message.to_owned(),
        None => *payload.downcast().unwrap(),
    }
}

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            pub fn long(start: f64, steps: usize) -> f64 {
                walk(start, steps)
            }

            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn wide(x: f64, count: usize) -> f64 {
                sum_of_multiples(x, count)
            }

            #[test]
            fn the_tape_limit_is_a_panic_that_gives_the_size_and_the_way_out() {
                assert_eq!(long_grad(2.0, 1000), (2.0, 1.0));
                let size = last_stats().statement_bytes + last_stats().argument_bytes;
                set_tape_limit(Some(size + 200));
                assert_eq!(long_grad(2.0, 1000), (2.0, 1.0));
                let message = panic_of(|| long_grad(2.0, 1020));
                for part in ["the tape of", "KiB", "set_tape_limit", "checkpoint"] {
                    assert!(message.contains(part), "{message}");
                }
                assert_eq!(long_grad(2.0, 1000), (2.0, 1.0));
                let elsewhere = std::thread::spawn(|| long_grad(2.0, 1020));
                assert_eq!(elsewhere.join().unwrap(), (2.0, 1.0));
                set_tape_limit(None);
                assert_eq!(long_grad(2.0, 1020), (2.0, 1.0));
            }

            #[test]
            fn running_out_of_indices_is_a_panic() {
                narrow_index_limits(100, u32::MAX);
                let message = panic_of(|| wide_grad(1.0, 101));
                assert!(message.contains("out of indices"), "{message}");
                assert_eq!(wide_grad(1.0, 10), (45.0, 45.0));
            }
        }
    };
}

ad_workspace::each_configuration!(under);

#[test]
#[cfg(debug_assertions)]
fn overflowing_a_use_count_is_a_panic() {
    #[differentiate(compile = false)]
    fn copies(x: f64, count: usize) -> f64 {
        vec![x; count].iter().sum()
    }

    narrow_index_limits(u32::MAX, 100);
    let message = panic_of(|| copies_grad(1.0, 102));
    assert!(message.contains("use count overflowed"), "{message}");
    assert_eq!(copies_grad(1.0, 90), (90.0, 90.0));
}

/// A worker that waits inside one recording steals tasks that start others.
#[cfg(feature = "rayon")]
#[test]
fn gradients_may_be_taken_in_any_rayon_task() {
    use rayon::prelude::*;

    fn total_slope(depth: u32) -> f64 {
        let slopes = (0..4 * depth.min(1)).into_par_iter();
        slopes.map(|_| nested_grad(3.0, depth - 1).1).sum()
    }

    #[differentiate]
    fn nested(x: f64, depth: u32) -> f64 {
        let square = x * x;
        square + total_slope(depth) * x
    }

    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build();
    let expected = (0..5).fold(6.0, |slope, _| 6.0 + 4.0 * slope);
    assert_eq!(pool.unwrap().install(|| nested_grad(3.0, 5).1), expected);
}

/// These watch or bound the whole process, so each runs again in one of its own.
#[cfg(target_os = "linux")]
mod alone {
    use super::*;
    use std::process::Command;

    /// Whether this is the process to do the work. If not, that has been done, after `prelude`.
    fn is_child(prelude: &str) -> bool {
        const CHILD: &str = "AD_TEST_ALONE";
        if std::env::var_os(CHILD).is_some() {
            return true;
        }
        let output = Command::new("sh")
            .args(["-c", &format!("{prelude} && exec \"$0\" --exact \"$1\"")])
            .arg(std::env::current_exe().unwrap())
            .arg(std::thread::current().name().unwrap())
            .envs([(CHILD, "1"), ("RUST_BACKTRACE", "0")])
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(report.contains("ok. 1 passed"), "{output:?}");
        false
    }

    fn mib_of(field: &str) -> usize {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix(field));
        let kib = line.unwrap().split_whitespace().next().unwrap();
        kib.parse::<usize>().unwrap() >> 10
    }

    #[test]
    fn under_a_gibibyte_small_problems_run_and_large_ones_panic() {
        if !is_child("ulimit -v 1048576") {
            return;
        }
        macro_rules! fails_and_recovers {
            ($module:ident, $manager:tt, $tape:tt) => {
                assert_eq!($module::long_grad(2.0, 1000), (2.0, 1.0));
                let message = panic_of(|| $module::long_grad(2.0, usize::MAX));
                for part in ["out of memory with a tape of", "MiB", "checkpoint"] {
                    assert!(message.contains(part), "{message}");
                }
                assert_eq!($module::long_grad(2.0, 1000), (2.0, 1.0));
            };
        }
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert_eq!(walk_grad(2.0, 1000), (2.0, 1.0)));
            }
        });
        // Untouched ballast leaves little to fill, which keeps the test short.
        let ballast = Vec::<u8>::with_capacity((1024 - 8 - mib_of("VmSize:")) << 20);
        ad_workspace::each_configuration!(fails_and_recovers);
        drop(std::hint::black_box(ballast));
    }

    /// Takes a large gradient, checks that its memory is kept, and returns what was resident before.
    fn fill_this_thread() -> usize {
        let before = mib_of("VmRSS:");
        assert_eq!(walk_grad(2.0, 160_000), (2.0, 1.0));
        assert!(mib_of("VmRSS:") > before + 8);
        before
    }

    #[test]
    fn a_thread_can_give_its_memory_back() {
        if is_child("true") {
            let before = fill_this_thread();
            ad_runtime::release_tape_memory();
            assert!(mib_of("VmRSS:") < before + 3);
            assert_eq!(walk_grad(2.0, 1000), (2.0, 1.0));
        }
    }

    #[test]
    fn a_thread_frees_its_memory_when_it_exits() {
        if is_child("true") {
            let before = std::thread::spawn(fill_this_thread).join().unwrap();
            assert!(mib_of("VmRSS:") < before + 3);
        }
    }
}
