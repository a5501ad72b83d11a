// The labels and variables of a macro are not those of its caller, however they are spelt.
use ad_runtime::differentiate;

pub const X: &[f64] = &[2.0, 3.0];

macro_rules! for_pairs {
    ($i:ident, $j:ident, $n:expr, $body:block) => {
        'outer: for $i in 0..$n {
            '_Inner: for $j in 0..$n {
                if $j >= $i {
                    continue 'outer;
                }
                $body
            }
        }
    };
}

macro_rules! blend {
    ($v:expr) => {{
        #[allow(non_snake_case)]
        let (_half, T) = (0.5, 4.0);
        _half * T * $v
    }};
}

#[differentiate]
#[allow(non_snake_case)]
pub fn f(x: &[f64]) -> f64 {
    let mut total = 0.0;
    'outer: for _ in 0..3 {
        '_Inner: for _ in 0..2 {
            for_pairs!(i, j, x.len(), {
                total += x[i] * x[j];
                if total > 15.0 {
                    break 'outer;
                }
                break '_Inner;
            });
        }
    }
    let (_half, T) = (x[0] * x[1], x[0] + 1.0);
    let Tc = x[0] * x[0];
    let hot = match Some(x[1] * 2.0) {
        Some(Tc) => Tc * x[0],
        None => Tc * x[1],
    };
    total + blend!(_half * T) + hot
}
