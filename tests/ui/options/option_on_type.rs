use ad_runtime::differentiate;

#[differentiate(jvp)]
struct Point(f64);

fn main() {}
