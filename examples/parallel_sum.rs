//! The Monte Carlo price of a basket call and its 22 sensitivities, on one thread and on all.

use std::time::Instant;

use ad_runtime::{differentiate, parallel_sum};

const ASSETS: usize = 10;
const PATHS: usize = 4000;
const STEPS: usize = 50;
const DT: f64 = 1.0 / STEPS as f64;

/// Uniform with mean 0 and variance 1.
fn shock(state: &mut u64) -> f64 {
    *state = state
        .wrapping_mul(6364136223846793005)
        .wrapping_add(1442695040888963407);
    ((*state >> 11) as f64 / (1u64 << 53) as f64 - 0.5) * 12f64.sqrt()
}

/// `x` holds the spots, the volatilities, the rate and the strike. Each path has its own seed.
#[differentiate]
fn payoff(x: &[f64], path: usize) -> f64 {
    let (rate, strike) = (x[2 * ASSETS], x[2 * ASSETS + 1]);
    let mut state = (path as u64)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .rotate_left(29);
    let mut basket = 0.0;
    for asset in 0..ASSETS {
        let mut spot = x[asset];
        let vol = x[ASSETS + asset];
        for _ in 0..STEPS {
            let drift = (rate - 0.5 * vol * vol) * DT;
            let noise = vol * DT.sqrt() * shock(&mut state);
            spot *= (drift + noise).exp();
        }
        basket += spot / ASSETS as f64;
    }
    (basket - strike).max(0.0)
}

#[differentiate]
fn price(x: &[f64]) -> f64 {
    let total = parallel_sum(x, PATHS, 16, payoff);
    (-x[2 * ASSETS]).exp() * total / PATHS as f64
}

/// The gradient on so many threads, and the median of its times in seconds.
fn timed(threads: usize, x: &[f64]) -> ((f64, Vec<f64>), f64) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.expect("threads can be started").install(|| {
        let result = price_grad(x);
        let mut times = [0.0; 9].map(|_| {
            let start = Instant::now();
            assert_eq!(price_grad(x), result);
            start.elapsed().as_secs_f64()
        });
        times.sort_by(f64::total_cmp);
        (result, times[4])
    })
}

fn main() {
    let spots = (0..ASSETS).map(|a| 95.0 + a as f64);
    let vols = (0..ASSETS).map(|a| 0.15 + 0.01 * a as f64);
    let x: Vec<f64> = spots.chain(vols).chain([0.03, 80.0]).collect();
    let threads = std::thread::available_parallelism().map_or(1, usize::from);

    let (serial, serial_time) = timed(1, &x);
    let (parallel, parallel_time) = timed(threads, &x);
    assert_eq!(serial, parallel);
    assert_eq!(serial.0, price(&x));
    println!(
        "price {:.6}, by the first spot {:.6}",
        serial.0, serial.1[0]
    );
    println!(
        "1 thread {:.1} ms, {threads} threads {:.1} ms: {:.2} times as fast",
        1e3 * serial_time,
        1e3 * parallel_time,
        serial_time / parallel_time
    );
}
