//! The one sink that the readers are compiled for, which hands entries on to any other.

use std::any::Any;

use super::domain::Domain;
use super::number::Number;
use super::sink::{Declared, Shape, Sink};
use super::stored::StoredSink;
use crate::error::Result;
use crate::field::{Extension, Field};
use crate::ring::Ring;

pub(super) enum Intake<'a> {
    /// This one does so little for each entry that an indirect call would show.
    Field(&'a mut StoredSink<Field>),
    Other(&'a mut dyn Sink),
}

impl<'a> Intake<'a> {
    pub fn of_stored<R: Ring>(sink: &'a mut StoredSink<R>) -> Self {
        if !(sink as &dyn Any).is::<StoredSink<Field>>() {
            return Self::Other(sink);
        }
        Self::Field((sink as &mut dyn Any).downcast_mut().expect("it has that type"))
    }
}

macro_rules! hand_on {
    ($intake:ident.$($call:tt)+) => {
        match $intake {
            Intake::Field(sink) => sink.$($call)+,
            Intake::Other(sink) => sink.$($call)+,
        }
    };
}

impl Intake<'_> {
    #[inline(never)]
    fn add_indirectly(&mut self, row: usize, col: usize, value: Number<'_>) -> Result<()> {
        hand_on!(self.add(row, col, value))
    }
}

impl Sink for Intake<'_> {
    type Output = ();

    fn ring(&self) -> Domain {
        hand_on!(self.ring())
    }

    fn extension(&self) -> Option<&'static Extension> {
        hand_on!(self.extension())
    }

    fn declare(&mut self, declared: Declared) -> Result<()> {
        hand_on!(self.declare(declared))
    }

    #[inline(always)]
    fn add(&mut self, row: usize, col: usize, value: Number<'_>) -> Result<()> {
        // An indirect call wants its number in memory, which the common case is spared.
        match (self, value) {
            (Intake::Field(sink), Number::Small(small)) => sink.add(row, col, Number::Small(small)),
            (intake, Number::Small(small)) => intake.add_indirectly(row, col, Number::Small(small)),
            (intake, _) => intake.add_indirectly(row, col, value),
        }
    }

    #[inline(always)]
    fn push(&mut self, value: Number<'_>) -> Result<()> {
        hand_on!(self.push(value))
    }

    fn finish(self, _: Shape) -> Result<()> {
        Ok(())
    }
}
