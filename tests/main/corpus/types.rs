//! Structs, enums, impls, traits and modules, one family of idioms per file.

cases! {
    in "types":
    annotated_module,
    borrowed_slice_struct,
    const_generic_matrix,
    derived_traits,
    enum_payloads,
    fieldless_enum,
    inherent_methods,
    nested_structs,
    struct_update_patterns,
    trait_objects,
    trait_static_dispatch,
    tuple_structs,
    vec3_assign_neg_index,
    vec3_binary_operators,
    vec_of_structs,
}
