use ad_runtime::differentiate;

#[differentiate]
#[allow(unnecessary_transmutes)]
fn f(x: f64) -> f64 {
    f64::from_bits(unsafe { std::mem::transmute::<f64, u64>(x) })
}

fn main() {}
