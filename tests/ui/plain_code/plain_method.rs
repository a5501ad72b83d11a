use ad_runtime::differentiate;

struct Table;

impl Table {
    fn at(&self, t: f64) -> f64 {
        t
    }
}

#[differentiate]
fn f(x: f64, #[passive] table: &Table) -> f64 {
    table.at(x)
}

fn main() {}
