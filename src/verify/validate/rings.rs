//! The rings that a run tests at one prime.

use std::any::TypeId;

use super::Options;
use crate::composite::{self, WithWordRing, WordRing};
use crate::field::{Delays, Field};
use crate::machine::Machine;
use crate::ring::Ring;
use crate::rings::{self, ExtensionField, WithRing};

/// Words that name the ring in a sentence.
pub(super) fn setting(p: u64, extension: Option<ExtensionField>) -> String {
    extension.map_or(format!("modulo {p}"), |field| format!("over {field}"))
}

/// A test that can run in any ring.
pub(super) trait InRing<T, E> {
    fn run<R: Ring>(&self, ring: R) -> Result<T, E>;
}

/// Runs `test` in the field of p if there is one, with the delays that `options` plant in it, and
/// in the ring that the front ends choose for p if that is another. p has been checked. An
/// extension field stands alone.
pub(super) fn in_each_ring<T, E>(
    (p, extension): (u64, Option<ExtensionField>),
    options: &Options,
    test: &impl InRing<T, E>,
) -> Result<T, E> {
    struct Chosen<'a, Test, T, E>(&'a Test, Option<Result<T, E>>);
    impl<Test: InRing<T, E>, T, E> WithRing for Chosen<'_, Test, T, E> {
        type Output = Result<T, E>;

        fn run<R: Ring>(self, ring: R) -> Result<T, E> {
            match self.1 {
                Some(done) if done.is_err() || TypeId::of::<R>() == TypeId::of::<Field>() => done,
                _ => self.0.run(ring),
            }
        }
    }
    impl<Test: InRing<T, E>, T, E> WithWordRing for Chosen<'_, Test, T, E> {
        type Output = Result<T, E>;

        fn run<R: WordRing>(self, ring: R) -> Result<T, E> {
            self.0.run(ring)
        }
    }
    if let Some(field) = extension {
        return test.run(field);
    }
    if !primal::is_prime(p) {
        let machine = Machine::selected().expect("the kernel was checked");
        return composite::modulo(p, machine, Chosen(test, None));
    }
    let in_field =
        Field::new(p).ok().map(|field| {
            let n_max = options.n_max.map_or(field.n_max() as u32, u32::from);
            test.run(field.with_delays(Delays {
                n_max,
                k_max: options.k_max.unwrap_or(field.k_max() as u32),
            }))
        });
    match in_field {
        Some(done) if options.precision.is_some() => done,
        _ => rings::modulo(&p.into(), Chosen(test, in_field)).expect("the prime was checked"),
    }
}
