//! Names that come from another crate mean in a twin what they mean to rustc.

use ::neighbour::namesakes::*;
use ::neighbour::norm;
use ad_runtime::differentiate;

/// Has the crate's name.
mod neighbour {
    #[ad_runtime::differentiate]
    pub fn norm(x: &[f64]) -> f64 {
        7.0 * x[0]
    }
}

#[test]
fn leading_colons_name_the_crate() {
    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        norm(x) + 2.0 * ::neighbour::norm(x) + neighbour::norm(x)
    }

    assert_eq!(f_grad(&[2.0]), (20.0, vec![10.0]));
}

#[test]
fn a_glob_may_bring_another_detach() {
    #[differentiate]
    fn f(x: f64) -> f64 {
        detach(x) + amplified(x)
    }

    assert_eq!(f_grad(2.0), (7.0, 3.5));
}

#[test]
fn a_receiver_chooses_between_inherent_and_trait_methods() {
    #[differentiate]
    fn on_reference(x: f64) -> f64 {
        let rod = &Rod(x);
        rod.size()
    }

    #[differentiate]
    fn on_value(x: f64) -> f64 {
        let rod = Rod(x);
        rod.weight() + Rod(x).weight() + Rod(x).size() + rod.weight()
    }

    #[differentiate]
    fn on_variable(x: f64) -> f64 {
        let rod = Rod(x);
        rod.size() * rod.size()
    }

    assert_eq!(on_reference_grad(2.0), (on_reference(2.0), 12.0));
    assert_eq!(on_value_grad(2.0), (on_value(2.0), 7.0));
    assert_eq!(on_variable_grad(2.0), (on_variable(2.0), 4.0));
}
