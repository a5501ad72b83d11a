// Back focal distance of a cemented doublet by paraxial ray tracing.
use ad_runtime::differentiate;

pub const X: &[f64] = &[61.5, -44.6, -129.9, 6.0, 2.5];

#[derive(Clone, Copy)]
enum Glass {
    Air,
    Crown,
    Flint,
}

impl Glass {
    fn index(self, microns: f64) -> f64 {
        let (a, b) = match self {
            Glass::Air => (1.0, 0.0),
            Glass::Crown => (1.5046, 0.0042),
            Glass::Flint => (1.6400, 0.0110),
        };
        a + b / (microns * microns)
    }
}

#[differentiate]
struct Surface {
    radius: f64,
    gap: f64,
    behind: Glass,
}

#[differentiate]
fn focus(surfaces: &[Surface], microns: f64) -> f64 {
    let (y, u, _) = surfaces.iter().fold((1.0, 0.0, 1.0), |(y, u, n), s| {
        let next = s.behind.index(microns);
        let bent = (n * u - y * (next - n) / s.radius) / next;
        (y + bent * s.gap, bent, next)
    });
    -y / u
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let lens = [
        Surface {
            radius: x[0],
            gap: x[3],
            behind: Glass::Crown,
        },
        Surface {
            radius: x[1],
            gap: x[4],
            behind: Glass::Flint,
        },
        Surface {
            radius: x[2],
            gap: 0.0,
            behind: Glass::Air,
        },
    ];
    let [blue, red] = [0.486, 0.656].map(|w| focus(&lens, w));
    blue.midpoint(red) + 10.0 * (blue - red).powi(2)
}
