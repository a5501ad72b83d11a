//! Each workload as a plain function, through `f_grad`, and on echidna's tape.
//!
//! `cargo bench --bench workloads -- euler` runs one. A gradient is checked before it is timed.

mod peer;

use ad_workspace::differences::{assert_close, dot};
use ad_workspace::workloads::{self, known_result};
use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use echidna::Reverse64;
use std::time::Duration;
use std::{hint::black_box, sync::Once};

/// echidna's tape for burgers takes 13 GiB, and ours stays allocated beside it.
const GIB_FOR_ECHIDNA_BURGERS: u64 = 17;

struct Workload {
    name: &'static str,
    input: fn() -> Vec<f64>,
    plain: fn(&[f64]) -> f64,
    gradient: fn(&[f64]) -> (f64, Vec<f64>),
    peer: Option<fn(&[Reverse64]) -> Reverse64>,
}

macro_rules! workload {
    ($name:ident) => {
        Workload {
            name: stringify!($name),
            input: workloads::$name::input,
            plain: workloads::$name::f,
            gradient: workloads::$name::f_grad,
            peer: Some(peer::$name::f),
        }
    };
}

impl Workload {
    fn check_own(&self, x: &[f64]) {
        let (value, gradient) = (self.gradient)(x);
        assert_close("value", &[value], &[(self.plain)(x)], 1e-13);
        if let Some([known_value, known_norm]) = known_result(self.name) {
            let norm = dot(&gradient, &gradient).sqrt();
            assert_close("known value", &[value], &[known_value], 1e-10);
            assert_close("known gradient norm", &[norm], &[known_norm], 1e-10);
        }
    }

    fn check_peer(&self, peer: fn(&[Reverse64]) -> Reverse64, x: &[f64]) {
        let (value, gradient) = (self.gradient)(x);
        let (peer_value, peer_gradient) = peer::gradient(peer, x);
        assert_close("value against echidna", &[value], &[peer_value], 1e-10);
        assert_close("gradient against echidna", &gradient, &peer_gradient, 1e-8);
    }

    /// The checks sit inside the benchmarks, so that a filter skips them too.
    fn bench(&self, criterion: &mut Criterion) {
        let x = (self.input)();
        let mut group = criterion.benchmark_group(self.name);
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function("plain", |b| b.iter(|| (self.plain)(black_box(&x))));
        let checked = Once::new();
        group.bench_function("grad", |b| {
            checked.call_once(|| self.check_own(&x));
            b.iter(|| (self.gradient)(black_box(&x)));
        });
        if let Some(peer) = self.peer {
            let checked = Once::new();
            group.bench_function("echidna", |b| {
                checked.call_once(|| self.check_peer(peer, &x));
                b.iter(|| peer::gradient(peer, black_box(&x)));
            });
        }
        group.finish();
    }
}

fn available_gib() -> Option<u64> {
    let report = std::fs::read_to_string("/proc/meminfo").ok()?;
    let line = report
        .lines()
        .find_map(|line| line.strip_prefix("MemAvailable:"))?;
    let kib: u64 = line.split_whitespace().next()?.parse().ok()?;
    Some(kib >> 20)
}

fn all(criterion: &mut Criterion) {
    let mut burgers = workload!(burgers);
    if available_gib().is_none_or(|gib| gib < GIB_FOR_ECHIDNA_BURGERS) {
        eprintln!(
            "skipping burgers/echidna: cannot see {GIB_FOR_ECHIDNA_BURGERS} GiB of free memory"
        );
        burgers.peer = None;
    }
    // Both libraries keep their largest tape, so the largest workload goes last.
    for workload in [
        workload!(rosenbrock),
        workload!(basket),
        workload!(network),
        workload!(nbody),
        workload!(mixture),
        workload!(euler),
        burgers,
    ] {
        workload.bench(criterion);
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2));
    targets = all
}
criterion_main!(benches);
