//! What a reader tells its user beside the matrix.

use std::fmt::Arguments;

use super::quoted;
use crate::field::Extension;
use crate::io::domain::Domain;
use crate::rings::{is_conway, parse_polynomial};

pub(super) type Handler<'a> = Box<dyn FnMut(&str) + 'a>;

/// A file may name a ring in every line. Only this many different ones are reported.
const MOST_RINGS: usize = 4;

pub(super) struct Remarks<'a> {
    pub(super) prefix: &'a str,
    pub(super) on_note: Handler<'a>,
    pub(super) on_warning: Option<Handler<'a>>,
    /// The ring that the matrix is read into.
    pub(super) ring: Domain,
    /// Its polynomial, if it is an extension field.
    pub(super) extension: Option<&'static Extension>,
    pub(super) other_rings: Vec<Domain>,
}

impl Remarks<'_> {
    /// Says what was skipped or assumed.
    pub(super) fn note(&mut self, text: Arguments<'_>) {
        (self.on_note)(&format!("{}{text}", self.prefix));
    }

    /// Says that the matrix may well not be the one that was meant.
    pub(super) fn warn(&mut self, text: Arguments<'_>) {
        self.on_warning.as_mut().unwrap_or(&mut self.on_note)(&format!("{}{text}", self.prefix));
    }

    /// Compares a ring that the file names with the one that it is read into.
    pub(super) fn name_ring(&mut self, named: Domain) {
        let is_new = !self.other_rings.contains(&named) && self.other_rings.len() < MOST_RINGS;
        if named != self.ring && is_new {
            let (ring, advice) = (self.ring.clone(), named.advice());
            self.warn(format_args!("the file's matrix is {named}, but was read {ring}; {advice}"));
            self.other_rings.push(named);
        }
    }

    /// Compares a polynomial that the file names, or else Conway's, with that of the field.
    pub(super) fn name_polynomial(&mut self, named: Option<&str>) {
        // With another order there has been a warning already.
        let Some(field) = self.extension.filter(|_| self.other_rings.is_empty()) else { return };
        let is_same = |text| {
            parse_polynomial(text, field.prime().n, field.degree()).ok() == Some(field.polynomial())
        };
        let (theirs, advice) = match named {
            Some(text) if !is_same(text) => (quoted(text.as_bytes()), "give it to --poly"),
            None => match is_conway(field) {
                Some(true) => return,
                Some(false) => ("Conway's polynomial".into(), "leave out --poly"),
                None => ("Conway's polynomial".into(), "make sure that --poly names it"),
            },
            _ => return,
        };
        self.warn(format_args!(
            "the file's matrix is modulo {theirs}, but was read modulo {field}; to work there, {advice}"
        ));
    }

    /// For a file whose numbers may stand for something else, if they are read in an extension field.
    pub(super) fn doubt_elements(&mut self, other_reading: &str) {
        if let Some(p) = self.extension.map(|field| field.prime().n) {
            self.warn(format_args!(
                "read each entry's digits in base {p} as its coefficients, but {other_reading}"
            ));
        }
    }

    /// [`Self::name_ring`] for a name that may be a variable.
    pub(super) fn name_ring_or_skip(&mut self, named: Option<Domain>, name: &str) {
        let name = quoted(name.as_bytes());
        match named {
            Some(ring) => self.name_ring(ring),
            None if self.ring == Domain::Rationals => self.warn(format_args!(
                "skipped the ring {name}, and read the matrix over Q; for residues, use -p"
            )),
            None => self.note(format_args!("skipped the ring {name}")),
        }
    }
}
