//! The result kinds of the standard library's methods.

use crate::kind::Kind;
use crate::vocabulary::{
    counts_or_tests, float_operation, is_float_predicate, is_integer_method, narrows_iterator,
    picks_element,
};

/// `arguments` has the kind of each argument, and for a closure that of its result.
pub fn result(receiver: &Kind, name: &str, arguments: &[Kind]) -> Kind {
    let peeled = receiver.peeled();
    match peeled {
        Kind::Unknown | Kind::Float if crate::vocabulary::exposes_bits(name) => Kind::Plain,
        Kind::Dynamic if name == "clone" => Kind::Dynamic,
        Kind::Dynamic
            if name == "as_ref" && receiver.contains(&|kind| matches!(kind, Kind::Boxed(_))) =>
        {
            Kind::Ref(Kind::Dynamic.into())
        }
        Kind::Unknown | Kind::Dynamic | Kind::Moved => Kind::Unknown,
        _ if name == "clone" && matches!(receiver, Kind::Boxed(_)) => receiver.clone(),
        Kind::Float if name == "clone" || float_operation(name, arguments.len()).is_some() => {
            Kind::Float
        }
        Kind::Float if name == "sin_cos" => Kind::Tuple(vec![Kind::Float; 2]),
        Kind::Float if is_float_predicate(name) => Kind::Plain,
        Kind::Plain if is_integer_method(name) => Kind::Plain,
        Kind::Array(item) | Kind::List(item) => of_sequence(receiver, item, name, arguments),
        Kind::Iter(item) => of_iterator(item, name, arguments),
        Kind::Option(value) => of_option(value, name, arguments),
        Kind::Named(_) | Kind::Tuple(_) if name == "clone" && !matches!(receiver, Kind::Ref(_)) => {
            peeled.clone()
        }
        _ => Kind::Unknown,
    }
}

/// The kinds of the parameters of the closure that a method takes.
pub fn closure_parameters(receiver: &Kind, name: &str, initial: Option<&Kind>) -> Vec<Kind> {
    let (Kind::Iter(item) | Kind::Option(item) | Kind::Array(item) | Kind::List(item)) =
        receiver.peeled()
    else {
        return Vec::new();
    };
    let (item, borrowed) = ((**item).clone(), Kind::Ref(item.clone()));
    let initial = initial.cloned().unwrap_or_default();
    let is_list = matches!(receiver.peeled(), Kind::List(_));
    match name {
        "fold" | "rfold" | "try_fold" => vec![initial, item],
        "scan" => vec![Kind::Mut(initial.into()), item],
        "reduce" => vec![item; 2],
        "sort_by" | "sort_unstable_by" | "min_by" | "max_by" => vec![borrowed; 2],
        "filter" | "take_while" | "skip_while" | "find" | "inspect" | "retain" => vec![borrowed],
        "map" | "flat_map" | "filter_map" | "for_each" | "all" | "any" | "position"
        | "and_then" | "map_or"
            if !is_list =>
        {
            vec![item]
        }
        _ => Vec::new(),
    }
}

fn of_sequence(receiver: &Kind, item: &Kind, name: &str, arguments: &[Kind]) -> Kind {
    let boxed = || Box::new(item.clone());
    let slice = || Box::new(Kind::List(boxed()));
    let by_position = matches!(arguments, [] | [Kind::Plain]);
    match name {
        "iter" => Kind::Iter(Kind::Ref(boxed()).into()),
        "iter_mut" => Kind::Iter(Kind::Mut(boxed()).into()),
        "into_iter" => Kind::Iter(receiver.item().into()),
        "windows" | "chunks" | "chunks_exact" => Kind::Iter(Kind::Ref(slice()).into()),
        "chunks_mut" | "chunks_exact_mut" => Kind::Iter(Kind::Mut(slice()).into()),
        "split_at" => Kind::Tuple(vec![Kind::Ref(slice()); 2]),
        "split_at_mut" => Kind::Tuple(vec![Kind::Mut(slice()); 2]),
        "to_vec" => *slice(),
        "clone" if !matches!(receiver, Kind::Ref(_)) => receiver.peeled().clone(),
        "first" | "last" | "get" if by_position => Kind::Option(Kind::Ref(boxed()).into()),
        "get" if matches!(arguments, [Kind::Iter(_)]) => Kind::Option(Kind::Ref(slice()).into()),
        "pop" => Kind::Option(boxed()),
        "map" if matches!(receiver.peeled(), Kind::Array(_)) => Kind::Array(last(arguments).into()),
        "push" | "swap" | "fill" | "sort_by" | "reverse" | "copy_from_slice" => Kind::Plain,
        _ if counts_or_tests(name) => Kind::Plain,
        _ => Kind::Unknown,
    }
}

fn of_iterator(item: &Kind, name: &str, arguments: &[Kind]) -> Kind {
    let over = |item: Kind| Kind::Iter(item.into());
    match name {
        "copied" | "cloned" => over(referent(item)),
        "enumerate" => over(Kind::Tuple(vec![Kind::Plain, item.clone()])),
        "zip" => over(Kind::Tuple(vec![item.clone(), last(arguments).item()])),
        "map" => over(last(arguments)),
        "flat_map" => over(last(arguments).item()),
        "flatten" => over(item.item()),
        "filter_map" | "scan" | "map_while" => over(Kind::Unknown),
        "fold" | "rfold" => arguments.first().cloned().unwrap_or_default(),
        "sum" | "product" if item.is_scalar() => Kind::Float,
        "for_each" => Kind::Plain,
        _ if narrows_iterator(name) || name == "chain" || name == "into_iter" => over(item.clone()),
        _ if picks_element(name) => Kind::Option(item.clone().into()),
        _ if counts_or_tests(name) => Kind::Plain,
        _ => Kind::Unknown,
    }
}

fn of_option(value: &Kind, name: &str, arguments: &[Kind]) -> Kind {
    match name {
        "unwrap" | "expect" | "unwrap_or" | "unwrap_or_else" | "unwrap_or_default" => value.clone(),
        "copied" | "cloned" => Kind::Option(referent(value).into()),
        "ok" | "ok_or" | "ok_or_else" | "filter" => Kind::Option(value.clone().into()),
        "map" => Kind::Option(last(arguments).into()),
        "map_or" => last(arguments),
        _ if counts_or_tests(name) => Kind::Plain,
        _ => Kind::Unknown,
    }
}

fn last(arguments: &[Kind]) -> Kind {
    arguments.last().cloned().unwrap_or_default()
}

pub fn referent(kind: &Kind) -> Kind {
    match kind {
        Kind::Ref(inner) | Kind::Mut(inner) | Kind::Boxed(inner) => (**inner).clone(),
        _ => Kind::Unknown,
    }
}
