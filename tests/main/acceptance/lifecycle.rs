// Panics, threads and a gradient taken while another is being recorded.
use ad_runtime::differentiate;

#[differentiate]
fn checked_log(a: f64) -> f64 {
    let square = vec![a * a; 3];
    assert!(a > 0.0);
    square[1] * a.ln()
}

#[differentiate]
fn job(a: f64, id: u32) -> f64 {
    id as f64 * a * a * a
}

fn slope_of_job(id: u32) -> f64 {
    job_grad(2.0, id).1
}

#[differentiate]
fn outer(a: f64) -> f64 {
    let before = [a * a, a];
    before[0] * slope_of_job(1) + before[1]
}

#[test]
fn holds() {
    assert!(std::panic::catch_unwind(|| checked_log_grad(-1.0)).is_err());
    assert_eq!(checked_log_grad(1.0), (0.0, 1.0));

    std::thread::scope(|scope| {
        for id in 1..=8 {
            scope.spawn(move || {
                (0..1000).for_each(|_| assert_eq!(slope_of_job(id), 12.0 * f64::from(id)))
            });
        }
    });

    assert_eq!(outer_grad(3.0), (111.0, 73.0));
}
