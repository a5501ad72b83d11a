//! The promises of the public interface, beyond those that the acceptance programs check.
#![allow(clippy::all, reason = "the signatures are the subject")]

mod checkpoint_signatures;
mod companion_visibility;
mod const_generic_companions;
mod custom_vjp_signatures;
mod f32_companions;
mod inherited_options;
mod method_companions;
mod mut_arguments;
mod nested_companions;
mod preaccumulate_signatures;
mod quiet_unused;
mod recording_ownership;
mod replay_guards;
mod replay_values;
mod result_wrapping;
mod shape_panics;
mod stats_fields;
mod structured_inputs;
mod structured_outputs;
mod thread_isolation;
