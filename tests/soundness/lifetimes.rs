//! Values and recordings that are forgotten, or that outlive what they belong to.

use ad_runtime::{Recording, differentiate, gradient, release_tape_memory};
use std::cell::RefCell;
use std::mem::{ManuallyDrop, forget};

#[differentiate]
#[allow(forgetting_copy_types, reason = "active floats are not `Copy`")]
fn forgetful(x: f64) -> f64 {
    let mut product = x;
    for _ in 0..3 {
        let held = (product * x, x);
        product = held.0;
        forget(held);
    }
    product
}

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, tape = $tape, compile = false, record)]
            fn fourth(x: f64) -> f64 {
                forgetful(x)
            }

            #[test]
            fn forgotten_values_cost_only_their_indices() {
                for _ in 0..2 {
                    assert_eq!(fourth_grad(2.0), (16.0, 32.0));
                }
            }

            #[test]
            fn recordings_outlive_later_calls_and_the_release_of_memory() {
                // More of them than a thread keeps spare.
                let mut recordings: Vec<_> = (0..8).map(|i| fourth_record(i.into())).collect();
                let mut undropped = ManuallyDrop::new(fourth_record(1.0));
                assert_eq!(fourth_grad(2.0), (16.0, 32.0));
                release_tape_memory();
                while let Some(mut recording) = recordings.pop() {
                    assert_eq!(recording.vjp(&1.0), 4.0 * recordings.len().pow(3) as f64);
                    assert_eq!(fourth_grad(2.0), (16.0, 32.0));
                }
                assert_eq!(undropped.vjp(&1.0), 4.0);
                drop(ManuallyDrop::into_inner(undropped));
            }
        }
    };
}

ad_workspace::each_configuration!(under);

#[differentiate(record)]
fn product(x: &[f64]) -> f64 {
    x.iter().product()
}

#[test]
fn a_thread_may_sweep_record_and_drop_while_it_exits() {
    struct Late(Option<Recording<Vec<f64>, f64>>);

    impl Drop for Late {
        fn drop(&mut self) {
            assert_eq!(self.0.take().unwrap().vjp(&1.0), [3.0, 2.0]);
            assert_eq!(product_grad(&[4.0, 5.0]).1, [5.0, 4.0]);
            assert_eq!(gradient(|x| x[0] * x[1], &[4.0, 5.0]).1, [5.0, 4.0]);
            release_tape_memory();
        }
    }

    thread_local! {
        static BEFORE: RefCell<Late> = const { RefCell::new(Late(None)) };
        static AFTER: RefCell<Late> = const { RefCell::new(Late(None)) };
    }

    // One is first used before the library's own thread-locals and one after, so one outlives them.
    let fill = |late: &mut Late| {
        late.0 = Some(product_record(&[2.0, 3.0]));
        assert_eq!(gradient(|x| x[0] * x[0], &[3.0]).1, [6.0]);
    };
    let thread = std::thread::spawn(move || {
        BEFORE.with_borrow_mut(fill);
        AFTER.with_borrow_mut(fill);
    });
    thread.join().unwrap();
}

#[test]
fn the_buffers_of_slice_arguments_pass_between_element_types() {
    #[differentiate]
    fn mixed(triples: &[[f32; 3]], tagged: &[(u8, f64)], empty: &[[f64; 0]]) -> f64 {
        let first: f32 = triples.iter().map(|triple| triple[2]).sum();
        let second: f64 = tagged.iter().map(|pair| pair.1).sum();
        f64::from(first) * second + empty.len() as f64
    }

    for count in [3, 1, 7, 0, 2] {
        let (triples, tagged) = (vec![[1.0; 3]; count], vec![(9, 1.0); count + 1]);
        let (_, (_, by_tagged, _)) = mixed_grad(&triples, &tagged, &[[]; 5]);
        assert_eq!(by_tagged, vec![(9, count as f64); count + 1]);
        assert_eq!(product_grad(&vec![1.0; count]).1, vec![1.0; count]);
    }
}
