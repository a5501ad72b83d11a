// A default type parameter, used for floats and counts.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, 0.45];

#[differentiate]
#[derive(Clone, Copy)]
struct Xy<T = f64> {
    x: T,
    y: T,
}

#[differentiate]
impl<T> Xy<T> {
    fn apply<U>(self, g: impl Fn(T) -> U) -> Xy<U> {
        Xy {
            x: g(self.x),
            y: g(self.y),
        }
    }
}

#[differentiate]
fn area(p: Xy) -> f64 {
    p.x * p.y
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let cells = Xy { x: 3_u8, y: 4 };
    area(cells.apply(|n| x[0] + f64::from(n))) / area(cells.apply(f64::from))
        + area(Xy { x: x[1], y: x[2] })
}
