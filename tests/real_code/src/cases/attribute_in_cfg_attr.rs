// The attribute stands inside `cfg_attr`, as for an optional feature.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.9];

#[cfg_attr(all(), differentiate)]
pub struct Plate {
    width: f64,
    height: f64,
}

#[cfg_attr(all(), differentiate)]
fn area(plate: &Plate) -> f64 {
    plate.width * plate.height
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    area(&Plate {
        width: x[0],
        height: x[1],
    })
}
