//! Compiled loops inside a function that has a line which only the tape can take.

use std::collections::{BTreeMap, HashMap};

use ad_runtime::differentiate;

use crate::statements::saves_statements;

saves_statements! {
    nest, nest_grad;
    chains, chains_grad;
    inner_loops, inner_loops_grad;
    fields, fields_grad;
    borrows, borrows_grad;
    plain_state, plain_state_grad;
    beside_a_callee, beside_a_callee_grad;
    generic, generic_grad;
    replaced, replaced_grad;
}

#[differentiate]
fn nest(x: &[f64]) -> f64 {
    let table = BTreeMap::from([(0, x[0])]);
    let rate: f64 = table[&0] * 0.1;
    let (mut state, steps, mut total) = (x.to_vec(), 20, 0.0);
    for _ in 0..steps {
        for i in 1..state.len() {
            state[i] += rate * (state[i - 1] - state[i]).sin();
            total += state[i];
        }
    }
    total * state[7] * table[&0]
}

#[differentiate]
fn chains(x: &[f64]) -> f64 {
    let table = BTreeMap::from([(0, x[0])]);
    let sums: Vec<f64> = x
        .iter()
        .map(|a| x.iter().map(|b| (a * b).cos()).sum::<f64>())
        .collect();
    table[&0]
        * sums
            .iter()
            .map(|a| x.iter().map(|b| (a - b).sin()).sum::<f64>())
            .sum::<f64>()
}

#[differentiate]
fn inner_loops(x: &[f64]) -> f64 {
    let mut log = BTreeMap::new();
    let mut state = x.to_vec();
    for step in 0..4 {
        let mut next = Vec::new();
        for a in &state {
            let mut sum = 0.0;
            for b in x {
                sum += (a * b + step as f64).sin();
            }
            next.push(sum / 40.0);
        }
        log.insert(step, next[step]);
        state = next;
    }
    log[&2] * state[5]
}

#[differentiate]
struct Model {
    names: HashMap<String, f64>,
    weights: Vec<f64>,
    state: Vec<f64>,
    turns: usize,
    done: usize,
    #[passive]
    step: f64,
}

#[differentiate]
impl Model {
    fn run(&mut self) -> f64 {
        let (names, weights) = (&mut self.names, &self.weights);
        for _ in 0..self.turns {
            for i in 0..weights.len() {
                self.state[i] += self.step * (weights[i] * self.state[(i + 1) % 40]).tanh();
            }
            self.done += 1;
        }
        names.insert("last".to_owned(), weights[3]);
        self.state[0] * self.done as f64
    }
}

#[differentiate]
fn fields(x: &[f64]) -> f64 {
    let mut model = Model {
        names: HashMap::new(),
        weights: x.to_vec(),
        state: vec![0.5; 40],
        turns: 30,
        done: 0,
        step: 0.1,
    };
    model.run() * model.names["last"] + model.state[9]
}

#[differentiate]
fn relax(out: &mut [f64], grid: &mut Vec<Vec<f64>>, weights: &[f64]) {
    let table = BTreeMap::from([(0, weights[0])]);
    let mut read_only = weights.to_vec();
    read_only[0] = table[&0];
    let lent = &read_only;
    for (row, total) in grid.iter_mut().zip(out.iter_mut()) {
        for (item, weight) in row.iter_mut().zip(read_only.iter()) {
            *item = (*item * weight).sin().exp().cos().powi(2).tanh() + weight;
            *total += *item;
        }
    }
    grid.push(lent.clone());
}

#[differentiate]
fn borrows(x: &[f64]) -> f64 {
    let (mut out, mut grid) = (x.to_vec(), vec![x.to_vec(); 40]);
    relax(&mut out, &mut grid, x);
    out[3] * grid[4][5] * grid[40][0]
}

struct Draws(u64);

impl Draws {
    fn next(self) -> (Self, f64) {
        let bits = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (Self(bits), (bits >> 40) as f64 / 1e7)
    }

    fn skip(&mut self) -> f64 {
        let (next, draw) = Self(self.0).next();
        *self = next;
        draw
    }
}

#[differentiate]
fn plain_state(x: &[f64]) -> f64 {
    let table = BTreeMap::from([(0, x[0])]);
    let (mut draws, mut count, mut total) = (Draws(7), 0_u32, 0.0);
    let data: Vec<f64> = (0..40).map(|_| draws.skip()).collect();
    for a in x {
        let noise: f64 = draws.skip();
        for (b, datum) in x.iter().zip(&data) {
            total += (a * noise - b * datum).cos();
            count += 1;
        }
    }
    total * table[&0] * draws.next().1 / f64::from(count)
}

#[differentiate]
fn through_a_map(value: f64) -> f64 {
    BTreeMap::from([(0, value)])[&0]
}

#[differentiate]
fn beside_a_callee(x: &[f64]) -> f64 {
    let (scale, mut total) = (through_a_map(x[1]), 0.0);
    for a in x {
        for b in x {
            total += (scale * a * b).sin();
        }
    }
    total
}

#[differentiate]
fn pairs<T: Into<f64>, const N: usize>(x: &[f64], shift: [f64; N], scale: T) -> f64 {
    let (scale, mut total): (f64, f64) = (scale.into(), 0.0);
    for a in x {
        for (position, b) in x.iter().enumerate() {
            total += (scale * a * b + shift[position % N]).sin();
        }
    }
    total
}

#[differentiate]
fn generic(x: &[f64]) -> f64 {
    pairs(x, [x[0], x[1]], 2_u8)
}

/// The first loop gives a value to a variable that has been moved from.
#[differentiate]
fn replaced(x: &[f64]) -> f64 {
    let mut state = x.to_vec();
    let table = BTreeMap::from([(0, state)]);
    loop {
        state = x
            .iter()
            .map(|a| x.iter().map(|b| (a + b).sin()).sum::<f64>())
            .collect();
        if state[0] < 100.0 {
            break;
        }
    }
    state[1] * table[&0][2]
}
