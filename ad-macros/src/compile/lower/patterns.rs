//! Patterns: whether one matches, and where each of its variables is.

use quote::{quote, ToTokens};
use syn::{Member, Pat, PatIdent, PatSlice, Path};

use super::spots::{At, Spot};
use super::values::{Range, Value};
use super::{Lowerer, Result};
use crate::body::{for_each_binding, Pattern};
use crate::compile::form::Temp;
use crate::compile::types::{Field, Head, Held, Ty};
use crate::confirm;

/// How a variable takes its part: by value, or by a borrow that may be mutable.
type Mode = Option<bool>;

/// One level of a pattern, taken apart.
struct Level<'a, 'p> {
    /// Whether the variant is the right one, if there are several.
    test: Option<Temp>,
    parts: Vec<(&'p Pat, Spot<'a>)>,
    mode: Mode,
}

impl<'a> Lowerer<'a> {
    pub(super) fn bind(&mut self, pattern: &Pattern, value: Value<'a>) -> Result<()> {
        match pattern.sole_variable() {
            Some(variable) => self.bind_variable(variable, value),
            None => self.bind_to(pattern, &value.into()),
        }
    }

    /// Binds the variables of a pattern that matches.
    pub(super) fn bind_to(&mut self, pattern: &Pattern, spot: &Spot<'a>) -> Result<()> {
        self.bind_part(pattern, &pattern.syntax, spot, None)
    }

    fn bind_part(&mut self, whole: &Pattern, pat: &Pat, spot: &Spot<'a>, mode: Mode) -> Result<()> {
        if !binds(whole, pat) {
            return Ok(());
        }
        let Pat::Ident(PatIdent {
            ident,
            by_ref,
            mutability,
            subpat,
            ..
        }) = pat
        else {
            let level = self.level(pat, spot, mode, false)?;
            return (level.parts.iter())
                .try_for_each(|(pat, spot)| self.bind_part(whole, pat, spot, level.mode));
        };
        self.require(subpat.is_none() || is_rest(pat), "this kind of pattern")?;
        let value = match (by_ref, mutability, mode) {
            (Some(_), ..) => self.part_borrowed_now(spot, mutability.is_some())?,
            (_, None, Some(is_mutable)) => self.part_borrowed_now(spot, is_mutable)?,
            _ => self.read(spot)?,
        };
        whole
            .binding(ident)
            .map_or(Ok(()), |variable| self.bind_variable(variable, value))
    }

    pub(super) fn matches(&mut self, pattern: &Pattern, spot: &Spot<'a>) -> Result<Temp> {
        (pattern.bindings.iter()).for_each(|binding| confirm::is_variable(&binding.0));
        let test = self.test(pattern, &pattern.syntax, spot)?;
        Ok(test.unwrap_or_else(|| self.discrete(Ty::bool(), quote!(true), &[])))
    }

