//! What the macro knows about the names of the standard library.

pub fn among(name: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == name)
}

pub fn is_float_type(name: &str) -> bool {
    among(name, "f64 f32")
}

pub fn is_integer_type(name: &str) -> bool {
    among(name, "usize isize u8 u16 u32 u64 u128 i8 i16 i32 i64 i128")
}

/// Types with neither floats nor type parameters.
pub fn is_floatless_type(name: &str) -> bool {
    is_integer_type(name) || among(name, "bool char str String")
}

/// Whether a path that starts with this name, and that the file does not explain, is from `std`.
pub fn is_std_name(name: &str) -> bool {
    is_float_type(name)
        || is_floatless_type(name)
        || among(name, "std core alloc drop Vec Box Option Result Some None Ok Err")
        || among(name, "VecDeque HashMap BTreeMap HashSet BTreeSet BinaryHeap Rc Arc Cell RefCell PhantomData")
        || among(name, "Copy Clone Send Sync Sized Unpin Drop Fn FnMut FnOnce Default From Into TryFrom TryInto")
        || among(name, "AsRef AsMut PartialEq PartialOrd Eq Ord ToString ToOwned Iterator IntoIterator")
        || among(name, "FromIterator Extend ExactSizeIterator DoubleEndedIterator")
}

/// Traits that a file may have imported by a glob, and that no one would define anew.
pub fn is_std_trait(name: &str) -> bool {
    let operator = name.strip_suffix("Assign").unwrap_or(name);
    among(operator, "Add Sub Mul Div Rem")
        || among(
            name,
            "Neg Not Index IndexMut Deref DerefMut Sum Product Debug Display Hash Error",
        )
}

/// Names that also belong to a macro or attribute of the prelude, and so cannot be imported bare.
pub fn is_prelude_macro(name: &str) -> bool {
    is_std_macro(name)
        || among(name, "test bench derive path link")
        || among(
            name,
            "Clone Copy Debug Default Eq Hash Ord PartialEq PartialOrd",
        )
        || among(
            name,
            "inline cold used doc allow warn deny forbid expect feature repr ignore deprecated",
        )
}

/// Attributes that are built in, and leave the code of a function or block as it is.
pub fn is_inert_attribute(path: &syn::Path) -> bool {
    let first = path
        .segments
        .first()
        .map(|first| first.ident.to_string())
        .unwrap_or_default();
    match path.segments.len() {
        1 => {
            among(
                &first,
                "doc allow expect warn deny forbid deprecated must_use inline cold track_caller",
            ) || among(
                &first,
                "unsafe no_mangle export_name link_section target_feature",
            ) || among(
                &first,
                "test ignore should_panic automatically_derived macro_use path",
            )
        }
        _ => among(&first, "rustfmt clippy diagnostic"),
    }
}

/// The statement operation of a float method that returns one float, by its number of arguments.
pub fn float_operation(method: &str, arguments: usize) -> Option<String> {
    let known = match arguments {
        0 => {
            among(
                method,
                "abs signum floor ceil round round_ties_even trunc fract recip sqrt cbrt",
            ) || among(
                method,
                "exp exp2 exp_m1 ln ln_1p log2 log10 sin cos tan asin acos atan",
            ) || among(
                method,
                "sinh cosh tanh asinh acosh atanh to_degrees to_radians next_up next_down",
            )
        }
        1 => {
            among(
                method,
                "powi powf log hypot atan2 min max copysign rem_euclid div_euclid",
            ) || among(method, "midpoint abs_sub")
        }
        2 => among(method, "mul_add clamp"),
        _ => false,
    };
    let capitalise = |word: &str| word[..1].to_uppercase() + &word[1..];
    known.then(|| method.split('_').map(capitalise).collect())
}

/// Float methods that answer a question.
pub fn is_float_predicate(method: &str) -> bool {
    among(
        method,
        "is_nan is_finite is_infinite is_normal is_subnormal is_sign_positive",
    ) || among(method, "is_sign_negative classify total_cmp partial_cmp")
}

pub fn exposes_bits(method: &str) -> bool {
    among(
        method,
        "to_bits to_le_bytes to_be_bytes to_ne_bytes to_int_unchecked",
    )
}

