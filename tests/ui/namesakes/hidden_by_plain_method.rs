use ad_runtime::differentiate;

#[differentiate]
struct Circle(f64);

#[differentiate]
trait Shape {
    fn area(&self) -> f64;
}

#[differentiate]
impl Shape for Circle {
    fn area(&self) -> f64 {
        self.0 * self.0
    }
}

mod exact {
    impl super::Circle {
        pub fn area(&self) -> f64 {
            std::f64::consts::PI * self.0 * self.0
        }
    }
}

#[differentiate]
fn by_method(radius: f64) -> f64 {
    Circle(radius).area()
}

#[differentiate]
fn by_path(radius: f64) -> f64 {
    Circle::area(&Circle(radius))
}

#[differentiate]
fn by_trait(radius: f64) -> f64 {
    Shape::area(&Circle(radius))
}

fn main() {}
