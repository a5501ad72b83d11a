//! Programs as their users would write them. Each has a function `f` and a point `X`.

mod alignment;
mod antenna;
mod arm;
mod attention;
mod attitude;
mod beam;
mod bundle;
mod circuit;
mod cloth;
mod clustering;
mod convolution;
mod epidemic;
mod gaussian_process;
mod heat;
mod hyperelastic;
mod kalman;
mod least_squares;
mod logistic;
mod lqr;
mod markov;
mod mlp;
mod newton;
mod orbit;
mod particles;
mod portfolio;
mod pose_graph;
mod power_flow;
mod qubit;
mod randles;
mod raster;
mod recurrent;
mod riccati;
mod rigid_body;
mod shallow_water;
mod sinkhorn;
mod spectrum;
mod spline;
mod thin_film;
mod truss;
mod unscented;
mod wave_packet;

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            crate::check($name::f, $name::f_grad($name::X), $name::X);
        }
    )*};
}

programs! {
    alignment antenna arm attention attitude beam bundle circuit cloth clustering convolution
    epidemic gaussian_process heat hyperelastic kalman least_squares logistic lqr markov mlp
    newton orbit particles portfolio pose_graph power_flow qubit raster recurrent riccati
    randles rigid_body shallow_water sinkhorn spectrum spline thin_film truss unscented wave_packet
}
