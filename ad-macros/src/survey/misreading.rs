//! Makes the survey wrong on purpose, to test that no result rests on it.
//!
//! | `AD_SURVEY` | The survey |
//! |---|---|
//! | `blind` | finds no item in the source |
//! | `scope:N` | takes items to stand in the module around theirs |
//! | `rival:N` | takes names for their namesakes in that module |
//! | `signature:N` | gets receivers, types and attributes wrong |
//!
//! The number `N` picks which half of the names or items it lies about.

use std::rc::Rc;
use std::sync::LazyLock;

use super::place::Place;
use super::resolve::MAX_STEPS;
use super::{Data, Definition, Function, Namespace, Origin, Receiver, Scope};
use crate::names::hash;

static MODE: LazyLock<String> = LazyLock::new(|| std::env::var("AD_SURVEY").unwrap_or_default());

/// A number to choose a lie by, if this kind is to be told about the subject.
fn lie(kind: &str, subject: &impl std::hash::Hash) -> Option<u64> {
    let seed = MODE.strip_prefix(kind)?;
    let choice = hash(&(seed, subject));
    choice.is_multiple_of(2).then_some(choice / 2)
}

pub fn place(place: Place) -> Place {
    if *MODE == "blind" {
        return Place::nowhere(place.scope.forbidden_lints());
    }
    let outer =
        lie("scope", &place.scope.position()).and_then(|_| place.scope.parent_module().cloned());
    Place {
        scope: outer.unwrap_or(place.scope),
        ..place
    }
}

pub fn origin(scope: &Scope, path: &[String], namespace: Namespace) -> Option<Origin> {
    lie("rival", &path.last())?;
    let rival = scope.parent_module()?.follow(path, namespace, MAX_STEPS);
    rival.definition().is_some().then_some(rival)
}

pub fn function(name: &impl ToString, mut function: Function) -> Function {
    match lie("signature", &name.to_string()).map(|choice| choice % 5) {
        Some(0) => function.annotated ^= true,
        Some(1) => function.inputs.iter_mut().for_each(|input| input.1 ^= true),
        Some(2) => function.output = other_type(&function.output),
        Some(3) => function
            .inputs
            .iter_mut()
            .for_each(|input| input.0 = other_type(&input.0)),
        Some(_) => {
            function.receiver = function.receiver.map(|receiver| match receiver {
                Receiver::Value => Receiver::Shared,
                _ => Receiver::Value,
            })
        }
        None => {}
    }
    function
}

pub fn definition(name: &str, mut definition: Definition) -> Definition {
    match (lie("signature", &name), &mut definition) {
        (Some(choice), Definition::Data(data)) => change_data(Rc::make_mut(data), choice),
        (Some(_), Definition::Trait(found)) => Rc::make_mut(found).annotated ^= true,
        (Some(_), Definition::Alias { target: ty, .. } | Definition::Constant { ty, .. }) => {
            *ty = other_type(ty)
        }
        _ => {}
    }
    definition
}

fn change_data(data: &mut Data, choice: u64) {
    match choice % 4 {
        0 => data.annotated ^= true,
        1 => data.derives_copy ^= true,
        2 => data
            .passive_fields
            .extend(data.fields.first().map(|field| field.0.clone())),
        _ => data
            .fields
            .iter_mut()
            .for_each(|field| field.1 = other_type(&field.1)),
    }
}

fn other_type(ty: &str) -> String {
    match ty.contains("f64") {
        true => ty.replace("f64", "usize"),
        false => "f64".to_owned(),
    }
}
