// Energy of a periodic cluster, with nested functions.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.1, 0.2, 0.0, 1.2, 0.1, 0.3, 0.5, 1.3, 0.2, 3.1, 0.4, 3.3];

const BOX: f64 = 4.0;
const CUTOFF: f64 = 1.95;

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    fn wrap(d: f64) -> f64 {
        d - BOX * (d / BOX).round()
    }

    #[inline(always)]
    fn pair(r2: f64) -> f64 {
        let inv6 = r2.powi(-3);
        4.0 * inv6 * (inv6 - 1.0)
    }

    debug_assert!(x.len() % 3 == 0 && x.iter().all(|c| c.is_finite()));
    let atoms: Vec<[f64; 3]> = x.chunks(3).map(|c| c.try_into().unwrap()).collect();
    let shift = pair(CUTOFF * CUTOFF);
    let mut energy = 0.0;
    let mut rest = &atoms[..];
    while let [first, others @ ..] = rest {
        'pairs: for other in others {
            let mut r2 = 0.0;
            for (a, b) in std::iter::zip(first, other) {
                r2 += wrap(a - b).powi(2);
                if r2 > CUTOFF * CUTOFF {
                    continue 'pairs;
                }
            }
            energy += pair(r2) - shift;
        }
        rest = others;
    }
    energy
}
