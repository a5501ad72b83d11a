//! External statements, and statements from lists of partials.

use super::{gradient, on_every_tape, on_primal_tapes, panic_of, tape_of};
use crate::mode::{FORWARD, JACOBIAN_LINEAR, JACOBIAN_MULTI_USE, JACOBIAN_REUSE, SECOND_ORDER};
use crate::tape::{
    Active, External, ReplayError, Session, last_stats, record_external, record_partials,
};
use std::cell::Cell;
use std::rc::Rc;

/// The product of two numbers. Its reverse step records, as a checkpoint's does.
struct Product<const M: u8>([f64; 2]);

impl<const M: u8> External for Product<M> {
    fn name(&self) -> &str {
        "product"
    }

    fn reverse(&mut self, seeds: &[f64], shares: &mut [f64]) {
        shares.copy_from_slice(tape_of::<M, 2>(self.0, |[a, b]| a * b).sweep(seeds));
    }

    fn replay(&mut self, inputs: &[f64], outputs: &mut [f64]) -> Result<(), ReplayError> {
        self.0.copy_from_slice(inputs);
        outputs[0] = inputs[0] * inputs[1];
        Ok(())
    }

    fn tangent(&mut self, tangents: &[f64], outputs: &mut [f64]) {
        outputs[0] = tangents[0] * self.0[1] + self.0[0] * tangents[1];
    }

    fn reverse_dual(&mut self, tangents: &[f64], seeds: &[[f64; 2]], shares: &mut [[f64; 2]]) {
        let [seed, seed_tangent] = seeds[0];
        for (share, other) in shares.iter_mut().zip([1, 0]) {
            *share = [
                seed * self.0[other],
                seed_tangent * self.0[other] + seed * tangents[other],
            ];
        }
    }
}

fn product<const M: u8>(a: Active<M>, b: &Active<M>) -> Active<M> {
    let (ports, values) = ([a.__port(), b.__port()], [a.__value(), b.__value()]);
    // The output then takes the index of an input.
    drop(a);
    record_external(&ports, &[values[0] * values[1]], Product::<M>(values)).remove(0)
}

/// `2 a² b² + a b + b`, with a sum that must not be extended across the calls.
fn around<const M: u8>([a, b]: [Active<M>; 2]) -> Active<M> {
    let mut sum = &a * &b;
    let square = product(&a * &b, &sum);
    let doubled = product(square, &Active::constant(2.0));
    assert!(a > 0.0);
    sum += &b;
    sum + doubled
}

#[test]
fn calls_take_their_turn_in_every_sweep() {
    fn check<const M: u8>() {
        let mut tape = tape_of::<M, 2>([2.0, 3.0], around);
        assert_eq!(tape.outputs(), [81.0]);
        assert_eq!(tape.sweep(&[1.0]), [75.0, 51.0]);
        assert_eq!(
            tape.sweep_batch(&[[1.0, -2.0]]),
            [[75.0, -150.0], [51.0, -102.0]]
        );
        assert_eq!(last_stats(), tape.stats());
        assert_eq!(tape.to_dot().matches("product").count(), 2);

        let unsealed = |[a, b]: [Active<M>; 2]| {
            let mut sum = &a * &b;
            let call = product(a.clone(), &sum);
            sum += &b;
            sum + call
        };
        assert_eq!(gradient([2.0, 3.0], unsealed), [15.0, 7.0]);
    }
    on_every_tape!(check());
}

#[test]
fn calls_replay_and_return_when_a_later_guard_refuses() {
    fn check<const M: u8>() {
        let mut tape = tape_of::<M, 2>([1.0, 1.0], around);
        tape.replay(&[2.0, 3.0]).unwrap();
        assert!(tape.replay(&[-1.0, 7.0]).is_err());
        assert_eq!(tape.outputs(), [81.0]);
        assert_eq!(tape.sweep(&[1.0]), [75.0, 51.0]);
    }
    on_primal_tapes!(check());
}

