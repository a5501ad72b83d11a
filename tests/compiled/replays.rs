//! Closures, guards and iterators are written out where they run, and must still run as in Rust.

mod cloned_state {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let it = x.iter().scan(vec![0.0], |s, a| {
            s[0] += a;
            Some(s[0])
        });
        let a: f64 = it.clone().sum();
        let b: f64 = it.sum();
        a * b
    }

    crate::keeps_its_meaning!(Any);
}

mod cycled_rows {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let rows = vec![vec![x[0]], vec![x[1]]];
        let mut t = 0.0;
        for mut r in rows.into_iter().cycle().take(5) {
            r[0] *= x[2];
            t += r[0];
        }
        t
    }

    crate::keeps_its_meaning!(Any);
}

mod cloned_rows {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let it = vec![vec![x[0]], vec![x[1]]].into_iter();
        let mut t = 0.0;
        for mut r in it.clone() {
            r[0] *= x[2];
            t += r[0];
        }
        for r in it {
            t *= r[0];
        }
        t
    }

    crate::keeps_its_meaning!(Any);
}

mod cycled_closure {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut acc = vec![x[0]];
        x.iter()
            .map(move |a| {
                acc[0] += a;
                acc[0]
            })
            .cycle()
            .take(9)
            .sum()
    }

    crate::keeps_its_meaning!(Any);
}

mod harmless_copies {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut s = x.to_vec();
        let mut k = x[0];
        for _ in 0..3 {
            let g = |a: f64| a * s[0] * k;
            let n: Vec<f64> = s.iter().map(|a| g(*a)).collect();
            s = n.iter().map(|a| a + s[1]).collect();
            k = n[0];
        }
        let it = s.iter().map(|a| a * k);
        let m: f64 = it.clone().sum();
        m * it.cycle().take(8).sum::<f64>()
    }

    crate::keeps_its_meaning!(Whole);
}

mod skipped_effects {
    use ad_runtime::differentiate;

    use std::cell::Cell;

    thread_local!(static N: Cell<u32> = const { Cell::new(0) });

    fn tick() -> f64 {
        N.set(N.get() + 1);
        N.get() as f64
    }

    fn reset() {
        N.set(0)
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        reset();
        x.iter().map(|a| a * tick()).skip(2).sum()
    }

    crate::keeps_its_meaning!(Any);
}

mod skipped_callee {
    use ad_runtime::differentiate;

    use std::cell::Cell;

    thread_local!(static N: Cell<u32> = const { Cell::new(0) });

    fn tick() -> f64 {
        N.set(N.get() + 1);
        N.get() as f64
    }

    fn reset() {
        N.set(0)
    }

    #[differentiate]
    fn noisy(a: f64) -> f64 {
        a * a * tick()
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        reset();
        x.iter().map(|a| noisy(*a)).step_by(2).sum()
    }

    crate::keeps_its_meaning!(Any);
}

mod guard_of_alternatives {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut n = 0;
        let mut t = 1.0;
        for (i, a) in x.iter().enumerate() {
            match (i % 2, i % 3) {
                (0, _) | (_, 0)
                    if {
                        n += 1;
                        n > 5
                    } =>
                {
                    t *= a
                }
                _ => t += a,
            }
        }
        t * n as f64
    }

    crate::keeps_its_meaning!(Any);
}

mod consumed_capture {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut v = x.to_vec();
        let g = || v.into_iter().map(|a| a * a).sum::<f64>();
        v = vec![x[0]];
        g() * v[0]
    }

    crate::keeps_its_meaning!(Any);
}

mod capture_behind_a_borrow {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut cur = &x[..2];
        let g = |a: f64| a * cur[0];
        let mut t = 0.0;
        for a in x {
            t += g(*a);
            cur = &x[2..];
        }
        t * cur[0]
    }

    crate::keeps_its_meaning!(Any);
}

mod capture_in_an_iterator {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let (p, q) = (vec![1.0], vec![3.0]);
        let mut cur = &p;
        let mut t = 0.0;
        for v in x.iter().map(|a| a * cur[0]) {
            cur = &q;
            t += v;
        }
        t + cur[0]
    }

    crate::keeps_its_meaning!(Any);
}
