//! What the macro knows about nalgebra, ndarray and num-complex, under the features of those names.

use syn::Path;

use crate::survey::{Namespace, Origin, Scope};
use crate::vocabulary::among;

const NALGEBRA: bool = cfg!(feature = "nalgebra");
const NDARRAY: bool = cfg!(feature = "ndarray");
/// Both of the others turn this one on.
pub const ENABLED: bool = cfg!(feature = "num-complex");

fn is_crate(name: &str) -> bool {
    NALGEBRA && name == "nalgebra"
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
        Origin::Outside { base: None, path } if path.len() > 1 => is_crate(&path[0]),
        Origin::Outside { base: None, path } => {
            is_familiar(&path[0]) && scope.has_glob_from(is_crate)
        }
        _ => false,
    };
    is_theirs.then(|| origin.name().to_owned())
}

/// Types that borrow their entries, whose gradient is an owned array.
pub fn is_view(type_name: &str) -> bool {
    type_name.contains("View") || type_name.starts_with("ArrayRef")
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

/// The runtime's replacement for a constructor that needs `Float`, or is constant at some point.
pub fn constructor(type_name: &str, function: &str) -> Option<&'static str> {
    let is_rotation = among(type_name, "UnitQuaternion Rotation3");
    let is_isometry = among(type_name, "Isometry3 IsometryMatrix3");
    Some(match function {
        "from_polar" if type_name.starts_with("Complex") => "__from_polar",
        "cis" => "__cis",
        "linspace" => "__linspace",
        "logspace" => "__logspace",
        "range" => "__range",
        "new" | "from_scaled_axis" if is_rotation => "__from_rotation_vector",
        "new_rotation" | "from_scaled_axis" if type_name == "Matrix4" => "__from_rotation_vector",
        "rotation" if is_isometry => "__from_rotation_vector",
        "new" if is_isometry => "__new",
        "new" if among(type_name, "Similarity3 SimilarityMatrix3") => "__new_scaled",
        "rotation_between" if is_rotation => "__rotation_between",
        _ => return None,
    })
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

/// Methods that the runtime replaces on some of nalgebra's types.
pub fn is_mended(method: &str) -> bool {
    NALGEBRA
        && among(
            method,
            "exp ln powf scaled_axis slerp lerp_slerp determinant",
        )
}

/// Methods that ndarray's `ArrayRef` refuses for active entries, and that a view has replaced.
pub fn needs_view(method: &str) -> bool {
    NDARRAY && among(method, "dot var std var_axis std_axis")
}

/// Methods that call a closure on each entry, and collect what it returns.
pub fn maps_entries(method: &str) -> bool {
    NDARRAY && among(method, "mapv map_axis")
}

/// Macros that list entries, perhaps in rows.
pub fn lists_entries(macro_name: &str) -> bool {
    NDARRAY && macro_name == "array"
        || NALGEBRA && among(macro_name, "vector matrix dvector dmatrix point")
}
