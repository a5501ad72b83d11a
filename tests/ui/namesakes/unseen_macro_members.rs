use ad_runtime::differentiate;

#[differentiate]
trait Loss {
    fn loss(&self, x: f64) -> f64 {
        x
    }
}

#[differentiate]
struct Steep;

#[differentiate]
impl Loss for Steep {
    std::cfg_select! { _ => { fn loss(&self, x: f64) -> f64 { x * x } } }
}

fn main() {}
