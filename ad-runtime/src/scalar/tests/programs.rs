//! Random programs over a few registers, in every mode, against dense second-order Taylor numbers.

use super::{on_every_tape, on_primal_tapes};
use crate::kernel::Node;
use crate::mode::{FORWARD, SECOND_ORDER};
use crate::random::Random;
use crate::rules::op;
use crate::statement::{Choice, Lent, Statement};
use crate::tape::{Active, Session, Tape};
use std::array::from_fn;

const INPUTS: usize = 3;
const REGISTERS: usize = 5;

#[derive(Clone, Copy, Default)]
struct Taylor {
    value: f64,
    slope: [f64; INPUTS],
    curvature: [[f64; INPUTS]; INPUTS],
}

impl Taylor {
    fn constant(value: f64) -> Self {
        Self {
            value,
            ..Self::default()
        }
    }

    fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            value: self.value + factor * other.value,
            slope: from_fn(|i| self.slope[i] + factor * other.slope[i]),
            curvature: from_fn(|i| {
                from_fn(|j| self.curvature[i][j] + factor * other.curvature[i][j])
            }),
        }
    }

    fn times(self, other: Self) -> Self {
        let mut product = Self::default()
            .plus(self.value, other)
            .plus(other.value, self);
        product.value = self.value * other.value;
        for i in 0..INPUTS {
            for j in 0..INPUTS {
                product.curvature[i][j] +=
                    self.slope[i] * other.slope[j] + self.slope[j] * other.slope[i];
            }
        }
        product
    }

    fn sin(self) -> Self {
        let (sin, cos) = (self.value.sin(), self.value.cos());
        Self {
            value: sin,
            slope: self.slope.map(|slope| cos * slope),
            curvature: from_fn(|i| {
                from_fn(|j| cos * self.curvature[i][j] - sin * self.slope[i] * self.slope[j])
            }),
        }
    }
}

/// An action, its target and two operands, and a constant. Registers may coincide.
type Instruction = (usize, usize, usize, usize, f64);

fn program(seed: u64) -> Vec<Instruction> {
    let mut random = Random::new(seed);
    let mut target = 0;
    let instruction = |_| {
        // Runs on one target make statements extend each other.
        if random.below(2) == 0 {
            target = random.below(REGISTERS);
        }
        (
            random.below(13),
            target,
            random.below(REGISTERS),
            random.below(REGISTERS),
            random.float(),
        )
    };
    (0..30).map(instruction).collect()
}

fn reference(program: &[Instruction], point: [f64; INPUTS]) -> [Taylor; REGISTERS] {
    let mut r = [Taylor::constant(0.5); REGISTERS];
    for (input, value) in point.into_iter().enumerate() {
        r[input].value = value;
        r[input].slope[input] = 1.0;
    }
    for &(action, t, a, b, c) in program {
        let constant = Taylor::constant(c);
        r[t] = match action {
            0 => r[a],
            1 => constant,
            2 | 3 => r[a].times(r[b]).sin(),
            4 => r[t].plus(1.0, r[a].times(r[b]).sin()),
            5 => r[t].plus(-1.0, r[a].times(r[b]).sin()),
            6 => r[t].times(r[a].times(r[b]).sin()),
            7 => r[t].plus(1.0, r[a].sin()),
            8 => r[t].plus(1.0, constant),
            9 => r[t].plus(1.0, r[a]),
            10 => Taylor::constant(-0.0)
                .plus(1.0, r[a].sin())
                .plus(1.0, r[b].sin()),
            11 => r[t].plus(1.0, if c > 0.0 { r[a].times(constant) } else { r[b] }),
            _ => {
                let moved = std::mem::replace(&mut r[a], constant);
                r[t].plus(1.0, moved)
            }
        };
    }
    r
}

fn run<const M: u8>(program: &[Instruction], inputs: [Active<M>; INPUTS]) -> Vec<Active<M>> {
    type Wave = (Node<op::Mul, 3, 1, 2>, Node<op::Sin, 4, 3>);
    type Picked = (Node<op::Mul, 5, 2, 4>, Node<op::Select, 6, 1, 5, 3>);
    let mut r = Vec::from(inputs);
    r.resize_with(REGISTERS, || Active::constant(0.5));
    for &(action, t, a, b, c) in program {
        let wave = Statement::<M, f64, Wave, 6, _>::new((Lent(&r[a]), &r[b])).hold();
        match action {
            0 => r[t] = r[a].clone(),
            1 => r[t] = Active::constant(c),
            2 => wave.assign(&mut r[t]),
            3 => r[t] = (r[a].clone() * r[b].clone()).sin(),
            4 => wave.update::<op::Add>(&mut r[t]),
            5 => wave.update::<op::Sub>(&mut r[t]),
            6 => wave.update::<op::Mul>(&mut r[t]),
            7 => {
                let term = r[a].sin();
                r[t] += term;
            }
            8 => r[t] += c,
            9 => {
                let term = r[a].clone();
                r[t] += term;
            }
            10 => r[t] = [a, b].iter().map(|&k| r[k].sin()).sum(),
            11 => {
                let operands = (
                    (Choice(c > 0.0), (c > 0.0).then(|| &r[a])),
                    (Lent(&r[b]), c),
                );
                Statement::<M, f64, Picked, 8, _>::new(operands)
                    .hold()
                    .update::<op::Add>(&mut r[t]);
            }
            _ => {
                let moved = std::mem::replace(&mut r[a], Active::constant(c));
                r[t] += moved;
            }
        }
    }
    r
}

