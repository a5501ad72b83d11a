//! The `nbody` workload on echidna.

use super::{Real, zero};
use num_traits::Float;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

const BODIES: usize = 64;
const STEPS: usize = 100;
const DT: f64 = 0.005;
const SOFTENING: f64 = 0.05;

#[derive(Clone, Copy)]
struct Vec3 {
    x: Real,
    y: Real,
    z: Real,
}

impl Vec3 {
    fn new(x: Real, y: Real, z: Real) -> Self {
        Self { x, y, z }
    }

    fn dot(self, other: Self) -> Real {
        self.x * other.x + self.y * other.y + self.z * other.z
    }
}

impl Add for Vec3 {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Sub for Vec3 {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl Mul<Real> for Vec3 {
    type Output = Self;

    fn mul(self, factor: Real) -> Self {
        Self::new(self.x * factor, self.y * factor, self.z * factor)
    }
}

impl AddAssign for Vec3 {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Vec3 {
    fn sub_assign(&mut self, other: Self) {
        self.x -= other.x;
        self.y -= other.y;
        self.z -= other.z;
    }
}

/// The final moment of inertia. Each body is a mass, a position and a velocity.
pub fn f(x: &[Real]) -> Real {
    let mut mass = Vec::new();
    let mut position = Vec::new();
    let mut velocity = Vec::new();
    for body in x.chunks_exact(7) {
        mass.push(body[0]);
        position.push(Vec3::new(body[1], body[2], body[3]));
        velocity.push(Vec3::new(body[4], body[5], body[6]));
    }
    for _ in 0..STEPS {
        for i in 0..BODIES {
            for j in i + 1..BODIES {
                let apart = position[j] - position[i];
                let square = apart.dot(apart) + SOFTENING;
                let kick = apart * (DT / (square * square.sqrt()));
                velocity[i] += kick * mass[j];
                velocity[j] -= kick * mass[i];
            }
        }
        for i in 0..BODIES {
            position[i] += velocity[i] * Real::constant(DT);
        }
    }
    let mut inertia = zero();
    for i in 0..BODIES {
        inertia += mass[i] * position[i].dot(position[i]);
    }
    inertia
}
