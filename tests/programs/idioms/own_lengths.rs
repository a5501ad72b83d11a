// Arrays whose length is a constant of the type itself.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4];

#[differentiate]
#[derive(Clone, Copy)]
struct State {
    values: [f64; State::LEN],
}

#[differentiate]
impl State {
    const LEN: usize = 3;

    fn squares(&self) -> [f64; Self::LEN] {
        let mut squares: [f64; Self::LEN] = [0.0; Self::LEN];
        for i in 0..Self::LEN {
            squares[i] = self.values[i] * self.values[(i + 1) % Self::LEN];
        }
        squares
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let state = State { values: [x[0], x[1], x[2]] };
    state.squares().iter().map(|v| v.sin()).sum()
}
