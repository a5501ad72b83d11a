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
    arm attention bundle circuit cloth gaussian_process heat kalman least_squares logistic lqr mlp
    orbit portfolio qubit rigid_body shallow_water spectrum thin_film truss
}
