// Seven-joint arm, recursive Newton-Euler on 3x3 arrays: torque effort along a path, by link geometry, inertia and motion.
use ad_runtime::differentiate;

const DOF: usize = 7;
const SAMPLES: usize = 5000;

type V = [f64; 3];
type M = [[f64; 3]; 3];

#[differentiate]
mod spatial {
    use super::{M, V};

    pub fn add(a: V, b: V) -> V {
        [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
    }
    pub fn scale(s: f64, a: V) -> V {
        [s * a[0], s * a[1], s * a[2]]
    }
    pub fn cross(a: V, b: V) -> V {
        [
            a[1] * b[2] - a[2] * b[1],
            a[2] * b[0] - a[0] * b[2],
            a[0] * b[1] - a[1] * b[0],
        ]
    }
    pub fn mul(m: &M, v: V) -> V {
        m.map(|r| r[0] * v[0] + r[1] * v[1] + r[2] * v[2])
    }
    pub fn transpose(m: &M) -> M {
        [0, 1, 2].map(|c| [m[0][c], m[1][c], m[2][c]])
    }

    /// Child-to-parent rotation in the modified Denavit-Hartenberg convention.
    pub fn dh(alpha: f64, theta: f64) -> M {
        let ((sa, ca), (st, ct)) = (alpha.sin_cos(), theta.sin_cos());
        [
            [ct, -st, 0.0],
            [st * ca, ct * ca, -sa],
            [st * sa, ct * sa, ca],
        ]
    }
}
use spatial::*;

#[differentiate]
struct Link {
    twist: f64,
    offset: V,
    com: V,
    mass: f64,
    inertia: M,
}

#[differentiate]
#[derive(Clone, Copy, Default)]
struct Joint {
    q: f64,
    qd: f64,
    qdd: f64,
}

#[differentiate]
fn inverse_dynamics(links: &[Link], joints: &[Joint; DOF]) -> [f64; DOF] {
    let (mut w, mut dw, mut acc) = ([0.0; 3], [0.0; 3], [0.0, 0.0, 9.81]);
    let mut rot = [[[0.0; 3]; 3]; DOF];
    let mut wrench = [([0.0; 3], [0.0; 3]); DOF];
    for i in 0..DOF {
        let (link, Joint { q, qd, qdd }) = (&links[i], joints[i]);
        rot[i] = dh(link.twist, q);
        let rt = transpose(&rot[i]);
        acc = mul(
            &rt,
            add(
                acc,
                add(cross(dw, link.offset), cross(w, cross(w, link.offset))),
            ),
        );
        w = mul(&rt, w);
        dw = add(mul(&rt, dw), add(cross(w, [0.0, 0.0, qd]), [0.0, 0.0, qdd]));
        w[2] += qd;
        let force = scale(
            link.mass,
            add(acc, add(cross(dw, link.com), cross(w, cross(w, link.com)))),
        );
        let moment = add(mul(&link.inertia, dw), cross(w, mul(&link.inertia, w)));
        wrench[i] = (force, add(moment, cross(link.com, force)));
    }
    for i in (1..DOF).rev() {
        let (force, moment) = (mul(&rot[i], wrench[i].0), mul(&rot[i], wrench[i].1));
        let parent = &mut wrench[i - 1];
        parent.0 = add(parent.0, force);
        parent.1 = add(parent.1, add(moment, cross(links[i].offset, force)));
    }
    wrench.map(|(_, moment)| moment[2])
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let (design, motion) = x.split_at(12 * DOF);
    let mut links = Vec::with_capacity(DOF);
    for p in design.chunks(12) {
        let inertia = [[p[8], p[11], 0.0], [p[11], p[9], 0.0], [0.0, 0.0, p[10]]];
        links.push(Link {
            twist: p[0],
            offset: [p[1], p[2], p[3]],
            com: [p[4], p[5], p[6]],
            mass: p[7],
            inertia,
        });
    }
    let mut effort = 0.0;
    for k in 0..SAMPLES {
        let t = k as f64 / SAMPLES as f64;
        let mut joints = [Joint::default(); DOF];
        for (joint, c) in joints.iter_mut().zip(motion.chunks(4)) {
            joint.q = c[0] + t * (c[1] + t * (c[2] + t * c[3]));
            joint.qd = c[1] + t * (2.0 * c[2] + 3.0 * t * c[3]);
            joint.qdd = 2.0 * c[2] + 6.0 * t * c[3];
        }
        effort += inverse_dynamics(&links, &joints)
            .iter()
            .map(|tau| tau * tau)
            .sum::<f64>();
    }
    effort / SAMPLES as f64
}

pub fn input() -> Vec<f64> {
    let link = |i: f64| {
        [
            1.5 * (2.1 * i).sin(),
            0.05,
            0.2 - 0.02 * i,
            0.1,
            0.02,
            0.08,
            0.03,
            4.0 - 0.5 * i,
            0.03,
            0.025,
            0.01,
            0.002,
        ]
    };
    (0..DOF)
        .flat_map(|i| link(i as f64))
        .chain((0..4 * DOF).map(|k| (1.9 * k as f64 + 0.3).sin()))
        .collect()
}
