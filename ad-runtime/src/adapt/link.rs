//! From the name of a function or type to its twin, through any `use`.
//!
//! Beside each annotated item stands a macro of the same name, which imports carry along. A caller
//! imports [`__ad_plain`](crate::__ad_plain) under some alias and, in a block inside, its callee
//! under the same alias. That shadows the first only if the callee has a macro. Either way the
//! macro tells [`__ad_link`](crate::__ad_link) what the item is and gives its key, for which there
//! is exactly one impl of [`Family`]: inference finds the twin with no path.

use std::any::TypeId;

pub struct Key<const KEY: u64>;

/// Implemented once for each key, with `T` the twin.
pub trait Family<T, const M: u8> {
    type Same;
}

/// The twin with this key, written `Twin::<KEY, _, M>`.
pub type Twin<const KEY: u64, T, const M: u8> = <Key<KEY> as Family<T, M>>::Same;

/// Makes a path of any type, for a literal or a pattern.
pub type Same<T> = T;

/// Returns `twin`, after making sure that a macro from an outer scope has not led past a plain
/// function of the same name.
#[inline(always)]
#[track_caller]
pub fn checked<F: 'static, T>(_: &F, original: TypeId, twin: T) -> T {
    assert!(
        TypeId::of::<F>() == original,
        "this function hides an annotated one of the same name: rename it, or put `#[differentiate]` on it"
    );
    twin
}

#[doc(hidden)]
#[macro_export]
macro_rules! __ad_plain {
    ([$($link:tt)*] $($request:tt)*) => { $($link)*! { [plain] $($request)* } };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __ad_link {
    // A function or tuple struct, to call or pass on.
    ([function $key:literal checked] value $m:ident [$($path:tt)*] []) => {
        $crate::__private::checked(
            &$($path)*,
            $crate::__private::Twin::<$key, _, $m>::original(),
            $crate::__private::Twin::<$key, _, $m>::call,
        )
    };
    ([function $key:literal $_:ident] value $m:ident $path:tt [$($generics:tt)*]) => {
        $crate::__private::Twin::<$key, _, $m>::call $($generics)*
    };
    ([tuple $key:literal $sampled:tt] value $m:ident $path:tt $generics:tt) => {
        $crate::__private::Twin::<$key, _, $m>::__new
    };
    ($item:tt value $m:ident [$($path:tt)*] [$($generics:tt)*]) => { $($path)* $($generics)* };

    // A type or trait, then what follows its twin, what follows the original, and what follows both.
    ([trait $key:literal $reach:tt] path $m:ident $path:tt [[$($sibling:tt)*] [$($identity:tt)*]] $twin:tt $plain:tt [$($rest:tt)*]) => {{
        const _: $crate::__private::confirm::Identity<$key> = $($identity)*;
        $($sibling)* $($rest)*
    }};
    ([function $($_:tt)*] path $m:ident [$($path:tt)*] $sibling:tt $twin:tt [$($plain:tt)*] [$($rest:tt)*]) => {
        $($path)* $($plain)* $($rest)*
    };
    ([$_:ident $key:literal $sampled:tt] path $m:ident $path:tt $sibling:tt [$($twin:tt)*] $plain:tt [$($rest:tt)*]) => {
        $crate::__private::Twin::<$key, _, $m> $($twin)* $($rest)*
    };
    ($item:tt path $m:ident [$($path:tt)*] $sibling:tt $twin:tt [$($plain:tt)*] [$($rest:tt)*]) => {
        $($path)* $($plain)* $($rest)*
    };

    // A constant beside a function's twin, and the check that no plain function hides that.
    ([function $key:literal $_:ident] form $name:ident) => { $crate::__private::Twin::<$key, _, 0>::$name };
    ($item:tt form $name:ident) => { $crate::__private::compiled::Uncompiled };
    ([function $key:literal checked] check [$($path:tt)*]) => {
        $crate::__private::checked(&$($path)*, $crate::__private::Twin::<$key, _, 0>::original(), ())
    };
    ($item:tt check $path:tt) => { () };

    // A call, which lends its arguments to a function without a twin.
    ([plain] call $twin:tt [$($request:tt)*] $arguments:tt) => {
        $crate::__ad_lending!($($request)* $arguments)
    };
    ($item:tt call [$($twin:tt)*] $request:tt $arguments:tt) => { $($twin)* $arguments };

    ([plain] either $twin:tt [$($plain:tt)*]) => { $($plain)* };
    ($item:tt either [$($twin:tt)*] $plain:tt) => { $($twin)* };

        // Claims: the macro has not led past a plain type of the same name,
    ([$_:ident $key:literal sampled] confirm [$($path:tt)*]) => {
        const _: $crate::__private::confirm::Identity<$key> = $($path)*::__AD_SAMPLE.identity();
    };
    ($item:tt confirm $path:tt) => {};

    // a twin that was found by a hint is this item's,
    ([plain] twin [$($path:tt)*] $identity:tt) => {
        ::core::compile_error!(::core::concat!(
            "annotated code needs `#[differentiate]` on `", ::core::stringify!($($path)*), "` too"
        ))
    };
    ([$kind:ident $key:literal $rest:tt] twin $path:tt [$($identity:tt)*]) => {
        $crate::__ad_link! { [$kind $key $rest] confirm $path }
        $crate::__private::confirm::same(&$crate::__private::confirm::Sample::<$key, ()>::IDENTITY, &$($identity)*)
    };

    // and a variant that was imported by itself is this enum's.
    ([data $key:literal sampled] variant [$($variant:tt)*] [$($owner:tt)*]) => {
        if let ::core::option::Option::Some($($variant)* { .. }) = $($owner)*::__AD_SAMPLE.value() {}
    };
    ($item:tt variant $variant:tt $owner:tt) => {};

    // Brings a trait's methods into scope for twins.
    ([trait $key:literal []] import $name:ident [$($sibling:tt)*]) => { use $($sibling)* as _; };
    ([trait $key:literal [use $($twin:tt)*]] import $name:ident $sibling:tt) => { use $($twin)* as _; };
    ([trait $key:literal [trait { $($members:tt)* }]] import $name:ident $sibling:tt) => {
        trait $name<__X, const __MODE: u8, __K>: ::core::marker::Sized { $($members)* }

        impl<__T, __X, const __MODE: u8, __K> $name<__X, __MODE, __K> for __T
        where
            $crate::__private::Key<$key>: $crate::__private::Implementor<__X, __T, __MODE, __K>,
        {
        }
    };
    ($item:tt import $name:ident $sibling:tt) => {};
}
