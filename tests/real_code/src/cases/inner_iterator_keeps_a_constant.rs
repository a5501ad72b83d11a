// A reference to a constant travels beside an active value, and into an iterator that outlives the closure.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.9, 0.4];
const LAMPS: [(f64, f64); 2] = [(3.0, 40.0), (5.0, 60.0)];

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let light: f64 = LAMPS
        .iter()
        .map(|(height, watts)| (height - x[0], watts))
        .filter(|(gap, _)| *gap > 0.0)
        .flat_map(|(gap, watts)| {
            x[1..]
                .iter()
                .map(move |side| watts / (gap * gap + side * side))
        })
        .sum();
    light
}
