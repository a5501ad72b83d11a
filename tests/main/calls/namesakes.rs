//! Of two members with one name, the twin takes the one that rustc takes.

use ad_runtime::differentiate;

#[differentiate]
mod shapes {
    #[derive(Clone, Copy)]
    pub struct Point {
        pub x: f64,
        pub y: f64,
    }

    impl Point {
        const SCALE: f64 = 2.0;

        pub fn size(&self) -> f64 {
            self.x * self.y * Self::SCALE
        }

        pub fn pinned(&self) -> Self {
            *self
        }

        pub fn doubled(self) -> Self {
            Self {
                x: 2.0 * self.x,
                y: self.y,
            }
        }

        pub fn tripled(self) -> Self {
            Self {
                x: 3.0 * self.x,
                y: self.y,
            }
        }

        pub fn against(self, other: Self) -> f64 {
            self.x * other.y * other.x
        }

        pub fn to_owned(self) -> Self {
            self.doubled()
        }
    }

    #[derive(Clone, Copy)]
    pub struct Pin {
        x: f64,
        point: Point,
    }

    impl Pin {
        pub fn at(point: Point) -> Self {
            Self {
                x: 5.0 * point.y,
                point,
            }
        }

        pub fn size(&self) -> f64 {
            self.x
        }
    }

    impl std::ops::Deref for Pin {
        type Target = Point;

        fn deref(&self) -> &Point {
            &self.point
        }
    }
}
use shapes::{Pin, Point};

trait Scaled {
    const SCALE: f64;
}

impl Scaled for Point {
    const SCALE: f64 = 7.0;
}

#[differentiate]
fn hidden(point: Point) -> f64 {
    Pin::at(point).x * Point::SCALE
}

#[differentiate]
fn private_members(x: &[f64]) -> f64 {
    hidden(Point { x: x[0], y: x[1] }) * x[2]
}

#[differentiate]
fn coerced_arm(x: &[f64]) -> f64 {
    let point = Point { x: x[0], y: x[1] };
    let pin = Pin::at(point.doubled());
    let either = if x[0] > 0.0 { &pin } else { &point };
    either.size() + pin.size() + point.pinned().size()
}

#[differentiate]
mod traits {
    use super::{Pin, Point};

    trait Other {
        fn pinned(self) -> Pin;
        fn doubled(self) -> Point;
        fn tripled(&self) -> Point;
    }

    impl Other for Point {
        fn pinned(self) -> Pin {
            Pin::at(self)
        }

        fn doubled(self) -> Point {
            self
        }

        fn tripled(&self) -> Point {
            *self
        }
    }

    pub fn by_receiver(x: &[f64]) -> f64 {
        let point = Point { x: x[0], y: x[1] };
        let (seen, pin) = (&point, point.pinned());
        let values =
            point.doubled().x * point.tripled().x * point.to_owned().x + Other::doubled(point).y;
        pin.size() * values + seen.tripled().x * seen.doubled().x * seen.to_owned().x
    }

    trait Absent {
        fn doubled(&self) -> Point;
    }

    impl Absent for Pin {
        fn doubled(&self) -> Point {
            **self
        }
    }

    trait Smooth {
        fn abs(&self) -> f64;
    }

    impl Smooth for f64 {
        fn abs(&self) -> f64 {
            (self * self + 1.0).sqrt()
        }
    }

    fn both(value: &f64) -> f64 {
        value.abs() * (*value).abs()
    }

    pub fn on_floats(x: &[f64]) -> f64 {
        both(&x[1])
    }

    pub mod globbed {
        use super::*;

        pub fn twice_borrowed(x: &[f64]) -> f64 {
            let point = Point { x: x[0], y: x[1] };
            let seen = &&point;
            seen.tripled().x * Pin::at(point).doubled().x
        }
    }
}
use traits::globbed::twice_borrowed;
use traits::{by_receiver, on_floats};

#[differentiate]
fn constant_receiver(x: &[f64]) -> f64 {
    let fixed = Point { x: 2.0, y: 3.0 };
    Point::against(fixed, Point { x: x[0], y: x[1] })
}

agrees!(
    private_members,
    coerced_arm,
    by_receiver,
    on_floats,
    twice_borrowed,
    constant_receiver
);