#[test]
fn calls_carry_tangents_and_second_derivatives() {
    let inputs =
        [(2.0, 1.0), (3.0, -1.0)].map(|(value, tangent)| Active::__with_tangent(value, tangent));
    assert_eq!(around::<FORWARD>(inputs).__tangent(), 24.0);

    let mut session = Session::<SECOND_ORDER>::begin();
    let output = around([session.input_along(2.0, 1.0), session.input(3.0)]);
    session.output(&output);
    let mut tape = session.finish();
    assert_eq!(tape.sweep_dual(&[[1.0, 0.0]]), [[75.0, 36.0], [51.0, 49.0]]);
    tape.set_direction(&[0.0, 1.0]);
    assert_eq!(tape.sweep_dual(&[[1.0, 0.0]]), [[75.0, 49.0], [51.0, 16.0]]);
}

/// Counts its reverse steps, and offers nothing else.
struct Opaque(Rc<Cell<u32>>);

impl External for Opaque {
    fn name(&self) -> &str {
        "opaque"
    }

    fn reverse(&mut self, _: &[f64], _: &mut [f64]) {
        self.0.set(self.0.get() + 1);
        assert!(self.0.get() != 2, "second sweep");
    }
}

#[test]
fn a_call_with_no_data_runs_and_its_panic_spoils_nothing() {
    fn check<const M: u8>() {
        let count = Rc::new(Cell::new(0));
        let mut tape = tape_of::<M, 1>([3.0], |[mut a]| {
            a *= a.clone();
            record_external::<M>(&[], &[], Opaque(count.clone()));
            &a * &a
        });
        assert_eq!((tape.sweep(&[0.0]), count.get()), (&[0.0][..], 1));
        assert_eq!(panic_of(|| tape.sweep(&[1.0]).len()), "second sweep");
        assert_eq!(tape.sweep(&[1.0]), [108.0]);
        drop(tape);
        assert_eq!(Rc::strong_count(&count), 1);
    }
    on_every_tape!(check());
}

#[test]
fn what_a_call_does_not_offer_is_refused_by_name() {
    fn opaque<const M: u8>([a]: [Active<M>; 1]) -> Active<M> {
        record_external(&[a.__port()], &[1.0], Opaque(Rc::default())).remove(0)
    }
    fn check<const M: u8>() {
        let error = tape_of::<M, 1>([1.0], opaque).replay(&[2.0]).unwrap_err();
        assert!(error.to_string().contains("`opaque`"));
    }
    on_primal_tapes!(check());
    assert!(
        panic_of(|| opaque::<FORWARD>([Active::__with_tangent(1.0, 1.0)])).contains("`opaque`")
    );
    let mut tape = tape_of::<SECOND_ORDER, 1>([1.0], opaque);
    assert!(panic_of(|| tape.sweep_dual(&[[1.0, 0.0]]).len()).contains("`opaque`"));
}

#[test]
fn a_list_of_partials_may_be_longer_than_a_statement() {
    fn weighted<const M: u8>([a, b]: [Active<M>; 2]) -> Active<M> {
        let ports = [a.__port(), b.__port(), Active::<M>::constant(1.0).__port()];
        record_partials(0.0, (0..900).map(|k| (ports[k % 3], (k % 3 + 1) as f64)))
    }
    assert_eq!(
        gradient::<JACOBIAN_MULTI_USE, 2>([0.0; 2], weighted),
        [300.0, 600.0]
    );
    assert_eq!(
        gradient::<JACOBIAN_REUSE, 2>([0.0; 2], weighted),
        [300.0, 600.0]
    );
    assert_eq!(
        gradient::<JACOBIAN_LINEAR, 2>([0.0; 2], weighted),
        [300.0, 600.0]
    );
    let inputs = [1.0, 0.5].map(|tangent| Active::__with_tangent(0.0, tangent));
    assert_eq!(weighted::<FORWARD>(inputs).__tangent(), 600.0);
}
