//! Companions written out as the macro emits them, around twins that only move values.
//! Arithmetic is covered by the tests of the whole library.

use std::collections::HashMap;
use std::panic::catch_unwind;

use super::*;
use crate::mode::{FORWARD, JACOBIAN_MULTI_USE};
use crate::structure::{
    Arena, Constants, Gradient, Lift, Lower, One, Values, compare_shapes, flatten, refill,
    same_passive_parts, write_back,
};
use crate::tape::Active;

const MODE: u8 = JACOBIAN_MULTI_USE;

/// Swaps the ends of `x`, and returns the first, or `b` if asked.
fn pick<const M: u8>(x: &mut [Active<M>], b: Active<M>, which: usize) -> Result<Active<M>, String> {
    x.swap(0, x.len() - 1);
    match which {
        0 => Ok(x[0].clone()),
        1 => Ok(b),
        _ => Err("no such choice".into()),
    }
}

type PickInputs = Gradient<(&'static [f64], (f64, (usize, ())))>;

fn pick_grad(x: &mut [f64], b: f64, which: usize) -> GradOf<Result<f64, String>, PickInputs> {
    let arena = Arena::new();
    let mut call = Call::<MODE>::begin();
    let mut x_twin = call.input_slice(&*x, &arena);
    let b_twin = call.input(&b, &arena);
    let which_twin = call.input(&which, &arena);
    let output = pick(&mut x_twin, b_twin, which_twin);
    let result = call.grad(super::Fallible(output), &(&*x, (&b, (&which, ()))));
    write_back(&mut *x, &*x_twin);
    result
}

#[test]
fn gradient_has_the_active_parameters_shape() {
    let mut x = [1.0, 2.0, 3.0];
    let by_last = (vec![0.0, 0.0, 1.0], 0.0);
    assert_eq!(pick_grad(&mut x, 7.0, 0), Ok((3.0, by_last)));
    assert_eq!(x, [3.0, 2.0, 1.0]);
    assert_eq!(pick_grad(&mut x, 7.0, 1), Ok((7.0, (vec![0.0; 3], 1.0))));
    assert_eq!(pick_grad(&mut x, 7.0, 2), Err("no such choice".into()));
}

fn reversed<const M: u8>(x: &[Active<M>]) -> Vec<Active<M>> {
    x.iter().rev().cloned().collect()
}

#[test]
fn jacobian_fills_every_batch_of_rows() {
    for size in [0, 1, 2, 3, 8, 11] {
        let x: Vec<f64> = (0..size).map(|i| i as f64).collect();
        let arena = Arena::new();
        let mut call = Call::<MODE>::begin();
        let twin = call.input_slice(&x, &arena);
        let (_, jacobian) = call.jacobian(reversed(&twin), &(&x, ()));
        let is_one = |position: usize| f64::from(position / size + position % size == size - 1);
        let expected: Vec<f64> = (0..size * size).map(is_one).collect();
        assert_eq!(jacobian.as_slice(), expected);
    }
}

fn reversed_record(x: &[f64]) -> Recording<Vec<f64>, Vec<f64>> {
    let arena = Arena::new();
    let mut call = Call::<MODE>::begin_replayable();
    let twin = call.input_slice(x, &arena);
    call.record::<JacobianTape, _, _>(reversed(&twin), &(x, ()))
}

#[test]
fn recording_sweeps_again_and_in_batches() {
    let mut recording = reversed_record(&[1.0, 2.0]);
    assert_eq!(recording.value(), &[2.0, 1.0]);
    assert_eq!(recording.vjp(&vec![3.0, 4.0]), [4.0, 3.0]);
    let batch = recording.vjp_batch(&[vec![1.0, 2.0], vec![3.0, 4.0], vec![5.0, 6.0]]);
    assert_eq!(batch, [[2.0, 1.0], [4.0, 3.0], [6.0, 5.0]]);
}

#[test]
#[should_panic(
    expected = "seed has the shape `[3 floats]`, but the result has the shape `[2 floats]`"
)]
fn seed_of_the_wrong_shape_panics() {
    let _ = reversed_record(&[1.0, 2.0]).vjp(&vec![0.0; 3]);
}

#[test]
fn forward_mode_follows_a_direction_of_the_right_shape() {
    let jvp = |x: &[f64], b: f32, direction: &(Vec<f64>, f32)| {
        let arena = Arena::new();
        let mut call = Call::<FORWARD>::along(&(x, (&b, ())), direction);
        let (x, b) = (call.input_slice(x, &arena), call.input(&b, &arena));
        call.jvp((b, reversed(&x)))
    };
    assert_eq!(
        jvp(&[1.0, 2.0], 3.0, &(vec![4.0, 5.0], 6.0)),
        ((3.0, vec![2.0, 1.0]), (6.0, vec![5.0, 4.0]))
    );
    let panic = catch_unwind(|| jvp(&[1.0, 2.0], 3.0, &(vec![4.0], 6.0))).unwrap_err();
    assert_eq!(
        panic.downcast_ref::<String>().unwrap(),
        "the direction has the shape `([1 float], 1 float)`, \
         but the input has the shape `([2 floats], 1 float)`"
    );
}

#[test]
fn shapes_differ_by_nesting_variant_and_key() {
    fn differ<T: crate::structure::Floats>(left: T, right: T) -> bool {
        compare_shapes(("left", &left), ("right", &One(&right))).is_err()
    }
    assert!(differ(vec![vec![1.0], vec![]], vec![vec![], vec![1.0]]));
    assert!(differ((Some(1.0), None), (None, Some(1.0))));
    assert!(differ(
        HashMap::from([("a", 1.0)]),
        HashMap::from([("b", 1.0)])
    ));
    assert!(!differ((1.0, vec![1]), (2.0, vec![2, 3])));
    assert!(!same_passive_parts(&(1.0, vec![1]), &(1.0, vec![2])));
    assert!(same_passive_parts(&(1.0, vec![1]), &(2.0, vec![1])));
}

#[test]
fn equal_maps_list_their_floats_alike() {
    let entries = || (0..40).map(|key| (key, f64::from(key)));
    let (one, other): (HashMap<_, _>, HashMap<_, _>) = (entries().collect(), entries().collect());
    assert_eq!(refill(&one, flatten(&other)), one);
}

#[test]
fn borrowed_parts_live_in_the_arena() {
    let numbers: Vec<f64> = (0..100).map(f64::from).collect();
    let rows: Vec<(&[f64], &str)> = numbers.chunks(2).map(|row| (row, "row")).collect();
    let arena = Arena::new();
    let twin = Lift::<FORWARD>::lift(&rows, &mut Constants, &arena);
    let plain = Lower::<FORWARD>::lower(&twin, &mut Values);
    assert_eq!(flatten(&plain), numbers);
    assert_eq!(plain[49], (vec![98.0, 99.0], "row"));
}

#[test]
fn buffers_are_recycled_only_where_the_layout_fits() {
    let first = Buffer::collect([[1u64; 2]; 3].into_iter()).as_ptr().addr();
    assert_eq!(*Buffer::collect([(); 5].into_iter()), [(); 5]);
    let (bytes, odd) = ([7u8; 48], [[2u64; 5]]);
    assert_ne!(Buffer::collect(bytes.into_iter()).as_ptr().addr(), first);
    assert_ne!(Buffer::collect(odd.into_iter()).as_ptr().addr(), first);
    let again = Buffer::collect([[3u64; 3]; 2].into_iter());
    assert_eq!((again.as_ptr().addr(), &*again), (first, &[[3; 3]; 2][..]));
}
