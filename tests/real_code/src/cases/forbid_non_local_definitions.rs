// A module forbids a lint that generated code would allow.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.9];

#[forbid(non_local_definitions)]
mod strict {
    use super::differentiate;

    #[differentiate]
    pub fn product(a: f64, b: f64) -> f64 {
        a * b
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    strict::product(x[0], x[1])
}
