// Equilibrium price of a two-good CES economy by tatonnement.
use ad_runtime::differentiate;
use std::collections::BTreeMap;

pub const X: &[f64] = &[0.4, 0.7, 1.5, 3.0, 2.0];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Good {
    Bread,
    Wine,
}

#[differentiate]
struct Household {
    taste: f64,
    owns: (Good, f64),
}

#[differentiate]
impl Household {
    fn trade(&self, prices: &BTreeMap<Good, f64>, sigma: f64) -> [(Good, f64); 3] {
        let (good, amount) = self.owns;
        let (pb, pw) = (prices[&Good::Bread], prices[&Good::Wine]);
        let (b, w) = (
            (self.taste / pb).powf(sigma),
            ((1.0 - self.taste) / pw).powf(sigma),
        );
        let scale = amount * prices[&good] / (pb * b + pw * w);
        [
            (Good::Bread, scale * b),
            (Good::Wine, scale * w),
            (good, -amount),
        ]
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let people = [
        Household {
            taste: x[0],
            owns: (Good::Bread, x[3]),
        },
        Household {
            taste: x[1],
            owns: (Good::Wine, x[4]),
        },
    ];
    let mut prices = BTreeMap::from([(Good::Bread, 1.0), (Good::Wine, 1.0)]);
    for _ in 0..20 {
        let mut excess: BTreeMap<Good, f64> = BTreeMap::new();
        for (good, q) in people.iter().flat_map(|h| h.trade(&prices, x[2])) {
            *excess.entry(good).or_default() += q;
        }
        for (good, price) in &mut prices {
            *price *= (0.15 * excess[good]).exp();
        }
    }
    prices[&Good::Wine] / prices[&Good::Bread]
}
