// A custom derivative, and the two options that trade time for tape.
use ad_runtime::{differentiate, last_stats};

#[differentiate(custom_vjp = opaque_square_vjp)]
fn opaque_square(a: f64) -> f64 {
    f64::from_bits((a * a).to_bits())
}

fn opaque_square_vjp(a: f64, seed: &f64) -> f64 {
    2.0 * a * seed
}

#[differentiate]
fn around_opaque(a: f64) -> f64 {
    a * opaque_square(a + 1.0)
}

#[differentiate]
fn swing(mut state: [f64; 2]) -> [f64; 2] {
    for _ in 0..1000 {
        state[1] -= 1e-3 * state[0].sin();
        state[0] += 1e-3 * state[1];
    }
    state
}

#[differentiate(checkpoint)]
fn swing_again(state: [f64; 2]) -> [f64; 2] {
    swing(state)
}

#[differentiate(preaccumulate)]
fn swing_folded(state: [f64; 2]) -> [f64; 2] {
    swing(state)
}

#[differentiate]
fn angle(start: f64, how: u8) -> f64 {
    let mut state = [start, 0.0];
    for _ in 0..100 {
        state = match how {
            0 => swing(state),
            1 => swing_again(state),
            _ => swing_folded(state),
        };
    }
    state[0]
}

#[test]
fn holds() {
    assert_eq!(around_opaque_grad(2.0), (around_opaque(2.0), 21.0));

    let (_, slope) = angle_grad(0.5, 0);
    let whole = last_stats().total_bytes();
    for how in [1, 2] {
        let (value, other) = angle_grad(0.5, how);
        assert_eq!(value, angle(0.5, 0));
        assert!((other / slope - 1.0).abs() < 1e-9);
        assert!(last_stats().total_bytes() * 20 < whole);
    }
}
