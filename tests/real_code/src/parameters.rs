//! Parameters of types that are not annotated.

use ad_runtime::differentiate;
use chrono::{DateTime, Datelike, NaiveDate, TimeZone, Utc};

#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

#[differentiate(jvp)]
fn accrued(
    day: NaiveDate,
    rate: f64,
    others: &[NaiveDate],
    side: Side,
    count: &mut NaiveDate,
) -> f64 {
    *count = day;
    let sign = match side {
        Side::Left => -1.0,
        Side::Right => 1.0,
    };
    sign * rate * f64::from(day.day() + others[0].day())
}

#[test]
fn those_without_floats_have_no_gradient() {
    let (day, mut last) = (NaiveDate::from_ymd_opt(2000, 1, 3).unwrap(), NaiveDate::MIN);
    assert_eq!(
        accrued_grad(day, 2.0, &[day], Side::Right, &mut last),
        (12.0, 6.0)
    );
    assert_eq!(
        accrued_jvp(day, 2.0, &[day], Side::Left, &mut last, &1.0),
        (-12.0, -6.0)
    );
    assert_eq!(last, day);
}

struct Settings {
    gain: f64,
}

#[differentiate]
fn amplified(settings: &Settings, x: f64) -> f64 {
    settings.gain * x
}

#[differentiate]
struct Schedule<'a, Zone: TimeZone> {
    amount: f64,
    dates: &'a [DateTime<Zone>],
}

#[differentiate]
fn paid(x: f64) -> f64 {
    let dates = [DateTime::<Utc>::UNIX_EPOCH; 3];
    let schedule = Schedule {
        amount: amplified(&Settings { gain: 2.0 }, x),
        dates: &dates,
    };
    schedule.amount * schedule.dates.len() as f64
}

#[test]
fn those_with_floats_are_constants() {
    assert_eq!(paid_grad(1.5), (9.0, 6.0));
}

#[differentiate]
#[allow(clippy::useless_vec, reason = "a `cfg` inside a macro is the subject")]
fn configured(#[cfg(any())] absent: f64, x: f64, #[cfg(true)] y: f64) -> f64 {
    let pair = vec![
        #[cfg(any())]
        absent,
        x,
        y,
    ];
    pair[0] * pair[1]
}

#[test]
fn cfg_may_remove_one() {
    assert_eq!(configured_grad(2.0, 3.0), (6.0, (3.0, 2.0)));
}

#[differentiate(passive(floor))]
#[derive(Debug, PartialEq)]
struct Ramp {
    slope: f64,
    floor: f64,
}

#[differentiate(passive(t))]
mod timed {
    pub fn height(ramp: &super::Ramp, t: f64) -> f64 {
        ramp.floor + ramp.slope * t
    }

    #[differentiate(skip)]
    pub fn bits(x: f64) -> u64 {
        x.to_bits()
    }
}

#[test]
fn the_option_marks_fields_and_all_functions_inside() {
    assert_eq!(
        timed::height_grad(
            &Ramp {
                slope: 2.0,
                floor: 1.0
            },
            3.0
        ),
        (
            7.0,
            Ramp {
                slope: 3.0,
                floor: 1.0
            }
        )
    );
    assert_eq!(timed::bits(0.0), 0);
}
