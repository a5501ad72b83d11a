use ad_runtime::differentiate;

#[differentiate]
#[derive(Clone, Copy)]
struct Length(f64);

impl std::ops::Add for Length {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

#[differentiate]
fn f(a: Length, b: Length) -> f64 {
    (a + b).0
}

fn main() {}
