//! The lattice that the rows of an integer matrix span: its Hermite and Smith forms, and integer
//! solutions. `docs/forms.md` has the proofs.

mod basis;
mod hermite;
mod methods;
mod modular;
mod rows;
mod small;
mod smith;
mod square;
mod systems;
#[cfg(test)]
mod tests;

pub use methods::SmithForm;
pub(super) use rows::RowLattice;
pub(super) use square::gcd_of;
