//! Programs as their users would write them. Each has a function `f` and a point `X`.

macro_rules! programs {
    ($($name:ident)*) => {$(
        mod $name;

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
