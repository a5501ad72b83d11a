//! The loss of a recurrent network with diagonal weights, which predicts a sequence's next item.

use ad_runtime::differentiate;
use serde_json::Value;

use crate::runs::{Outcome, matrix, timed};

type Rows = Vec<Vec<f64>>;

#[differentiate]
fn sigmoid(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// Advances one layer, and replaces `signal` by its output. Weights and biases hold those of the
/// forget, input and output gates and of the change, one after another.
#[differentiate]
fn advance(
    weights: &[f64],
    biases: &[f64],
    hidden: &mut [f64],
    cell: &mut [f64],
    signal: &mut [f64],
) {
    let width = signal.len();
    for i in 0..width {
        let [f, j, o, c] = [i, width + i, 2 * width + i, 3 * width + i];
        let forget = sigmoid(signal[i] * weights[f] + biases[f]);
        let admit = sigmoid(hidden[i] * weights[j] + biases[j]);
        let emit = sigmoid(signal[i] * weights[o] + biases[o]);
        let change = (hidden[i] * weights[c] + biases[c]).tanh();
        cell[i] = cell[i] * forget + admit * change;
        hidden[i] = emit * cell[i].tanh();
        signal[i] = hidden[i];
    }
}

/// Each layer has two rows of `main`, weights and biases, and two of `start`, hidden and cell.
/// `extra` has the input weights, the output weights and the output biases.
#[differentiate]
fn loss(
    main: &[Vec<f64>],
    extra: &[Vec<f64>],
    #[passive] start: &[Vec<f64>],
    #[passive] sequence: &[Vec<f64>],
) -> f64 {
    let width = sequence[0].len();
    let mut state = start.to_vec();
    let mut signal = vec![0.0; width];
    let mut total = 0.0;
    for pair in sequence.windows(2) {
        for i in 0..width {
            signal[i] = pair[0][i] * extra[0][i];
        }
        for (layer, memory) in main.chunks(2).zip(state.chunks_mut(2)) {
            let (hidden, cell) = memory.split_at_mut(1);
            advance(
                &layer[0],
                &layer[1],
                &mut hidden[0],
                &mut cell[0],
                &mut signal,
            );
        }
        for i in 0..width {
            signal[i] = signal[i] * extra[1][i] + extra[2][i];
        }
        // The benchmark adds 2 inside the logarithm.
        let scale = (signal.iter().map(|y| y.exp()).sum::<f64>() + 2.0).ln();
        for (y, wanted) in signal.iter().zip(&pair[1]) {
            total += wanted * (y - scale);
        }
    }
    -total / ((sequence.len() - 1) * width) as f64
}

fn read(input: &Value) -> Result<[Rows; 4], String> {
    let sequence = matrix(input, "sequence", None, None)?;
    let width = sequence[0].len();
    let main = matrix(input, "main_params", None, Some(4 * width))?;
    if sequence.len() < 2 {
        return Err("`sequence` needs at least two rows".into());
    }
    if main.len() % 2 != 0 {
        return Err("`main_params` needs two rows for each layer".into());
    }
    let extra = matrix(input, "extra_params", Some(3), Some(width))?;
    let state = matrix(input, "state", Some(main.len()), Some(width))?;
    Ok([main, extra, state, sequence])
}

pub fn objective(input: &Value) -> Outcome {
    let [main, extra, state, sequence] = read(input)?;
    timed(input, || loss(&main, &extra, &state, &sequence))
}

pub fn jacobian(input: &Value) -> Outcome {
    let [main, extra, state, sequence] = read(input)?;
    timed(input, || {
        let (_, (by_main, by_extra)) = loss_grad(&main, &extra, &state, &sequence);
        [by_main.concat(), by_extra.concat()].concat()
    })
}
