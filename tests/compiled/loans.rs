//! A compiled loop among variables that are borrowed, partly moved or shadowed.

mod lent_list {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let mut v = x.to_vec();
        let r = &mut v;
        r[0] *= 2.0;
        for i in 0..r.len() {
            let a = v[i];
            v[i] = x.iter().map(|q| (q * a).sin()).sum::<f64>();
        }
        v[0] * v[3]
    }

    crate::keeps_its_meaning!(Any);
}

mod lent_number {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let mut n = 2usize;
        let r = &mut n;
        *r += 1;
        let mut t = 0.0;
        for i in 0..*r {
            let a = x[i] * n as f64;
            t += x.iter().map(|q| (q * a).sin()).sum::<f64>();
        }
        t
    }

    crate::keeps_its_meaning!(Any);
}

mod lent_by_a_method {
    use ad_runtime::differentiate;

    #[differentiate]
    struct M {
        w: Vec<f64>,
    }

    #[differentiate]
    impl M {
        fn grow(&mut self) -> &[f64] {
            self.w[0] *= 2.0;
            &self.w
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let mut m = M { w: x.to_vec() };
        let r: &[f64] = m.grow();
        let mut t = 0.0;
        for i in 0..r.len() {
            let a = m.w[i];
            t += x.iter().map(|q| (q * a).sin()).sum::<f64>();
        }
        t
    }

    crate::keeps_its_meaning!(Any);
}

mod lent_until_the_exit {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let mut v = x.to_vec();
        let r = &mut v[..];
        let mut t = 0.0;
        for a in x {
            r[0] += x.iter().map(|q| (q * a).sin()).sum::<f64>();
            if *a > 1.0 {
                t = v[0];
                break;
            }
        }
        t
    }

    crate::keeps_its_meaning!(Any);
}

mod shared {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let mut v = x.to_vec();
        v[0] *= 2.0;
        let mut t = 0.0;
        for r in v.iter() {
            let _ = std::collections::BTreeMap::from([(0, t)]);
            for b in &v {
                let a = r * b;
                t += x.iter().map(|q| (q * a).sin()).sum::<f64>();
            }
        }
        t
    }

    crate::keeps_its_meaning!(Pieces);
}

mod lent_part {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let mut dims = (3usize, 0usize);
        let r = &mut dims.1;
        let mut t = 0.0;
        for i in 0..dims.0 {
            let a = x[i];
            t += x.iter().map(|q| (q * a).sin()).sum::<f64>();
        }
        *r += 1;
        t * dims.1 as f64
    }

    crate::keeps_its_meaning!(Pieces);
}

mod lent_field {
    use ad_runtime::differentiate;

    #[differentiate]
    struct S {
        a: Vec<f64>,
        b: f64,
    }

    #[differentiate]
    fn g(s: &mut S, x: &[f64]) {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let r = &mut s.a;
        for a in x {
            (*s).b += x.iter().map(|q| (q * a).sin()).sum::<f64>();
        }
        r[0] *= 2.0;
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let mut s = S {
            a: x.to_vec(),
            b: x[0],
        };
        g(&mut s, x);
        s.b * s.a[0]
    }

    crate::keeps_its_meaning!(Any);
}

mod refilled_field {
    use ad_runtime::differentiate;

    #[differentiate]
    struct S {
        a: Vec<f64>,
        b: f64,
    }

    #[differentiate]
    fn sum(s: &S) -> f64 {
        s.a[0] * s.b
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let mut s = S {
            a: x.to_vec(),
            b: x[0],
        };
        let old = s.a;
        let mut t = 0.0;
        for a in x {
            let k = s.b;
            s.a = vec![k * x.iter().map(|q| (q * a).sin()).sum::<f64>()];
            t += sum(&s);
        }
        t * old[1]
    }

    crate::keeps_its_meaning!(Any);
}

mod moved_field {
    use ad_runtime::differentiate;

    #[differentiate]
    struct S {
        a: Vec<f64>,
        b: f64,
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let s = S {
            a: x.to_vec(),
            b: x[0],
        };
        let old = s.a;
        let mut t = 0.0;
        for a in x {
            let S { b, .. } = s;
            t += b * x.iter().map(|q| (q * a).sin()).sum::<f64>();
        }
        t * old[1]
    }

    crate::keeps_its_meaning!(Any);
}

mod held_variant {
    use ad_runtime::differentiate;

    #[derive(Clone, Copy, PartialEq)]
    enum Kind {
        A,
        B,
    }

    #[differentiate]
    struct M {
        k: Kind,
        w: f64,
        name: String,
    }

    #[differentiate]
    impl M {
        fn go(&mut self, x: &[f64]) {
            let _ = std::collections::BTreeMap::from([(0, x[0])]);
            for a in x {
                match self.k {
                    Kind::A => self.w += x.iter().map(|q| (q * a).sin()).sum::<f64>(),
                    Kind::B => self.w *= a,
                }
            }
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let mut m = M {
            k: Kind::A,
            w: x[0],
            name: "a".to_string(),
        };
        m.go(x);
        m.w
    }

    crate::keeps_its_meaning!(Pieces);
}

mod held_generator {
    use ad_runtime::differentiate;

    #[derive(Clone)]
    struct Rng(u64);

    impl Rng {
        fn next(&mut self) -> f64 {
            self.0 = self.0 * 5 % 17;
            self.0 as f64
        }
    }

    #[differentiate]
    struct M {
        r: Rng,
        w: f64,
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let mut m = M { r: Rng(3), w: x[0] };
        for a in x {
            m.w += x.iter().map(|q| (q * a).sin()).sum::<f64>() * m.r.next();
        }
        m.w * m.r.next()
    }

    crate::keeps_its_meaning!(Any);
}

mod shrinking_slice {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let ids = vec![0usize, 2, 1, 3, 4];
        let mut rest = &ids[..];
        let mut t = 0.0;
        while let [i, _, ..] = rest {
            rest = &rest[1..];
            let a = x[*i];
            t += x.iter().map(|q| (q * a).sin()).sum::<f64>();
        }
        t
    }

    crate::keeps_its_meaning!(Pieces);
}

mod shadowed {
    use ad_runtime::differentiate;

    fn apply(g: impl Fn([usize; 2]) -> usize) -> usize {
        g([5, 7])
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let _ = std::collections::BTreeMap::from([(0, x[0])]);
        let w = vec![1usize, 2];
        let mut t = 0.0;
        for a in x {
            let (r, y) = (&w[1], x.iter().map(|q| (q * a).sin()).sum::<f64>());
            let k: usize = apply(|w| w[0] * *r);
            t += k as f64 * y;
        }
        t
    }

    crate::keeps_its_meaning!(Any);
}
