//! Programs in which a name means another thing than it seems to.

programs! {
    const_parameters,
    generated_twice,
    globs,
    macro_hygiene,
    macro_order,
    method_namesakes,
    shared_statics,
    types_and_aliases,
}
