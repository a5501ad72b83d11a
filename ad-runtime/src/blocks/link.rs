//! The macros by which annotated code finds the twins of the blocks that it calls by name.
//! Each has its function's name, as the macro beside an annotated function does.

/// Answers a request for a function's twin, and leaves any other to the caller's link macro.
#[doc(hidden)]
#[macro_export]
macro_rules! __ad_block {
    ($twin:ident [$($hole:tt)*] $link:tt value $m:ident $($request:tt)*) => {
        $crate::__private::$twin::<$m $(, $hole)*>
    };
    ($twin:ident $holes:tt [$($link:tt)*] $($request:tt)*) => {
        $($link)*! { [function 0 unchecked] $($request)* }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! time_loop {
    ($($request:tt)*) => { $crate::__ad_block! { time_loop_twin [_ _] $($request)* } };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __ad_time_loop_with_plain_step {
    ($($request:tt)*) => { $crate::__ad_block! { time_loop_with_plain_step_twin [_ _] $($request)* } };
}

#[doc(hidden)]
#[macro_export]
macro_rules! fixed_point {
    ($($request:tt)*) => { $crate::__ad_block! { fixed_point_twin [_ _] $($request)* } };
}

#[cfg(feature = "linalg")]
#[doc(hidden)]
#[macro_export]
macro_rules! solve {
    ($($request:tt)*) => { $crate::__ad_block! { solve_twin [] $($request)* } };
}

#[cfg(feature = "rayon")]
#[doc(hidden)]
#[macro_export]
macro_rules! parallel_sum {
    ($($request:tt)*) => { $crate::__ad_block! { parallel_sum_twin [_] $($request)* } };
}