    fn test(&mut self, whole: &Pattern, pat: &Pat, spot: &Spot<'a>) -> Result<Option<Temp>> {
        let ty = self.types.resolve(&spot.ty);
        match (pat, &spot.at) {
            (Pat::Wild(_) | Pat::Rest(_), _) => return Ok(None),
            (Pat::Ident(PatIdent { subpat: None, .. }), _) if binds(whole, pat) => return Ok(None),
            (_, At::Plain(place)) => {
                let pat = super::verbatim::without_variables(whole, pat);
                return Ok(Some(self.plain_temp(
                    quote!(match #place { #pat => true, _ => false }),
                    Ty::bool(),
                )));
            }
            _ if let Some(Value::Ordering(order)) = spot.symbol() => {
                self.require(!binds(whole, pat), "a stored `Ordering`")?;
                let code = &order.code;
                return Ok(Some(self.discrete(
                    Ty::bool(),
                    quote!(match #code { #pat => true, _ => false }),
                    &order.operands,
                )));
            }
            _ if self.is_scalar(ty.peeled())
                && !binds(whole, pat)
                && !matches!(pat, Pat::Reference(_)) =>
            {
                let (number, ty) = self.scalar(Value::borrow(spot.clone(), false))?;
                // A constant or a suffix may give it its type.
                if crate::syntax::mentions(pat, &|_| true)
                    || pat.to_token_stream().to_string().contains(['i', 'u', 'f'])
                {
                    self.types.escape(&ty);
                }
                return Ok(Some(self.discrete(
                    Ty::bool(),
                    quote!(match #number { #pat => true, _ => false }),
                    &[number],
                )));
            }
            // Its items may not exist until its length has been tested.
            (Pat::Slice(items), _) if ty.peeled().head == Head::Slice => {
                let is_free = |item: &Pat| match item {
                    Pat::Ident(own) if own.subpat.is_none() => binds(whole, item),
                    _ => is_rest(item) || matches!(item, Pat::Wild(_)),
                };
                self.require(items.elems.iter().all(is_free), "a test of a slice's items")?;
            }
            (Pat::Or(cases), _) if !binds(whole, pat) => {
                let tests = cases
                    .cases
                    .iter()
                    .map(|case| self.test(whole, case, spot))
                    .collect::<Result<Option<Vec<_>>>>()?;
                return Ok(
                    tests.map(|tests| self.discrete(Ty::bool(), quote!(#(#tests)|*), &tests))
                );
            }
            _ => {}
        }
        // The parts of another variant are zeros, which are safe to test.
        let level = self.level(pat, spot, None, true)?;
        let mut tests = Vec::from_iter(level.test);
        for (pat, spot) in &level.parts {
            tests.extend(self.test(whole, pat, spot)?);
        }
        let may_be_absent = matches!(spot.symbol(), Some(Value::Optional(..)));
        self.require(
            !may_be_absent || tests.len() < 2,
            "a test of a mutable borrow that may not exist",
        )?;
        Ok(match tests[..] {
            [] | [_] => tests.pop(),
            _ => Some(self.discrete(Ty::bool(), quote!(#(#tests)&*), &tests)),
        })
    }

    fn level<'p>(
        &mut self,
        pat: &'p Pat,
        spot: &Spot<'a>,
        mut mode: Mode,
        is_tested: bool,
    ) -> Result<Level<'a, 'p>> {
        let only = |pat, spot, mode| Level {
            test: None,
            parts: vec![(pat, spot)],
            mode,
        };
        match pat {
            Pat::Paren(inner) => return Ok(only(&*inner.pat, spot.clone(), mode)),
            Pat::Reference(inner) => return Ok(only(&*inner.pat, self.dereference(spot)?, None)),
            _ => {}
        }
        if let Some(result @ (Value::Fallible(..) | Value::Found(..))) = spot.symbol() {
            let (test, part) = self.result_case(pat, result)?;
            return Ok(Level {
                test,
                parts: vec![part],
                mode,
            });
        }
        let mut spot = spot.clone();
        loop {
            spot.ty = self.types.resolve(&spot.ty);
            if !spot.ty.is_reference() {
                break;
            }
            mode = Some(spot.ty.head == Head::Mut && mode != Some(false));
            spot = self.dereference(&spot)?;
        }
        let positions =
            |this: &Self, items: &'p syn::punctuated::Punctuated<Pat, syn::Token![,]>| {
                let has_inner_rest = items
                    .iter()
                    .rev()
                    .skip(1)
                    .any(|item| matches!(item, Pat::Rest(_)));
                this.require(!has_inner_rest, "`..` before the end of a pattern")?;
                let items = items
                    .iter()
                    .enumerate()
                    .filter(|(_, item)| !matches!(item, Pat::Rest(_)));
                Ok(items
                    .map(|(position, item)| (Member::from(position), item))
                    .collect::<Vec<_>>())
            };
        let (path, members): (Option<Path>, Vec<(Member, &Pat)>) = match pat {
            Pat::Tuple(tuple) => (None, positions(self, &tuple.elems)?),
            Pat::TupleStruct(tuple) => (Some(tuple.path.clone()), positions(self, &tuple.elems)?),
            Pat::Struct(named) => (
                Some(named.path.clone()),
                named
                    .fields
                    .iter()
                    .map(|field| (field.member.clone(), &*field.pat))
                    .collect(),
            ),
            Pat::Path(unit) => (Some(unit.path.clone()), Vec::new()),
            Pat::Ident(PatIdent {
                ident,
                subpat: None,
                ..
            }) => (Some(ident.clone().into()), Vec::new()),
            Pat::Slice(items) if matches!(spot.ty.head, Head::Array | Head::Slice) => {
                return self.slice_level(items, &spot, mode, is_tested)
            }
            _ => return self.decline("this kind of pattern"),
        };
        // The number in a variant that the value is not stands for nothing.
        let is_shelved = |field: &Field| {
            matches!(field.held, Some(Held::Shelved { .. }))
                && members
                    .iter()
                    .any(|(member, _)| member.to_token_stream().to_string() == field.name)
        };
        let names_shelved = spot
            .ty
            .record()
            .is_some_and(|record| record.all_fields().any(is_shelved));
        self.require(
            !is_tested || !names_shelved,
            "a test of a field that has no flat form",
        )?;
        let has_variants =
            spot.ty.head == Head::Option || spot.ty.record().is_some_and(|record| record.is_enum());
        let Some(path) = path.filter(|_| has_variants) else {
            self.require(
                !matches!(pat, Pat::Path(_) | Pat::Ident(_)),
                "a constant as a pattern",
            )?;
            let parts = members
                .into_iter()
                .map(|(member, pat)| Ok((pat, self.member(&spot, &member)?)));
            return Ok(Level {
                test: None,
                parts: parts.collect::<Result<_>>()?,
                mode,
            });
        };
        let (test, parts) = self.variant(&path, &spot, members, is_tested)?;
        Ok(Level { test, parts, mode })
    }

    fn slice_level<'p>(
        &mut self,
        pat: &'p PatSlice,
        spot: &Spot<'a>,
        mode: Mode,
        is_tested: bool,
    ) -> Result<Level<'a, 'p>> {
        let rest = pat.elems.iter().position(is_rest);
        let (all, fixed) = (
            self.sequence(spot, mode == Some(true))?.count,
            pat.elems.len() - usize::from(rest.is_some()),
        );
        if is_tested && spot.ty.head == Head::Slice {
            let compared = if rest.is_some() {
                quote!(>=)
            } else {
                quote!(==)
            };
            let test = Some(self.discrete(Ty::bool(), quote!(#all #compared #fixed), &[all]));
            return Ok(Level {
                test,
                parts: Vec::new(),
                mode,
            });
        }
        let mut parts = Vec::new();
        for (position, item) in pat.elems.iter().enumerate() {
            let from_end =
                |this: &mut Self, steps: usize| this.count(quote!(#all - #steps), &[all]);
            let index = match rest {
                Some(rest) if position > rest => from_end(self, pat.elems.len() - position),
                _ => self.number(position),
            };
            let index = match item {
                Pat::Rest(_) => continue,
                _ if is_rest(item) && spot.ty.head == Head::Array => {
                    parts.push((item, self.rest_of_array(spot, index, fixed)?));
                    continue;
                }
                _ if is_rest(item) => {
                    let end = Some(from_end(self, fixed - position));
                    Value::Range(Range {
                        start: Some(index),
                        end,
                        is_inclusive: false,
                        ty: Ty::usize(),
                    })
                }
                _ => self.value_of(index),
            };
            parts.push((item, self.index(spot.clone(), index)?));
        }
        Ok(Level {
            test: None,
            parts,
            mode,
        })
    }

    /// A copy of the items from `start` on, which are `others` fewer than all.
    fn rest_of_array(&mut self, array: &Spot<'a>, start: Temp, others: usize) -> Result<Spot<'a>> {
        let count = array.ty.parts[1]
            .words()
            .and_then(|all| all.checked_sub(others));
        let count = self.some(count, "an array of unknown length")?;
        let (items, parts) = (
            self.sequence(array, false)?,
            [array.ty.inner().clone(), Head::Number(count).into()],
        );
        let rest = self.array_of(Ty::new(Head::Array, parts), |this, index| {
            let index = this.count(quote!(#start + #index), &[start, index]);
            let item = this.item(&items, index);
            this.read(&item)
        })?;
        Ok(Spot {
            access: super::spots::Access::Read,
            ..rest.into()
        })
    }

    /// The test for a variant, and the places of these of its fields.
    #[allow(clippy::type_complexity)]
    fn variant<'p>(
        &mut self,
        path: &Path,
        spot: &Spot<'a>,
        members: Vec<(Member, &'p Pat)>,
        is_tested: bool,
    ) -> Result<(Option<Temp>, Vec<(&'p Pat, Spot<'a>)>)> {
        let (ty, name) = (
            &spot.ty,
            path.segments
                .last()
                .map(|last| last.ident.to_string())
                .unwrap_or_default(),
        );
        let (number, fields): (usize, Vec<Field>) = match (ty.record(), name.as_str()) {
            (None, "None" | "Some") => {
                let known = quote::format_ident!("{name}");
                confirm::same_item(path, &quote!(::core::option::Option::#known));
                (
                    usize::from(name == "Some"),
                    vec![Field::of_tuple(0, ty.inner())],
                )
            }
            // After its enum's name, a variant has its own.
            (Some(record), _) if path.segments.len() > 1 => {
                let number = self.some(record.variant(&name), "a constant as a pattern")?;
                let owner = crate::body::owner_of(path).map(|owner| self.reading.path(&owner));
                self.require(
                    owner.is_some_and(|owner| owner.head == ty.head),
                    "a variant through a module",
                )?;
                (number, record.fields(number, &ty.parts))
            }
            (record, _) => {
                let found = self
                    .imported_variant(path)
                    .filter(|found| found.0 == *ty)
                    .zip(record);
                let ((_, number), record) = self.some(found, "a constant as a pattern")?;
                (number, record.fields(number, &[]))
            }
        };
        let (test, payload) = match (&spot.at, ty.record()) {
            (At::Plain(_), _) => (None, spot.clone()),
            (_, None) => {
                let (is_some, _) = self.option_parts(spot)?;
                (
                    Some(if number == 1 {
                        is_some
                    } else {
                        self.not(is_some)
                    }),
                    spot.clone(),
                )
            }
            (_, Some(_)) => {
                let tag = self.part(spot, 0, Ty::usize())?;
                let tag = is_tested
                    .then(|| self.read(&tag).and_then(|tag| self.flat(tag, &Ty::usize())))
                    .transpose()?;
                let payload = self.part(spot, number + 1, ty.fields().swap_remove(number + 1))?;
                (
                    tag.map(|tag| self.discrete(Ty::bool(), quote!(#tag == #number), &[tag])),
                    payload,
                )
            }
        };
        let parts = members.into_iter().map(|(member, pat)| {
            let position = fields.iter().position(|field| field.name == member.to_token_stream().to_string());
            let position = self.some(position, "a field that the survey has not seen")?;
            let field = &fields[position];
            let part = match &payload.at {
                At::Plain(place) => {
                    let found = quote!((*match &#place { #path { #member: __field, .. } => __field, _ => ::core::unreachable!() }));
                    Spot { access: super::spots::Access::Read, ..Spot::new(At::Plain(found), field.own_type()) }
                }
                _ => self.flat_field(&payload, position +  usize::from(ty.record().is_none()), field)?,
            };
            Ok((pat, part))
        });
        Ok((test, parts.collect::<Result<_>>()?))
    }
}

/// Whether it is `..` or `name @ ..`.
fn is_rest(pat: &Pat) -> bool {
    match pat {
        Pat::Ident(own) => own.subpat.as_ref().is_some_and(|(_, inner)| is_rest(inner)),
        other => matches!(other, Pat::Rest(_)),
    }
}

/// Whether this part of the pattern has a variable.
fn binds(whole: &Pattern, pat: &Pat) -> bool {
    let mut binds = false;
    for_each_binding(pat, &mut |binding| {
        binds |= whole.binding(&binding.ident).is_some()
    });
    binds
}