const POINT: [f64; INPUTS] = [0.7, -1.1, 0.4];
const DIRECTION: [f64; INPUTS] = [0.5, 0.0, -2.0];

fn recorded<const M: u8>(program: &[Instruction]) -> Tape {
    let mut session = Session::<M>::begin_replayable();
    let inputs = from_fn(|input| session.input_along(POINT[input], DIRECTION[input]));
    for output in &run(program, inputs) {
        session.output(output);
    }
    session.finish()
}

#[track_caller]
fn assert_close(got: impl IntoIterator<Item = f64>, expected: &[f64], seed: u64) {
    let got: Vec<f64> = got.into_iter().collect();
    let size = expected
        .iter()
        .fold(1.0, |size: f64, entry| size.max(entry.abs()));
    let close = got
        .iter()
        .zip(expected)
        .all(|(got, expected)| (got - expected).abs() < 1e-11 * size);
    assert!(
        close && got.len() == expected.len(),
        "seed {seed}: {got:?}, not {expected:?}"
    );
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter()
        .zip(right)
        .map(|(left, right)| left * right)
        .sum()
}

fn check_jacobian(tape: &mut Tape, expected: &[Taylor; REGISTERS], seed: u64) {
    assert_eq!(
        tape.outputs(),
        expected.map(|output| output.value),
        "seed {seed}"
    );
    let identity: [[f64; REGISTERS]; REGISTERS] =
        from_fn(|row| from_fn(|lane| f64::from(row == lane)));
    let columns = tape.sweep_batch(&identity).to_vec();
    for (row, output) in expected.iter().enumerate() {
        assert_close(
            columns.iter().map(|column| column[row]),
            &output.slope,
            seed,
        );
        assert_close(tape.sweep(&identity[row]).to_vec(), &output.slope, seed);
    }
    let total = expected
        .iter()
        .fold(Taylor::default(), |total, &output| total.plus(1.0, output));
    assert_close(tape.sweep(&[1.0; REGISTERS]).to_vec(), &total.slope, seed);
}

#[test]
fn every_tape_gives_the_jacobian() {
    fn check<const M: u8>(program: &[Instruction], seed: u64) {
        check_jacobian(
            &mut recorded::<M>(program),
            &reference(program, POINT),
            seed,
        );
    }
    for seed in 0..300 {
        on_every_tape!(check(&program(seed), seed));
    }
}

#[test]
fn replay_gives_the_jacobian_at_the_new_point() {
    fn check<const M: u8>(program: &[Instruction], seed: u64) {
        let mut tape = recorded::<M>(program);
        for point in [[-0.3, 0.9, 1.2], POINT] {
            tape.replay(&point).unwrap();
            check_jacobian(&mut tape, &reference(program, point), seed);
        }
    }
    for seed in 0..60 {
        on_primal_tapes!(check(&program(seed), seed));
    }
}

#[test]
fn forward_mode_gives_the_directional_derivative() {
    for seed in 0..200 {
        let inputs = from_fn(|input| Active::__with_tangent(POINT[input], DIRECTION[input]));
        let outputs = run::<FORWARD>(&program(seed), inputs);
        let expected =
            reference(&program(seed), POINT).map(|output| dot(&output.slope, &DIRECTION));
        assert_close(outputs.iter().map(Active::__tangent), &expected, seed);
    }
}

#[test]
fn second_order_gives_hessian_products() {
    for seed in 0..200 {
        let mut tape = recorded::<SECOND_ORDER>(&program(seed));
        let outputs = reference(&program(seed), POINT);
        let total = outputs
            .iter()
            .fold(Taylor::default(), |total, &output| total.plus(1.0, output));
        let next = [0.0, 1.0, 0.25];
        for direction in [DIRECTION, next] {
            let tangents = outputs.map(|output| dot(&output.slope, &direction));
            assert_close(tape.output_tangents(), &tangents, seed);
            let adjoints = tape.sweep_dual(&[[1.0, 0.0]; REGISTERS]);
            assert_close(adjoints.iter().map(|pair| pair[0]), &total.slope, seed);
            let product = total.curvature.map(|row| dot(&row, &direction));
            assert_close(adjoints.iter().map(|pair| pair[1]), &product, seed);
            tape.set_direction(&next);
        }
    }
}
