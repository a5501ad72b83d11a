//! What the macro knows about nalgebra, ndarray and num-complex, under the features of those names.

use syn::Path;

use crate::survey::{Definition, Namespace, Origin, Scope};
use crate::vocabulary::among;

pub const NALGEBRA: bool = cfg!(feature = "nalgebra");
const NDARRAY: bool = cfg!(feature = "ndarray");
/// Both of the others turn this one on.
pub const ENABLED: bool = cfg!(feature = "num-complex");

fn is_crate(name: &str) -> bool {
    NALGEBRA && among(name, "nalgebra na")
        || NDARRAY && name == "ndarray"
        || ENABLED && among(name, "num_complex num")
}

/// Whether a name that a glob import might explain looks like one of theirs.
fn is_familiar(name: &str) -> bool {
    let stems = "Array CowArray Zip Complex Vector RowVector Matrix DVector DMatrix RowDVector \
        SVector SMatrix RowSVector OVector OMatrix Point Unit Quaternion Rotation Translation \
        Isometry Similarity Cholesky LU QR";
    stems.split(' ').any(|stem| name.starts_with(stem))
}

/// The name of the type, if it is from one of these crates.
pub fn type_name(scope: &Scope, path: &Path) -> Option<String> {
    let origin = ENABLED.then(|| scope.resolve(path, Namespace::Type))?;
    let is_theirs = match &origin {
        Origin::Outside { base: None, path } if path.len() > 1 => {
            path[..path.len() - 1].iter().any(|step| is_crate(step))
        }
        Origin::Outside { base: None, path } => {
            is_familiar(&path[0]) && scope.imports_from(is_crate, true)
        }
        _ => false,
    };
    is_theirs.then(|| origin.name().to_owned())
}

/// The name of their type that an alias without parameters stands for.
pub fn aliased_name(scope: &Scope, path: &Path) -> Option<String> {
    let (mut scope, mut path) = (scope.clone(), path.clone());
    // Aliases can form cycles in code that does not compile.
    for _ in 0..8 {
        let Origin::Here {
            scope: home,
            definition: Definition::Alias { parameters, target },
            ..
        } = scope.resolve(&path, Namespace::Type)
        else {
            return None;
        };
        path = syn::parse_str(&target)
            .ok()
            .filter(|_| ENABLED && parameters.is_empty())?;
        if let Some(name) = type_name(&home, &path) {
            return Some(name);
        }
        scope = home;
    }
    None
}

/// Whether one of these crates is imported here.
pub fn is_imported(scope: &Scope) -> bool {
    ENABLED && scope.imports_from(is_crate, false)
}

/// Types that borrow their entries, whose gradient is an owned array.
pub fn is_view(type_name: &str) -> bool {
    ENABLED
        && (is_familiar(type_name) && type_name.contains("View")
            || type_name.starts_with("ArrayRef"))
}

/// The views that are `Copy`.
pub fn is_shared_view(type_name: &str) -> bool {
    is_view(type_name) && type_name.contains("View") && !type_name.contains("Mut")
}

/// Aliases that have the float built in.
pub fn hides_float(type_name: &str) -> bool {
    among(type_name, "Complex64 Complex32")
}

/// Constructors whose arguments do not tell the type of the entries.
pub fn leaves_entries_open(function: &str) -> bool {
    among(
        function.strip_suffix("_axis").unwrap_or(function),
        "zeros ones eye identity origin zero one default i x y z w",
    )
}

/// Whether a complex scalar might meet an array here, which costs each operator a probe.
pub fn may_broadcast(scope: &Scope) -> bool {
    NDARRAY
        && scope.imports_from(|name| name == "ndarray", false)
        && scope.imports_from(|name| among(name, "num_complex num"), false)
}

/// The runtime's replacement for a constructor that needs `Float`, or is constant at some point.
pub fn constructor(type_name: &str, function: &str) -> Option<&'static str> {
    let is_array = NDARRAY && type_name.starts_with("Array");
    Some(match function {
        "from_polar" if type_name.starts_with("Complex") => "__from_polar",
        "cis" if type_name.starts_with("Complex") => "__cis",
        "linspace" if is_array => "__linspace",
        "logspace" if is_array => "__logspace",
        "range" if is_array => "__range",
        _ => return rotation(type_name, function),
    })
}

/// The part of [`constructor`] without which a gradient would be wrong rather than not compile.
pub fn rotation(type_name: &str, function: &str) -> Option<&'static str> {
    let is_rotation = among(type_name, "UnitQuaternion Rotation3");
    let is_isometry = among(type_name, "Isometry3 IsometryMatrix3");
    let replacement = match function {
        "new" | "from_scaled_axis" if is_rotation => "__from_rotation_vector",
        "new_rotation" | "from_scaled_axis" if type_name == "Matrix4" => "__from_rotation_vector",
        "rotation" if is_isometry => "__from_rotation_vector",
        "from_axis_angle" if among(type_name, "Rotation3 Matrix4") => "__from_axis_angle",
        "new" if is_isometry => "__new",
        "new" if among(type_name, "Similarity3 SimilarityMatrix3") => "__new_scaled",
        "rotation_between" if is_rotation => "__rotation_between",
        _ => return None,
    };
    NALGEBRA.then_some(replacement)
}

