//! Programs as their users would write them. Each has a function `f` and a point `X`.

mod arm;
mod attention;
mod bundle;
mod circuit;
mod cloth;
mod convolution;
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
mod raster;
mod rigid_body;
mod shallow_water;
mod spectrum;
mod spline;
mod thin_film;
mod truss;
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
    arm attention bundle circuit cloth convolution gaussian_process heat hyperelastic kalman
    least_squares logistic lqr markov mlp newton orbit particles portfolio pose_graph power_flow
    qubit raster rigid_body shallow_water spectrum spline thin_film truss wave_packet
}
