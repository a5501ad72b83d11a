use ad_runtime::differentiate;

#[differentiate]
fn damp(state: &mut [f64], rate: f64) {
    for i in 0..state.len() {
        state[i] *= (rate * state[i]).exp();
    }
}
