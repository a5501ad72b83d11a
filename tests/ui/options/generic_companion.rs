use ad_runtime::differentiate;

#[differentiate(vjp)]
fn f<T: Copy>(x: T) -> T {
    x
}

fn main() {}
