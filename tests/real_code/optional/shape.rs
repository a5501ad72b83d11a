/// Something flat.
#[cfg_attr(feature = "ad", ad_runtime::differentiate)]
pub trait Shape: Copy {
    /// Its area.
    fn area(&self) -> f64;

    /// The same shape, `factor` times as wide.
    fn scaled(self, factor: f64) -> Self;

    /// Its weight, where `density` is that of its area.
    fn weight(&self, density: impl Fn(f64) -> f64) -> f64 {
        self.area() * density(self.area())
    }
}
