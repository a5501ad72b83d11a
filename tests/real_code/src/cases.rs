//! One small program for each kind of code that published crates have.

// The style is the subject, whatever clippy thinks of it.
#![allow(clippy::all)]

mod collect_rows_of_literals;
mod error_annotated_thiserror;
mod error_reports_a_float;
mod foreign_parameter_without_floats;
mod glob_passes_a_private_import;
mod into_typed_by_later_call;
mod jacobian_boxed_error;
mod options_for_optional_use;
mod passive_generic_model;
mod passive_trait_objects;
mod result_alias_with_annotated_error;
mod serde_dump_inside;
mod std_trait_imported_under_cfg;
mod struct_update_plain_default;
mod tracing_field;
mod trait_method_companion;

/// Declares files with a point `X` and an annotated `f`.
macro_rules! programs {
    ($($name:ident,)*) => {$(
        #[test]
        fn $name() {
            #[ad_runtime::differentiate(compile = false)]
            fn taped(x: &[f64]) -> f64 {
                $name::f(x)
            }

            crate::check($name::f, $name::f_grad, $name::X);
            crate::check(taped, taped_grad, $name::X);
        }
    )*};
}

mod annotated_use_lists_a_constant;
mod approx_comparison;
mod attribute_in_cfg_attr;
mod cfg_selects_block_value;
mod fieldless_enum_parameter;
mod float_bits_exponent;
mod forbid_non_local_definitions;
mod foreign_container_of_floats;
mod inner_iterator_keeps_a_constant;
mod lowercase_type;
mod macro_use_from_sibling_module;
mod operator_bound_without_clone;
mod own_float_trait_moves_receiver;
mod question_mark_on_constant_call;
mod result_type_chooses_impl;
mod sum_typed_by_later_use;
mod trait_reexport_from_private_module;

programs! {
    annotated_use_lists_a_constant,
    approx_comparison,
    attribute_in_cfg_attr,
    cfg_selects_block_value,
    fieldless_enum_parameter,
    float_bits_exponent,
    forbid_non_local_definitions,
    foreign_container_of_floats,
    inner_iterator_keeps_a_constant,
    lowercase_type,
    macro_use_from_sibling_module,
    operator_bound_without_clone,
    own_float_trait_moves_receiver,
    question_mark_on_constant_call,
    result_type_chooses_impl,
    sum_typed_by_later_use,
    trait_reexport_from_private_module,
}
