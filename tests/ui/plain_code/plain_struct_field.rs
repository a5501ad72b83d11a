use ad_runtime::differentiate;

struct Log {
    last: f64,
}

#[differentiate]
fn f(x: f64, #[passive] log: &mut Log) -> f64 {
    log.last = x;
    log.last += x;
    x
}

fn main() {}
