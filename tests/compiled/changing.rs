//! A value is read when Rust reads it, whatever later becomes of its place.

mod rest_of_constants {
    use ad_runtime::differentiate;

    #[differentiate]
    fn g(x: &[f64], #[passive] w: &[f64]) -> f64 {
        let mut rest = w;
        let mut t = 0.0;
        while let [a, tail @ ..] = rest {
            rest = tail;
            if rest.is_empty() {
                break;
            }
            t = t * x[0] + a * x[1];
        }
        t
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        g(x, &[1.0, 2.0, 3.0, 4.0])
    }

    crate::keeps_its_meaning!(Whole);
}

mod rest_of_indices {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let ids = vec![0usize, 2, 1, 3, 4];
        let mut rest = &ids[..];
        let mut t = 0.0;
        while let [a, _, ..] = rest {
            rest = &rest[1..];
            t = t * x[0] + x[*a];
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod mutable_rest {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut ids = vec![0usize, 2, 1, 3, 4];
        let mut rest = &mut ids[..];
        let mut t = 0.0;
        while let [a, tail @ ..] = rest {
            rest = tail;
            if rest.is_empty() {
                break;
            }
            *a += 1;
            t = t * x[0] + x[*a];
        }
        t
    }

    crate::keeps_its_meaning!(Any);
}

mod borrow_in_a_tuple {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let (p, q) = (vec![1.0, 2.0], vec![3.0, 4.0]);
        let mut cur: &[f64] = &p;
        let mut t = 0.0;
        for a in x {
            let (r, y) = (&cur[0], a * 2.0);
            cur = &q;
            t += r * y;
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod borrow_through_deref {
    use ad_runtime::differentiate;

    struct N {
        name: String,
    }

    fn make() -> (std::rc::Rc<N>, std::rc::Rc<N>) {
        (
            N { name: "a".into() }.into(),
            N { name: "abc".into() }.into(),
        )
    }

    fn size(s: &str) -> f64 {
        s.len() as f64
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let (p, q) = make();
        let mut cur = &p;
        let mut t = 0.0;
        for a in x {
            let (r, y) = (&cur.name, a * 2.0);
            cur = &q;
            t += size(r) * y;
        }
        t
    }

    crate::keeps_its_meaning!(Any);
}

mod moved_by_match {
    use ad_runtime::differentiate;

    fn ids() -> Vec<usize> {
        vec![0, 1, 2]
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut v = ids();
        let mut t = 0.0;
        for a in x {
            match v {
                old => {
                    v = vec![old[0] + 1];
                    t += a * old[0] as f64;
                }
            }
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod moved_parts {
    use ad_runtime::differentiate;

    fn two() -> (Vec<usize>, Vec<usize>) {
        (vec![0], vec![1])
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut p = two();
        let mut t = 0.0;
        for a in x {
            let (u, w) = p;
            p = (vec![w[0]], vec![u[0]]);
            t = t * a + x[u[0]];
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod moved_from_option {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut best: Option<Vec<usize>> = Some(vec![1]);
        let mut t = 0.0;
        for a in x {
            if let Some(p) = best {
                best = None;
                t += x[p[0]];
            } else {
                best = Some(vec![2]);
                t *= a;
            }
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod copied_from_borrow {
    use ad_runtime::differentiate;

    struct C {
        o: Option<usize>,
    }

    #[differentiate]
    fn g(x: &[f64], c: &mut C) -> f64 {
        let mut t = 0.0;
        for a in x {
            let C { o } = *c;
            c.o = Some(3);
            t += a * x[o.unwrap_or(1)];
        }
        t
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        g(x, &mut C { o: None })
    }

    crate::keeps_its_meaning!(Whole);
}

mod copied_by_pattern {
    use ad_runtime::differentiate;

    struct C {
        o: Option<usize>,
        v: Vec<usize>,
    }

    fn make() -> C {
        C {
            o: Some(1),
            v: vec![1],
        }
    }

    fn eat(c: C) -> f64 {
        c.v.len() as f64
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut t = 0.0;
        for a in x {
            let c = make();
            let C { o, .. } = c;
            t += eat(c) * a * x[o.unwrap_or(0)];
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod copied_operand {
    use ad_runtime::differentiate;

    struct C {
        o: Option<usize>,
        v: Vec<usize>,
    }

    fn make() -> C {
        C {
            o: Some(1),
            v: vec![1],
        }
    }

    fn eat(c: C) -> f64 {
        c.v.len() as f64
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut t = 0.0;
        for a in x {
            let c = make();
            let (o, k) = (c.o, eat(c) * a);
            t += k * x[o.unwrap_or(0)];
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod moved_held_field {
    use ad_runtime::differentiate;

    #[derive(Clone)]
    struct Rng(u64);

    #[differentiate]
    struct M {
        r: Rng,
        w: f64,
    }

    #[differentiate]
    fn g(r: Rng, a: f64) -> f64 {
        a * r.0 as f64
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut m = M { r: Rng(3), w: x[0] };
        for a in x {
            m.w *= a;
        }
        g(m.r, m.w)
    }

    crate::keeps_its_meaning!(Any);
}

mod typed_pattern {
    use ad_runtime::differentiate;

    fn two() -> (Vec<usize>, Vec<usize>) {
        (vec![0], vec![1])
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut t = 0.0;
        for a in x {
            let mut p = two();
            let (u, _): (Vec<usize>, Vec<usize>) = p;
            p.1.push(2);
            t = t * a + x[u[0]] * x[p.1[1]];
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod compared_vectors {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut path = vec![0usize];
        let goal = vec![0usize, 1];
        let mut t = 0.0;
        for a in x {
            if path == goal {
                t += a;
            }
            path.push(1);
            t *= a;
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod compared_slices {
    use ad_runtime::differentiate;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut path = vec![0usize, 1, 0];
        let mut t = 1.0;
        for a in x {
            if path[..1] == path[2..] {
                t += a;
            }
            path[0] += 1;
            t *= a;
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod compared_field {
    use ad_runtime::differentiate;

    #[derive(Clone, PartialEq)]
    enum Kind {
        A,
        B,
    }

    #[differentiate]
    struct M {
        k: Kind,
        w: f64,
    }

    #[differentiate]
    impl M {
        fn go(&mut self, x: &[f64]) {
            for a in x {
                if self.k == Kind::A {
                    self.w *= a;
                    self.k = Kind::B;
                } else {
                    self.w += a;
                }
            }
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut m = M {
            k: Kind::A,
            w: x[0],
        };
        m.go(x);
        m.w
    }

    crate::keeps_its_meaning!(Whole);
}

mod borrowed_argument {
    use ad_runtime::differentiate;

    #[differentiate]
    fn g(#[passive] w: &[f64], a: f64) -> f64 {
        w[0] * a * a
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let rows = vec![vec![1.0], vec![2.0], vec![3.0], vec![4.0]];
        let mut i = 0;
        let mut t = 0.0;
        for a in &x[..3] {
            t += g(&rows[i], {
                i += 1;
                *a
            });
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod copied_argument {
    use ad_runtime::differentiate;

    #[derive(Clone, Copy)]
    struct C {
        k: f64,
    }

    fn bump(c: &mut C) -> f64 {
        c.k += 1.0;
        c.k
    }

    #[differentiate]
    fn g(c: C, a: f64) -> f64 {
        c.k * a * a
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut c = C { k: 1.0 };
        let mut t = 0.0;
        for a in x {
            t += g(c, a * bump(&mut c));
        }
        t
    }

    crate::keeps_its_meaning!(Whole);
}

mod argument_of_plain_code {
    use ad_runtime::differentiate;

    struct C {
        i: usize,
    }

    fn bump(c: &mut C) -> usize {
        c.i += 1;
        c.i
    }

    fn add(a: usize, b: usize) -> f64 {
        (a + 10 * b) as f64
    }

    #[differentiate]
    fn g(x: &[f64], c: &mut C) -> f64 {
        let mut t = 0.0;
        for a in &x[..3] {
            t += a * add(bump(c), x[c.i..].len());
        }
        t
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        g(x, &mut C { i: 0 })
    }

    crate::keeps_its_meaning!(Any);
}

mod argument_beside_a_borrow {
    use ad_runtime::differentiate;

    struct C {
        i: usize,
    }

    fn bump(c: &mut C) -> usize {
        c.i += 1;
        c.i
    }

    fn add(a: usize, b: usize) -> f64 {
        (a + 10 * b) as f64
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut c = C { i: 0 };
        let mut t = 0.0;
        for a in &x[..3] {
            let r = &mut c;
            t += a * add(bump(r), x[c.i..].len());
        }
        t
    }

    crate::keeps_its_meaning!(Any);
}

mod index_in_a_list {
    use ad_runtime::differentiate;

    #[differentiate]
    fn bump(c: &mut [usize], a: f64) -> f64 {
        c[0] += 1;
        a * a
    }

    #[differentiate]
    fn go(v: &mut [f64], c: &mut [usize], x: &[f64]) {
        for a in &x[..3] {
            v[c[0]] += &bump(c, *a);
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut v = x.to_vec();
        let mut c = vec![0];
        go(&mut v, &mut c, x);
        v[0] + 2.0 * v[1] + 5.0 * v[3]
    }

    crate::keeps_its_meaning!(Any);
}

mod index_in_an_active_list {
    use ad_runtime::differentiate;

    #[differentiate]
    fn bump(c: &mut [f64], a: f64) -> f64 {
        c[0] += 1.0;
        a * a
    }

    #[differentiate]
    fn go(v: &mut [f64], c: &mut [f64], x: &[f64]) {
        for a in &x[..3] {
            v[c[0] as usize] += &bump(c, *a);
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut v = x.to_vec();
        let mut c = vec![x[0] * 0.01 + 0.5];
        go(&mut v, &mut c, x);
        v[0] + 2.0 * v[1] + 5.0 * v[3]
    }

    crate::keeps_its_meaning!(Any);
}

mod collected_set {
    use ad_runtime::differentiate;

    use std::collections::BTreeSet;

    fn size(s: &BTreeSet<usize>) -> usize {
        s.len()
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let s = (0..6usize).map(|i| i % 3).collect();
        let n = size(&s);
        let mut t = n as f64;
        for i in s.iter() {
            t *= x[*i];
        }
        t
    }

    crate::keeps_its_meaning!(Any);
}
