use ad_runtime::differentiate;

pub type Real = f64;

pub trait Named {
    fn name(&self) -> &'static str;
}

pub struct Table([Real; 3]);

impl Table {
    pub fn new() -> Self {
        Self([0.0, 0.5, 2.0])
    }
}

#[differentiate]
impl Table {
    pub fn at(#[passive] &self, t: Real) -> Real {
        let cell = t as usize;
        self.0[cell] + (t - cell as Real) * (self.0[cell + 1] - self.0[cell])
    }
}
