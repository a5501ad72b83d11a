// Exposure under a dosing schedule, driven by an event list.
use ad_runtime::differentiate;

pub const X: &[f64] = &[1.1, 4.0, 30.0, 100.0];

#[differentiate]
#[derive(Debug, Clone, PartialEq)]
enum Event {
    Dose { mg: f64 },
    Sample,
    Dialysis(f64),
}

#[differentiate]
struct Patient {
    gut: f64,
    plasma: f64,
    clock: f64,
}

#[differentiate]
impl Patient {
    fn advance_to(&mut self, hour: f64, ka: f64, ke: f64) {
        let Self { gut, plasma, clock } = *self;
        let (ea, ee) = ((-ka * (hour - clock)).exp(), (-ke * (hour - clock)).exp());
        *self = Self {
            gut: gut * ea,
            plasma: plasma * ee + gut * ka / (ka - ke) * (ee - ea),
            clock: hour,
        };
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let (ka, clearance, volume, dose) = (x[0], x[1], x[2], x[3]);
    let mut events = Vec::new();
    events.extend([0u32, 12, 24].map(|h| {
        (
            h,
            Event::Dose {
                mg: if h == 0 { 2.0 * dose } else { dose },
            },
        )
    }));
    events.extend((1..36).step_by(4).zip(std::iter::repeat(Event::Sample)));
    events.push((18, Event::Dialysis(0.3)));
    events.sort_by_key(|&(hour, _)| hour);
    events.dedup();

    let mut patient = Patient {
        gut: 0.0,
        plasma: 0.0,
        clock: 0.0,
    };
    let mut levels: Vec<(f64, f64)> = Vec::new();
    for (hour, event) in &events {
        patient.advance_to(*hour as f64, ka, clearance / volume);
        match *event {
            Event::Dose { mg } => patient.gut += mg,
            Event::Dialysis(ref removed) => patient.plasma *= 1.0 - removed,
            Event::Sample => levels.push((patient.clock, patient.plasma / volume)),
        }
    }
    levels
        .iter()
        .zip(levels.iter().skip(1))
        .map(|((t0, c0), (t1, c1))| (t1 - t0) * (c0 + c1) / 2.0)
        .sum()
}
