//! Maps convert their values, in the order of their keys.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::hash::{BuildHasher, Hash};

use super::{Arena, Flag, Floats, Lift, Lower, Sink, Source, Visitor};

fn map_tree<K: Ord + Clone, V, W>(
    map: &BTreeMap<K, V>,
    mut convert: impl FnMut(&V) -> W,
) -> BTreeMap<K, W> {
    let entries = map.iter();
    entries
        .map(|(key, value)| (key.clone(), convert(value)))
        .collect()
}

/// Converts in key order, which two equal maps share, but inserts in the map's own order with its
/// own hasher, so that a loop over the copy adds things up as a loop over the original does.
fn map_hashed<K: Ord + Hash + Clone, V, W, S: BuildHasher + Clone>(
    map: &HashMap<K, V, S>,
    mut convert: impl FnMut(&V) -> W,
) -> HashMap<K, W, S> {
    let sorted: BTreeMap<&K, &V> = map.iter().collect();
    let mut converted = map_tree(&sorted, |value| convert(value));
    let mut copy = HashMap::with_capacity_and_hasher(map.capacity(), map.hasher().clone());
    for key in map.keys() {
        if let Some(value) = converted.remove(key) {
            copy.insert(key.clone(), value);
        }
    }
    copy
}

fn visit_entries<'a, K: Ord + Debug + 'a, V: Floats + 'a, W: Visitor>(
    entries: impl Iterator<Item = (&'a K, &'a V)>,
    visitor: &mut W,
) {
    if V::Holds::YES || W::SEES_PASSIVE {
        visitor.open("{");
        for (key, value) in entries.collect::<BTreeMap<_, _>>() {
            visitor.key(key);
            value.visit(visitor);
        }
        visitor.close();
    }
}

macro_rules! map {
    ($Map:ident<K: [$($key:tt)*] $(, $S:ident)?>, $convert:ident) => {
        impl<'a, const M: u8, K: $($key)*, V: Lift<'a, M> $(, $S: BuildHasher + Clone)?>
            Lift<'a, M> for $Map<K, V $(, $S)?>
        {
            type Lifted = $Map<K, V::Lifted $(, $S)?>;
            fn lift(&self, source: &mut impl Source<M>, arena: &'a Arena) -> Self::Lifted {
                $convert(self, |value| value.lift(source, arena))
            }
        }

        impl<const M: u8, K: $($key)*, V: Lower<M> $(, $S: BuildHasher + Clone)?> Lower<M>
            for $Map<K, V $(, $S)?>
        {
            type Plain = $Map<K, V::Plain $(, $S)?>;
            fn lower(&self, sink: &mut impl Sink<M>) -> Self::Plain {
                $convert(self, |value| value.lower(sink))
            }
        }

        impl<K: Debug + $($key)*, V: Floats $(, $S: BuildHasher + Clone)?> Floats
            for $Map<K, V $(, $S)?>
        {
            type Owned = $Map<K, V::Owned $(, $S)?>;
            type Holds = V::Holds;
            fn rebuild(&self, next: &mut impl FnMut(f64) -> f64) -> Self::Owned {
                $convert(self, |value| value.rebuild(next))
            }
            fn visit(&self, visitor: &mut impl Visitor) {
                visit_entries(self.iter(), visitor);
            }
        }
    };
}
map!(BTreeMap<K: [Ord + Clone]>, map_tree);
map!(HashMap<K: [Ord + Hash + Clone], S>, map_hashed);
