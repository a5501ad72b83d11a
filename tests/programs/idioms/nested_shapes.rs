// Gradients by nested references, options, maps and enums.
use ad_runtime::differentiate;

use std::collections::BTreeMap;
#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Fast,
}
#[differentiate]
#[derive(Debug, PartialEq)]
enum Knob {
    Off,
    On(f64),
}
#[differentiate]
#[derive(Debug, PartialEq)]
enum Flavour {
    Sweet,
}
#[differentiate]
#[derive(Debug, PartialEq)]
struct Model {
    knob: Knob,
    mode: Mode,
    #[passive]
    dt: f64,
    extra: Option<Box<Model>>,
}
type Index = usize;
#[differentiate]
fn g(
    rows: &[&[f64]],
    o: Option<&f64>,
    m: &BTreeMap<String, f64>,
    i: Index,
    _k: Flavour,
    name: &str,
) -> f64 {
    rows[i][0] * o.copied().unwrap_or(1.0) * m[name]
}
#[differentiate]
impl Model {
    fn h(&self) -> f64 {
        let k = if let Knob::On(k) = self.knob { k } else { 1.0 };
        k * k * self.dt + self.extra.as_ref().map_or(0.0, |m| m.h())
    }
    fn bump(&mut self, by: f64) -> f64 {
        if let Knob::On(k) = &mut self.knob {
            *k *= by;
        }
        self.h()
    }
    fn scale(v: f64) -> f64 {
        3.0 * v
    }
}
#[test]
fn gradient() {
    let m = BTreeMap::from([("a".to_string(), 2.0)]);
    assert_eq!(
        g_grad(&[&[1.0], &[3.0]], Some(&5.0), &m, 1, Flavour::Sweet, "a"),
        (
            30.0,
            (
                vec![vec![0.0], vec![10.0]],
                Some(6.0),
                BTreeMap::from([("a".to_string(), 15.0)])
            )
        )
    );
    let model = |k, extra| Model {
        knob: k,
        mode: Mode::Fast,
        dt: 0.5,
        extra,
    };
    let mut a = model(Knob::On(3.0), Some(Box::new(model(Knob::Off, None))));
    assert_eq!(
        a.h_grad(),
        (
            5.0,
            model(Knob::On(3.0), Some(Box::new(model(Knob::Off, None))))
        )
    );
    assert_eq!(a.bump_grad(2.0).1.1, 18.0);
    assert_eq!(a.knob, Knob::On(6.0));
    assert_eq!(Model::scale_grad(1.0), (3.0, 3.0));
}
