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
    bundle circuit gaussian_process heat kalman logistic mlp rigid_body thin_film truss
}
