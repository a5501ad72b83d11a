use ad_runtime::differentiate;

struct Config {
    gain: f64,
}

#[differentiate]
fn f(x: f64, config: &Config) -> f64 {
    x * config.gain
}

fn main() {
    f_grad(1.0, &Config { gain: 2.0 });
}