/// The number of parameters, `self` included, of `f64::method` where that is a method.
pub fn float_method_arity(method: &str) -> Option<usize> {
    let operation = (0..3).find(|&arguments| float_operation(method, arguments).is_some());
    let other = is_float_predicate(method) || exposes_bits(method) || method == "sin_cos";
    operation
        .or(other.then_some(usize::from(method.ends_with("_cmp"))))
        .map(|count| count + 1)
}

/// The inherent methods of floats that take `self`.
pub fn consumes_float(method: &str) -> bool {
    float_method_arity(method).is_some() && !method.ends_with("_cmp")
}

/// A library's trait whose `&self` method does for floats just what their own method does.
pub enum Namesake {
    /// The trait's name, and whether the method takes an argument.
    InNumTraits(&'static str, bool),
    /// It is simba's, to which generated code has no path.
    Unreachable,
}

pub fn float_namesake(method: &str) -> Option<Namesake> {
    Some(match method {
        "abs" | "signum" => Namesake::InNumTraits("Signed", false),
        "abs_sub" => Namesake::InNumTraits("Signed", true),
        "div_euclid" | "rem_euclid" => Namesake::InNumTraits("Euclid", true),
        "is_finite" | "is_sign_positive" | "is_sign_negative" => Namesake::Unreachable,
        _ => return None,
    })
}

/// Methods whose result has the same elements as the receiver, in some wrapping.
pub fn keeps_elements(method: &str) -> bool {
    narrows_iterator(method)
        || picks_element(method)
        || among(
            method,
            "iter iter_mut into_iter copied cloned collect unwrap expect clone to_vec",
        )
        || among(
            method,
            "to_owned first get get_mut peek as_ref as_mut as_slice drain ok ok_or ok_or_else",
        )
        || among(
            method,
            "windows chunks chunks_exact chunks_mut chunks_exact_mut",
        )
}

/// Adaptors that yield some of an iterator's items.
pub fn narrows_iterator(method: &str) -> bool {
    among(
        method,
        "rev skip take step_by by_ref peekable filter take_while skip_while cycle fuse inspect",
    )
}

/// Methods that return an `Option` of one element.
pub fn picks_element(method: &str) -> bool {
    among(
        method,
        "next next_back last nth find min_by max_by min_by_key max_by_key reduce",
    ) || among(method, "pop pop_front pop_back")
}

/// Methods whose result holds what their closure returns, and nothing of the receiver.
pub fn maps_elements(method: &str) -> bool {
    among(
        method,
        "map flat_map filter_map find_map map_while and_then then",
    ) || crate::arrays::maps_entries(method)
}

/// Methods that thread their first argument through their closure's first parameter.
pub fn accumulates(method: &str) -> bool {
    among(method, "fold rfold try_fold scan")
}

/// The number of parameters of the closure that a method takes last.
pub fn closure_arity(method: &str) -> Option<usize> {
    if accumulates(method)
        || among(
            method,
            "reduce sort_by sort_unstable_by min_by max_by is_sorted_by dedup_by",
        )
        || method == "select_nth_unstable_by"
    {
        Some(2)
    } else if among(
        method,
        "then unwrap_or_else or_else ok_or_else or_insert_with resize_with fill_with",
    ) {
        Some(0)
    } else {
        (maps_elements(method)
            || among(
                method,
                "filter take_while skip_while inspect for_each try_for_each find position",
            )
            || among(
                method,
                "rposition all any retain retain_mut partition partition_point map_or",
            )
            || among(
                method,
                "map_or_else is_some_and is_none_or is_ok_and min_by_key max_by_key",
            )
            || among(
                method,
                "sort_by_key sort_unstable_by_key binary_search_by and_modify",
            ))
        .then_some(1)
    }
}

/// Methods of iterators, slices and options that neither store nor mix their receiver's floats.
pub fn traverses(method: &str) -> bool {
    keeps_elements(method)
        || closure_arity(method).is_some()
        || among(method, "zip enumerate split_at contains_key")
}

/// Methods that leave their receiver as it is.
pub fn only_reads(method: &str) -> bool {
    among(
        method,
        "iter len is_empty clone to_vec to_owned get first last windows chunks chunks_exact",
    ) || among(
        method,
        "as_slice as_ref split_at split_first split_last contains borrow keys values",
    ) || float_method_arity(method).is_some()
        || crate::arrays::only_reads(method)
}

/// Methods that write through a shared reference.
pub fn writes_through_shared(method: &str) -> bool {
    among(method, "set replace borrow_mut lock")
}

/// Methods that take `self` by value on arrays, `Option` and `Result`, which may be `Copy`.
pub fn consumes_copy(method: &str) -> bool {
    method.starts_with("unwrap")
        || among(
            method,
            "expect map_or map_or_else and_then ok_or ok_or_else is_some_and is_none_or",
        )
        || among(method, "into_iter into try_into or_else")
}

/// The methods of the arithmetic operators' traits.
pub fn is_operator_method(method: &str, arguments: usize) -> bool {
    arguments == 1 && among(method, "add sub mul div rem") || arguments == 0 && method == "neg"
}

/// Like [`consumes_copy`], for names that other types give to methods that borrow.
pub fn may_consume_copy(method: &str) -> bool {
    among(method, "map zip filter or and xor ok flatten")
}

/// Methods whose result type the caller chooses.
pub fn is_typed_by_context(method: &str) -> bool {
    among(
        method,
        "collect sum product into try_into parse unzip partition",
    )
}

/// Methods of a sequence or iterator that return no float.
pub fn counts_or_tests(method: &str) -> bool {
    among(
        method,
        "len count is_empty all any position rposition contains is_some is_none",
    ) || among(method, "partition_point is_some_and is_none_or")
}

/// Integer methods that return an integer.
pub fn is_integer_method(method: &str) -> bool {
    method.starts_with("wrapping_")
        || method.starts_with("saturating_")
        || among(
            method,
            "min max abs pow isqrt rem_euclid div_euclid div_ceil clamp abs_diff len signum",
        )
}

/// Macros that borrow their arguments in order to print or compare them.
pub fn is_formatting_macro(name: &str) -> bool {
    diverges(name)
        || among(
            name.strip_prefix("debug_").unwrap_or(name),
            "assert assert_eq assert_ne",
        )
        || among(
            name,
            "format format_args print println eprint eprintln write writeln",
        )
}

pub fn diverges(macro_name: &str) -> bool {
    among(macro_name, "panic unreachable todo unimplemented")
}

/// The traits of `num-traits` that floats implement, and that need no twin.
pub fn is_numeric_trait(name: &str) -> bool {
    among(
        name,
        "Num NumOps NumRef RefNum NumAssign NumAssignOps NumAssignRef Zero One Signed",
    ) || among(name, "FloatConst FromPrimitive Bounded")
}

/// The name of the runtime's twin for a trait of `num-traits`, where it needs one.
pub fn numeric_trait_twin(name: &str) -> Option<&str> {
    match name {
        "Float" | "FloatCore" | "Real" => Some("Float"),
        "NumCast" | "ToPrimitive" => Some(name),
        _ => None,
    }
}

/// Paths into well-known crates, whose items cannot have been annotated.
pub fn is_library_path(path: &[String]) -> bool {
    let from_library = |name: &String| {
        among(
            name,
            "num num_traits num_complex nalgebra ndarray rand rand_core rand_distr serde",
        ) || among(name, "argmin approx rayon itertools anyhow mpi")
    };
    path.len() > 1 && path.first().is_some_and(from_library)
}

/// Constructors that store their argument, of whatever type.
pub fn wraps(owner: &str, name: &str) -> bool {
    among(name, "Some Ok Err Reverse") || name == "new" && among(owner, "Box Rc Arc Cell RefCell")
}

/// The bang macros of the prelude that a function might share its name with.
pub fn is_std_macro(name: &str) -> bool {
    among(
        name,
        "line column file format vec write writeln print println concat env matches",
    ) || among(name, "assert cfg dbg panic todo stringify include")
}

/// The macros of the prelude that a body may call.
pub fn is_std_macro_call(name: &str) -> bool {
    is_std_macro(name)
        || is_formatting_macro(name)
        || among(name, "try include_str include_bytes thread_local")
}
