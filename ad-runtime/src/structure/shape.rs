//! Checks that a seed or direction is shaped like the value that it belongs to.

use std::fmt::{Debug, Write};
use std::hash::{Hash, Hasher};

use super::{Floats, Inputs, One, Visitor};

/// Fails unless both have one shape. The names go into the message.
pub(crate) fn compare_shapes(
    (given_name, given): (&str, &(impl Floats + ?Sized)),
    (expected_name, expected): (&str, &impl Inputs),
) -> Result<(), String> {
    if Fingerprint::<false>::of(&One(given)) == Fingerprint::<false>::of(expected) {
        return Ok(());
    }
    let (given, expected) = (Description::of(&One(given)), Description::of(expected));
    Err(format!(
        "{given_name} has the shape {given}, but {expected_name} has the shape {expected}"
    ))
}

#[track_caller]
pub(crate) fn assert_same_shape(
    given: (&str, &(impl Floats + ?Sized)),
    expected: (&str, &impl Inputs),
) {
    if let Err(message) = compare_shapes(given, expected) {
        panic!("{message}");
    }
}

/// Whether the two agree in everything but the values of their floats.
pub(crate) fn same_passive_parts<T: Floats>(left: &T, right: &T) -> bool {
    Fingerprint::<true>::of(&One(left)) == Fingerprint::<true>::of(&One(right))
}

/// Compares shapes without allocating.
#[derive(Default)]
struct Fingerprint<const PASSIVE: bool> {
    floats: usize,
    hasher: Mixer,
}

/// `std`'s hasher costs more than a small function's whole derivative.
#[derive(Default)]
struct Mixer(u64);

impl Hasher for Mixer {
    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    #[inline]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    /// Each step can be undone, so sequences that differ in one word never collide.
    #[inline]
    fn write_u64(&mut self, word: u64) {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let spread = (self.0 ^ word).wrapping_add(ODD).wrapping_mul(ODD);
        self.0 = (spread ^ (spread >> 32)).wrapping_mul(ODD).rotate_left(29);
    }
}

impl<const PASSIVE: bool> Fingerprint<PASSIVE> {
    fn of(list: &impl Inputs) -> (usize, u64) {
        let mut print = Self::default();
        list.visit_inputs(&mut print);
        (print.floats, print.hasher.finish())
    }
}

impl<const PASSIVE: bool> Write for Fingerprint<PASSIVE> {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.hasher.write(text.as_bytes());
        Ok(())
    }
}

impl<const PASSIVE: bool> Visitor for Fingerprint<PASSIVE> {
    const SEES_PASSIVE: bool = PASSIVE;

    #[inline]
    fn float(&mut self, _: f64) {
        self.floats += 1;
    }

    #[inline]
    fn open(&mut self, label: &'static str) {
        (self.floats, label).hash(&mut self.hasher);
    }

    #[inline]
    fn close(&mut self) {
        (!self.floats).hash(&mut self.hasher);
    }

    fn key(&mut self, key: &dyn Debug) {
        let _ = write!(self, "{key:?},");
    }

    fn passive(&mut self, value: &dyn Debug) {
        if PASSIVE {
            self.key(value);
        }
    }
}

/// Writes a shape such as `([3 floats], Spring(2 floats))`.
#[derive(Default)]
struct Description {
    text: String,
    closers: Vec<char>,
    /// Floats seen since the last thing written.
    run: usize,
    total: usize,
    needs_comma: bool,
}

impl Description {
    const LONGEST: usize = 400;

    fn of(list: &impl Inputs) -> String {
        let mut description = Self::default();
        list.visit_inputs(&mut description);
        description.finish()
    }

    fn start_item(&mut self) {
        if std::mem::take(&mut self.needs_comma) {
            self.text.push_str(", ");
        }
    }

    fn end_run(&mut self) {
        let run = std::mem::take(&mut self.run);
        if run > 0 {
            self.start_item();
            let _ = write!(self.text, "{run} float{}", if run > 1 { "s" } else { "" });
            self.needs_comma = true;
        }
    }

    fn finish(mut self) -> String {
        self.end_run();
        match self.text.char_indices().nth(Self::LONGEST) {
            Some((cut, _)) => format!("`{} ..` ({} floats)", &self.text[..cut], self.total),
            None => format!("`{}`", self.text),
        }
    }
}

impl Visitor for Description {
    fn float(&mut self, _: f64) {
        self.run += 1;
        self.total += 1;
    }

    fn open(&mut self, label: &'static str) {
        self.end_run();
        self.start_item();
        self.text.push_str(label);
        self.closers.push(match label {
            "[" => ']',
            "{" => '}',
            _ => {
                self.text.push('(');
                ')'
            }
        });
    }

    fn close(&mut self) {
        self.end_run();
        self.text.extend(self.closers.pop());
        self.needs_comma = true;
    }

    fn key(&mut self, key: &dyn Debug) {
        self.end_run();
        self.start_item();
        let _ = write!(self.text, "{key:?}: ");
    }
}
