use ad_runtime::differentiate;

#[differentiate]
const GAIN: f64 = 2.0;

fn main() {
    let _ = GAIN;
}
