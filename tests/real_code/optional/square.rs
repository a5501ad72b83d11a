use crate::Shape;

/// A square.
#[cfg_attr(feature = "ad", ad_runtime::differentiate)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Square {
    /// Its width.
    pub side: f64,
}

#[cfg_attr(feature = "ad", ad_runtime::differentiate)]
impl Square {
    /// One of this width.
    pub fn new(side: f64) -> Self {
        Self { side }
    }

    /// What it costs.
    #[cfg_attr(feature = "ad", ad_runtime::differentiate(passive(fee)))]
    pub fn cost(&self, #[cfg_attr(feature = "ad", passive)] price: f64, fee: f64) -> f64 {
        self.area() * price + fee
    }

    /// Its bytes.
    #[cfg_attr(feature = "ad", ad_runtime::differentiate(skip))]
    pub fn to_bytes(self) -> [u8; 8] {
        (self.side * 1.0).to_le_bytes()
    }
}

#[cfg_attr(feature = "ad", ad_runtime::differentiate)]
impl Shape for Square {
    fn area(&self) -> f64 {
        self.side * self.side
    }

    fn scaled(self, factor: f64) -> Self {
        Self::new(self.side * factor)
    }
}