/// Constructors of rotations that are constant near the identity, and have no replacement.
pub fn loses_derivative(type_name: &str, function: &str) -> bool {
    let iterates = among(function, "from_matrix from_matrix_eps");
    let branches = among(
        function,
        "new_eps from_scaled_axis_eps new_rotation_wrt_point",
    ) || function.contains("rotation_between") && function != "rotation_between";
    iterates && among(type_name, "Rotation2 Rotation3 UnitComplex UnitQuaternion")
        || branches && among(type_name, "Rotation3 UnitQuaternion Matrix4")
}

/// The float of the functions `c64` and `c32`.
pub fn complex_shorthand(origin: &Origin) -> Option<&'static str> {
    let Origin::Outside { base: None, path } = origin else {
        return None;
    };
    match origin.name() {
        _ if !is_crate(&path[0]) => None,
        "c64" => Some("f64"),
        "c32" => Some("f32"),
        _ => None,
    }
}

/// Methods that take `self`, on types that may be `Copy`.
pub fn consumes_receiver(method: &str) -> bool {
    let factorises = among(
        method.strip_prefix("try_").unwrap_or(method),
        "cholesky lu full_piv_lu qr col_piv_qr udu lblt svd schur symmetric_eigen hessenberg",
    );
    let reshapes = ["insert_", "remove_"].iter().any(|verb| {
        let rest = method.strip_prefix(verb).unwrap_or_default();
        rest.contains("row") || rest.contains("column")
    });
    NALGEBRA
        && (factorises
            || reshapes
            || among(
                method,
                "try_inverse pseudo_inverse into_inner into_owned into_scalar cast",
            )
            || among(method, "fixed_resize reshape_generic unpack")
            || among(method, "to_rotation_matrix to_homogeneous"))
}

/// All of nalgebra's routes to its `compress_rows`, which drops other entries than it removes.
pub fn drops_wrong_entries(method: &str) -> bool {
    among(
        method,
        "remove_row remove_rows remove_fixed_rows remove_rows_generic",
    ) || among(
        method,
        "resize resize_mut resize_vertically resize_vertically_mut",
    ) || among(
        method,
        "fixed_resize resize_generic unpack unpack_r l_unpack",
    )
}

/// The methods of `ComplexField` that take `self`, apart from those that become statements.
/// `may_change` leaves out the names that other types give to methods that take `&mut self`.
pub fn consumes_number(method: &str, may_change: bool) -> bool {
    let is_peculiar = among(
        method,
        "sin_cos sinh_cosh to_polar to_exp modulus modulus_squared",
    ) || among(method, "imaginary norm1 sinc sinhc powc try_sqrt");
    NALGEBRA
        && (is_peculiar || !may_change && among(method, "real argument scale unscale conjugate"))
}

/// Methods that the runtime replaces on some of nalgebra's types.
pub fn is_mended(method: &str) -> bool {
    NALGEBRA
        && (among(
            method,
            "exp exp_eps ln powf scaled_axis determinant symmetric_eigen symmetric_eigenvalues",
        ) || among(
            method.strip_prefix("try_").unwrap_or(method),
            "slerp lerp_slerp sclerp",
        ))
}

/// Methods that ndarray's `ArrayRef` refuses for active entries, and that a view has replaced.
pub fn needs_view(method: &str) -> bool {
    NDARRAY && among(method, "dot var std var_axis std_axis")
}

/// Methods that call a closure on each entry, and collect what it returns.
pub fn maps_entries(method: &str) -> bool {
    NDARRAY && among(method, "mapv map_axis")
}

/// Methods that leave their receiver as it is, under names that suggest nothing else.
pub fn only_reads(method: &str) -> bool {
    ENABLED
        && among(
            method,
            "nrows ncols norm norm_squared mapv slice outer_iter axis_iter",
        )
}

/// Methods whose result is an array, and never an iterator.
pub fn returns_array(method: &str) -> bool {
    ENABLED
        && among(
            method,
            "mapv row column slice view t dot diag diagonal sum_axis component_mul abs pow2 powi",
        )
}

/// What a macro lists.
#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    /// Entries, with `;` between rows.
    Entries,
    /// Entries, with brackets around rows.
    Rows,
    /// Arrays, which it borrows.
    Blocks,
}

pub fn listing(macro_name: &str) -> Option<Listing> {
    match macro_name {
        "smallvec" if cfg!(feature = "smallvec") => Some(Listing::Entries),
        "array" if NDARRAY => Some(Listing::Rows),
        "concatenate" if NDARRAY => Some(Listing::Blocks),
        "stack" if NDARRAY || NALGEBRA => Some(Listing::Blocks),
        "vector" | "matrix" | "dvector" | "dmatrix" | "point" if NALGEBRA => Some(Listing::Entries),
        _ => None,
    }
}

/// Whether it is one of their free functions, which take active entries as they are. Some share
/// their name with a macro that is no link to a twin.
pub fn is_function(scope: &Scope, origin: &Origin) -> bool {
    let is_familiar = |name: &str| {
        among(
            name.trim_end_matches(char::is_numeric),
            "arr aview aview_mut rcarr stack concatenate",
        ) || among(name, "distance distance_squared center convert try_convert")
    };
    match origin {
        Origin::Outside { base: None, path } if is_familiar(origin.name()) => {
            is_crate(&path[0]) || path.len() == 1 && scope.imports_from(is_crate, true)
        }
        _ => false,
    }
}

pub fn is_zip_macro(macro_name: &str) -> bool {
    NDARRAY && macro_name == "azip"
}
