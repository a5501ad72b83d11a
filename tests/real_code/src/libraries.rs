//! Calls into annotated libraries of other editions and layouts.

use ad_runtime::differentiate;
use optional::prelude::*;
use optional::{Square, Tile};

#[differentiate]
fn tiling(side: f64, density: f64) -> f64 {
    let tile = Tile::new(side);
    let large = tile.scaled(2.0);
    let Tile { side } = Tile {
        side: large.side + 1.0,
    };
    large.weight(|area| density + area) + tile.area() + side
}

#[test]
fn a_prelude_and_an_alias_lead_to_twins() {
    assert_eq!(tiling_grad(1.0, 3.0), (32.0, (92.0, 4.0)));
}

#[test]
fn options_work_behind_a_feature() {
    let square = Square::new(3.0);
    assert_eq!(square.cost_grad(2.0, 1.0), (19.0, Square::new(12.0)));
    assert_eq!(square.to_bytes(), 3f64.to_le_bytes());
    assert_eq!(optional::powers_jacobian(&[3.0]).1.as_slice(), [1.0, 6.0]);
    assert_eq!(
        optional::gains_grad(&[2.0, 3.0], &[5.0, -7.0]),
        (10.0, (vec![5.0, 0.0], vec![2.0, 0.0]))
    );
}

#[test]
fn edition_2015_works() {
    use edition2015::rules::area_grad;
    assert_eq!(area_grad(3.0, 2.0), Ok((16.0, (4.0, 20.0))));
    assert_eq!(area_grad(3.0, -2.0), Err("-2 is negative".to_owned()));
}
