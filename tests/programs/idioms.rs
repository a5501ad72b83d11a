//! Corners of the language, one family per file.

#[allow(clippy::all)]
mod detached_values;
#[allow(clippy::all)]
mod evaluation_order;
#[allow(clippy::all)]
mod nested_shapes;

programs! {
    borrows_and_moves,
    builders,
    conditional_code,
    custom_iterators,
    extension_traits,
    function_tables,
    generated_items,
    generic_numbers,
    helper_generics,
    imported_traits,
    interior_mutability,
    mixed_tuples,
    ordered_floats,
    own_errors,
    passive_objects,
    scientific_names,
    shadowed_functions,
    single_precision,
    small_copy_types,
    unchecked_and_printed,
}
