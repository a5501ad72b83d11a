// A book of American, Bermudan and European options on Cox-Ross-Rubinstein trees, by spot, rates and the smile.
use ad_runtime::differentiate;

#[derive(Clone, Copy, PartialEq)]
enum Right {
    Call,
    Put,
}

#[derive(Clone, Copy)]
enum Exercise {
    European,
    American,
    Bermudan { every: usize },
}

struct Contract {
    right: Right,
    exercise: Exercise,
    strike: f64,
    expiry: f64,
    quantity: f64,
}

#[differentiate]
struct Market {
    spot: f64,
    rate: f64,
    dividend_yield: f64,
    atm_vol: f64,
    skew: f64,
    curvature: f64,
}

#[differentiate]
impl Market {
    fn vol(&self, strike: f64, expiry: f64) -> f64 {
        let forward = self.spot * ((self.rate - self.dividend_yield) * expiry).exp();
        let moneyness = (strike / forward).ln() / expiry.sqrt();
        self.atm_vol + self.skew * moneyness + self.curvature * moneyness.powi(2)
    }
}

#[differentiate]
fn payoff(right: Right, spot: f64, strike: f64) -> f64 {
    match right {
        Right::Call => (spot - strike).max(0.0),
        Right::Put => (strike - spot).max(0.0),
    }
}

#[differentiate]
fn price(market: &Market, #[passive] contract: &Contract, steps: usize) -> f64 {
    let dt = contract.expiry / steps as f64;
    let up = (market.vol(contract.strike, contract.expiry) * dt.sqrt()).exp();
    let down = 1.0 / up;
    let p = (((market.rate - market.dividend_yield) * dt).exp() - down) / (up - down);
    assert!((0.0..=1.0).contains(&p), "arbitrage in the tree: p = {p}");
    let discount = (-market.rate * dt).exp();

    let mut spots: Vec<f64> = (0..=steps)
        .map(|j| market.spot * up.powi(2 * j as i32 - steps as i32))
        .collect();
    let mut values: Vec<f64> = spots
        .iter()
        .map(|&s| payoff(contract.right, s, contract.strike))
        .collect();
    for step in (0..steps).rev() {
        let can_exercise = match contract.exercise {
            Exercise::European => false,
            Exercise::American => true,
            Exercise::Bermudan { every } => step % every == 0,
        };
        for j in 0..=step {
            spots[j] *= up;
            let hold = discount * (p * values[j + 1] + (1.0 - p) * values[j]);
            values[j] = if can_exercise {
                hold.max(payoff(contract.right, spots[j], contract.strike))
            } else {
                hold
            };
        }
        values.pop();
    }
    values[0]
}

fn book() -> Vec<Contract> {
    (0..24)
        .map(|i| Contract {
            right: if i % 2 == 0 { Right::Put } else { Right::Call },
            exercise: [
                Exercise::American,
                Exercise::Bermudan { every: 25 },
                Exercise::European,
            ][i % 3],
            strike: 82.5 + 1.7 * i as f64,
            expiry: 0.25 * (1 + i % 7) as f64,
            quantity: if i % 5 == 0 { -20.0 } else { 10.0 },
        })
        .collect()
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let &[spot, rate, dividend_yield, atm_vol, skew, curvature] = x else {
        panic!("expected six market quotes")
    };
    let market = Market {
        spot,
        rate,
        dividend_yield,
        atm_vol,
        skew,
        curvature,
    };
    book()
        .iter()
        .map(|contract| contract.quantity * price(&market, contract, 450))
        .sum()
}

pub fn input() -> Vec<f64> {
    vec![101.37, 0.043, 0.017, 0.22, -0.11, 0.19]
}
