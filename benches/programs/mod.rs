//! Programs in many styles. Each has `f`, its companions, and `input`.

// How they are written is part of what is measured.
#![allow(clippy::needless_range_loop)]

pub mod attention;
pub mod bundle;
pub mod cg_csr;
pub mod convnet_f32;
pub mod ekf;
pub mod fem_heat;
pub mod fiber_fft;
pub mod gp_cholesky;
pub mod hmm;
pub mod lattice_boltzmann;
pub mod logistic;
pub mod lstm;
pub mod moldyn;
pub mod option_tree;
pub mod panel_lu;
pub mod raytrace;
pub mod reaction_rk4;
pub mod robot_arm;
pub mod sir_ode;
pub mod spline_spectrum;
pub mod yield_curve;
