//! Corners of the language, one family per file.

#[allow(clippy::all)]
mod detached_values;
#[allow(clippy::all)]
mod nested_shapes;

programs! {
    borrows_and_moves,
    conditional_code,
    custom_iterators,
    extension_traits,
    function_tables,
    generated_items,
    generic_numbers,
    imported_traits,
    interior_mutability,
    ordered_floats,
    own_errors,
    passive_objects,
    scientific_names,
    single_precision,
}
