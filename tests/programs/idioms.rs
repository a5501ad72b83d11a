//! Corners of the language, one family per file.

#[allow(clippy::all)]
mod detached_values;
#[allow(clippy::all)]
mod evaluation_order;
#[allow(clippy::all)]
mod nested_shapes;

programs! {
    binding_modes,
    blanket_closure_field,
    borrows_and_moves,
    builders,
    conditional_code,
    custom_iterators,
    default_type_parameter,
    display_error,
    extension_traits,
    function_tables,
    generated_items,
    generic_numbers,
    helper_generics,
    imported_traits,
    interior_mutability,
    mixed_tuples,
    named_log_take,
    named_max_abs,
    operator_methods,
    ordered_floats,
    own_errors,
    own_lengths,
    passive_objects,
    patterns_without_floats,
    phantom_units,
    returned_borrows,
    scalar_trait,
    scientific_names,
    shadowed_functions,
    single_methods,
    single_precision,
    small_copy_types,
    statement_attributes,
    static_tables,
    tables_and_builders,
    tuple_trait_terms,
    unchecked_and_printed,
    zipped_constants,
}
