// The paper's claims: multi-use elides copies as linear does, and reuses indices as reuse does.
use ad_runtime::{TapeStats, differentiate, last_stats};

macro_rules! under {
    ($module:ident, $manager:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, compile = false)]
            fn shuffle(x: &[f64], swaps: usize) -> f64 {
                let mut v = x.to_vec();
                for _ in 0..swaps {
                    let kept = v[0];
                    v[0] = v[1];
                    v[1] = kept;
                }
                v[0] * v[1] * v[1]
            }

            #[differentiate(manager = $manager, compile = false)]
            fn relax(a: f64, steps: usize) -> f64 {
                let mut t = [a, a];
                for step in 0..steps {
                    t[step % 2] = 0.5 * t[1 - step % 2] + a;
                }
                t[0]
            }

            pub fn copies(swaps: usize) -> TapeStats {
                assert_eq!(shuffle(&[2.0, 3.0], swaps), 18.0);
                assert_eq!(shuffle_grad(&[2.0, 3.0], swaps), (18.0, vec![9.0, 12.0]));
                last_stats()
            }

            pub fn chain(steps: usize) -> TapeStats {
                let (value, slope) = relax_grad(3.0, steps);
                assert_eq!(value, relax(3.0, steps));
                assert!((slope - 2.0).abs() < 1e-14);
                last_stats()
            }
        }
    };
}

under!(linear, "linear");
under!(reuse, "reuse");
under!(multi_use, "multi_use");

#[test]
fn holds() {
    assert_eq!(
        linear::copies(1000).statements,
        linear::copies(2).statements
    );
    assert_eq!(
        multi_use::copies(1000).statements,
        multi_use::copies(2).statements
    );
    assert!(reuse::copies(1000).statements >= 1000);

    assert!(linear::chain(100_000).max_index >= 100_000);
    assert!(reuse::chain(100_000).max_index <= 8);
    assert!(multi_use::chain(100_000).max_index <= 8);

    let first = multi_use::chain(100);
    multi_use::copies(10);
    assert_eq!(multi_use::chain(100), first);
}
