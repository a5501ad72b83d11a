//! What `checkpoint` and `preaccumulate` do to the tape of a swinging pendulum.

use ad_runtime::{differentiate, last_stats};

#[differentiate]
fn swing(mut state: [f64; 2]) -> [f64; 2] {
    for _ in 0..1000 {
        state[1] -= 1e-3 * state[0].sin();
        state[0] += 1e-3 * state[1];
    }
    state
}

#[differentiate(checkpoint)]
fn swing_checkpointed(state: [f64; 2]) -> [f64; 2] {
    swing(state)
}

#[differentiate(preaccumulate)]
fn swing_preaccumulated(state: [f64; 2]) -> [f64; 2] {
    swing(state)
}

#[differentiate]
fn final_angle(start: f64, way: &str) -> f64 {
    let mut state = [start, 0.0];
    for _ in 0..100 {
        state = match way {
            "checkpoint" => swing_checkpointed(state),
            "preaccumulate" => swing_preaccumulated(state),
            _ => swing(state),
        };
    }
    state[0]
}

fn main() {
    let (_, expected) = final_angle_grad(0.5, "whole tape");
    for way in ["whole tape", "checkpoint", "preaccumulate"] {
        let (_, slope) = final_angle_grad(0.5, way);
        let bytes = last_stats().total_bytes();
        println!("{way:<14} slope {slope:.12}, tape {bytes:>8} bytes");
        assert!((slope / expected - 1.0).abs() < 1e-9);
    }
}
