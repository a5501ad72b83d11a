//! Records with fields that have no flat form, and flat values that plain code is given.

use ad_runtime::differentiate;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Activation {
    Tanh,
    Square,
}

impl Activation {
    fn gain(self) -> f64 {
        if self == Self::Tanh { 1.5 } else { 0.5 }
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Wiring {
    label: String,
    sources: Vec<usize>,
    damping: f64,
}

impl Wiring {
    fn source(&self, i: usize) -> usize {
        self.sources[i]
    }
}

#[differentiate]
#[derive(Clone, Debug, PartialEq)]
struct Layer {
    name: String,
    unit: &'static str,
    activation: Activation,
    #[passive]
    wiring: Wiring,
    weights: Vec<f64>,
}

#[differentiate]
fn activated(activation: Activation, a: f64) -> f64 {
    match activation {
        Activation::Tanh => a.tanh(),
        Activation::Square => a * a,
    }
}

#[differentiate]
impl Layer {
    fn new(number: usize, activation: Activation, weights: &[f64]) -> Self {
        Self {
            name: format!("layer {number}"),
            unit: "V",
            activation,
            wiring: wiring(number),
            weights: weights.to_vec(),
        }
    }

    fn apply(&self, input: &[f64]) -> Vec<f64> {
        assert_eq!(
            input.len(),
            self.weights.len(),
            "{} takes {} {}",
            self.name,
            self.size(),
            self.unit
        );
        let mut output = Vec::new();
        for (i, &j) in self.wiring.sources.iter().enumerate() {
            let sum =
                self.weights[i] * input[j] + self.wiring.damping * input[self.wiring.source(3 - i)];
            let bias = if self.activation == Activation::Square {
                0.1
            } else {
                self.name.len() as f64
            };
            output.push(activated(self.activation, sum) * self.activation.gain() + 0.1 * bias);
        }
        output
    }

    fn size(&self) -> usize {
        self.weights.len()
    }
}

fn wiring(shift: usize) -> Wiring {
    Wiring {
        label: "ring".into(),
        sources: (0..4).map(|i| (i + shift) % 4).collect(),
        damping: 0.25,
    }
}

#[differentiate]
fn layers(x: &[f64]) -> f64 {
    let first = Layer::new(1, Activation::Tanh, x);
    let all = [
        first.clone(),
        Layer::new(10, Activation::Square, &first.apply(x)),
        first,
    ];
    let output = all
        .iter()
        .fold(x.to_vec(), |input, layer| layer.apply(&input));
    let signs = all.iter().map(|layer| match layer.activation {
        Activation::Tanh => 1.0,
        Activation::Square => -1.0,
    });
    output.iter().zip(signs).map(|(a, sign)| a * sign).sum()
}

#[differentiate]
fn trains(layer: &mut Layer) -> f64 {
    layer.weights = layer.apply(&layer.weights);
    layer.weights.iter().sum()
}

#[test]
fn held_fields_go_in_and_come_back() {
    let mut layer = Layer::new(2, Activation::Square, &crate::POINTS[0]);
    let mut expected = layer.clone();
    let (value, gradient) = trains_grad(&mut layer);
    assert!(crate::was_compiled());
    assert_eq!((value, &layer), (trains(&mut expected), &expected));
    assert_eq!(gradient.weights.len(), 4);
}

#[differentiate]
fn too_short(x: &[f64]) -> f64 {
    Layer::new(7, Activation::Tanh, x).apply(&x[1..])[0]
}

#[test]
#[should_panic(expected = "layer 7 takes 4 V")]
fn an_assertion_shows_held_fields() {
    let _ = too_short_grad(&crate::POINTS[0]);
}

#[differentiate]
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Long,
    Short,
}

#[differentiate]
fn compares_variants(x: &[f64]) -> f64 {
    let side = |a: f64| if a > 0.0 { Side::Long } else { Side::Short };
    let book: Vec<(Side, f64)> = x.iter().map(|&a| (side(a), a.exp())).collect();
    book.iter()
        .filter(|own| own.0 != Side::Short)
        .map(|own| own.1)
        .product()
}

#[differentiate]
struct Sparse {
    starts: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

#[differentiate]
fn gathered(columns: &[usize], values: &[f64], x: &[f64]) -> f64 {
    assert!(columns.len() == values.len());
    debug_assert!(
        values.iter().all(|a| a.is_finite()),
        "{values:?} at {columns:?}"
    );
    columns.iter().zip(values).map(|(&j, a)| a * x[j]).sum()
}

#[differentiate]
fn lends_indices(x: &[f64]) -> f64 {
    let matrix = Sparse {
        starts: vec![0, 1, 4],
        columns: vec![2, 0, 3, 1],
        values: x.to_vec(),
    };
    let rows = matrix.starts.windows(2).map(|ends| {
        gathered(
            &matrix.columns[ends[0]..ends[1]],
            &matrix.values[ends[0]..ends[1]],
            x,
        )
    });
    rows.product()
}

#[differentiate]
fn shows_a_list(x: &[f64]) -> f64 {
    let rows: Vec<Vec<f64>> = x.chunks(2).map(|row| row.to_vec()).collect();
    assert!(rows[0][0] < 1.0, "too large: {rows:?}");
    rows[0][0] * rows[1][1]
}

#[test]
#[should_panic(expected = "too large: [[1.5, 2.0], [3.0, 4.0]]")]
fn an_assertion_shows_a_list() {
    let _ = shows_a_list_grad(&crate::POINTS[0]);
    assert!(crate::was_compiled());
    let _ = shows_a_list_grad(&[1.5, 2.0, 3.0, 4.0]);
}

#[derive(Clone)]
struct Generator(u64);

impl Generator {
    fn uniform(&mut self, width: f64) -> f64 {
        self.0 = self.0 * 75 % 65537;
        width * self.0 as f64 / 65537.0
    }
}

#[differentiate]
#[derive(Clone)]
struct Walker {
    generator: Generator,
    activation: Activation,
    position: f64,
}

#[differentiate]
impl Walker {
    fn step(&mut self, size: f64) {
        self.position =
            activated(self.activation, self.position) + size * self.generator.uniform(0.5);
        self.activation = Activation::Tanh;
    }
}

#[differentiate]
fn clones_a_generator(x: &[f64]) -> f64 {
    let mut first = Walker {
        generator: Generator(901),
        activation: Activation::Square,
        position: x[0],
    };
    let mut others = vec![first.clone(); 2];
    for &size in x {
        first.step(size);
        first.step(x[1]);
        others[0].step(size);
    }
    others[1].step(x[2]);
    let mut last = Walker {
        position: x[3],
        ..first
    };
    last.step(others[0].position);
    last.position * others[1].position
}

mod sealed {
    use ad_runtime::differentiate;

    enum Parity {
        Even,
        Odd,
    }

    #[differentiate]
    pub struct Mode {
        parity: Parity,
        phase: f64,
    }

    #[differentiate]
    impl Mode {
        pub fn new(number: usize, phase: f64) -> Self {
            let parity = if number.is_multiple_of(2) {
                Parity::Even
            } else {
                Parity::Odd
            };
            Self { parity, phase }
        }

        pub fn height(&self) -> f64 {
            match self.parity {
                Parity::Even => self.phase.cos(),
                Parity::Odd => self.phase.sin(),
            }
        }
    }
}

#[differentiate]
fn private_field(x: &[f64]) -> f64 {
    let modes = x.iter().enumerate().map(|(i, &a)| sealed::Mode::new(i, a));
    modes.map(|mode| mode.height()).product()
}

crate::agrees! {
    private_field, private_field_grad;
    clones_a_generator, clones_a_generator_grad;
    layers, layers_grad;
    compares_variants, compares_variants_grad;
    lends_indices, lends_indices_grad;
}
