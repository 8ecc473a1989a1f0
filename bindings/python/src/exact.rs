//! The front door's matrix, for Python.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use modblas::blas::{Diagonal, Side, Triangle};
use modblas::front_end::Destination;
use modblas::io::{Format, Reader, Writer};
use modblas::{AnyMatrix, AnyRing, BigInt, BigRational, BitField, Matrix, Remark, Strategy, Task};
use numpy::ndarray::Array2;
use numpy::{
    Element, IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2,
    PyUntypedArrayMethods,
};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::options::{Options, Ring};
use crate::running::{Outcome, UNBOUNDED, compute, os_error, pass};

/// A question or a conversion takes the matrix out, so that it can work in its storage.
#[pyclass(module = "modblas._native")]
pub struct Exact(Option<AnyMatrix>);

/// (row, column, numerator, denominator).
type Fraction<T = BigInt> = (usize, usize, T, T);
type Words<'py> = Bound<'py, PyArray1<i64>>;
type Shape = (usize, usize);

/// An integer for Python. A word gets there several times as fast.
#[derive(IntoPyObject)]
enum Whole {
    Word(i64),
    Long(BigInt),
}

/// The numerator and the denominator.
fn parts(value: BigRational) -> (Whole, Whole) {
    let whole = |it: BigInt| i64::try_from(&it).map_or(Whole::Long(it), Whole::Word);
    let (above, below) = value.into_raw();
    (whole(above), whole(below))
}

impl From<AnyMatrix> for Exact {
    fn from(matrix: AnyMatrix) -> Self {
        Self(Some(matrix))
    }
}

/// The array's rows are contiguous.
fn of_array<T: Element + Sync>(
    array: PyReadonlyArray2<'_, T>,
    ring: &Ring,
    make: fn(&AnyRing, Shape, &[T]) -> modblas::Result<AnyMatrix>,
) -> Outcome<Exact> {
    let view = array.as_array();
    let entries = view.to_slice().ok_or_else(|| PyRuntimeError::new_err("the array has gaps"))?;
    Ok(pass(array.py(), entries.len(), || make(&ring.0, view.dim(), entries))?.into())
}

/// The size to give [`compute`] for work on this matrix.
pub fn side(a: &AnyMatrix) -> usize {
    let longer = a.shape().0.max(a.shape().1);
    if a.downcast_ref::<Matrix>().is_some() {
        return longer;
    }
    match a.ring().size().map(|size| size.bits()) {
        _ if a.is_sparse() => UNBOUNDED,
        None => UNBOUNDED,
        // Work on bits is hundreds of times faster, and work on limbs as much slower.
        _ if a.downcast_ref::<Matrix<BitField>>().is_some() => longer / 4,
        Some(..=52) => longer,
        Some(bits) => longer.saturating_mul(2 * bits.div_ceil(64) as usize + 2),
    }
}

pub fn side_of_a(left: bool) -> Side {
    if left { Side::Right } else { Side::Left }
}

impl Exact {
    pub fn take(&mut self) -> PyResult<AnyMatrix> {
        self.0.take().ok_or_else(|| PyRuntimeError::new_err("the matrix has been used"))
    }

    fn matrix(&self) -> PyResult<&AnyMatrix> {
        self.0.as_ref().ok_or_else(|| PyRuntimeError::new_err("the matrix has been used"))
    }

    /// Asks a question whose other operands have no dimension above `other_side`.
    fn ask<T: Send>(
        &mut self,
        py: Python<'_>,
        (options, other_side): (&Options, usize),
        question: impl FnOnce(AnyMatrix, &Task) -> modblas::Result<T> + Send,
    ) -> Outcome<T> {
        let a = self.take()?;
        let side = side(&a).max(other_side).max(options.least_side);
        compute(py, side, || question(a, &options.task))
    }
}

#[pymethods]
impl Exact {
    #[staticmethod]
    fn of_signed(array: PyReadonlyArray2<'_, i64>, ring: &Ring) -> Outcome<Self> {
        of_array(array, ring, AnyMatrix::from_signed)
    }

    /// [`Self::of_signed`], if the object is such an array. It spares small calls all other checks.
    #[staticmethod]
    fn of_plain(object: &Bound<'_, PyAny>, ring: &Ring) -> Outcome<Option<Self>> {
        let array = object.cast_exact::<PyArray2<i64>>().ok();
        let array = array.filter(|it| it.is_c_contiguous() && it.is_aligned());
        array.map(|it| Self::of_signed(it.try_readonly().map_err(PyErr::from)?, ring)).transpose()
    }

    #[staticmethod]
    fn of_unsigned(array: PyReadonlyArray2<'_, u64>, ring: &Ring) -> Outcome<Self> {
        of_array(array, ring, AnyMatrix::from_unsigned)
    }

    #[staticmethod]
    fn of_bytes(array: PyReadonlyArray2<'_, u8>, ring: &Ring) -> Outcome<Self> {
        of_array(array, ring, AnyMatrix::from_bytes)
    }

    #[staticmethod]
    fn of_fractions(
        shape: Shape,
        entries: Vec<Fraction>,
        ring: &Ring,
        sparse: bool,
    ) -> Outcome<Self> {
        let entries = entries
            .into_iter()
            .map(|(i, j, above, below)| (i, j, BigRational::new_raw(above, below)));
        Ok(AnyMatrix::from_entries(&ring.0, shape, entries, sparse)?.into())
    }

    #[staticmethod]
    fn of_coordinates(
        shape: Shape,
        arrays: [PyReadonlyArray1<'_, i64>; 3],
        ring: &Ring,
    ) -> Outcome<Self> {
        let [rows, cols, values] = arrays.each_ref().map(|array| array.as_array());
        let entries = rows
            .iter()
            .zip(cols)
            .zip(values)
            .map(|((&i, &j), &value)| (i as usize, j as usize, value));
        Ok(AnyMatrix::from_entries(&ring.0, shape, entries, true)?.into())
    }

    /// The matrix in a file, and the notes on what was skipped.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        path: PathBuf,
        ring: &Ring,
        format: Option<String>,
        sparse: bool,
    ) -> Outcome<(Self, Vec<String>)> {
        let mut notes = Vec::new();
        let matrix = compute(py, 0, || {
            let mut reader = Reader::open(path)?.on_note(|note| notes.push(note.to_owned()));
            if let Some(name) = format {
                reader = reader.format(name.parse()?);
            }
            let strategy = if sparse { Strategy::Auto } else { Strategy::Dense };
            AnyMatrix::read(reader, &ring.0, &Task::new().strategy(strategy))
        })?;
        Ok((matrix.into(), notes))
    }

    /// Writes a file, in the named format or else in that of `path`.
    fn write(&self, py: Python<'_>, path: PathBuf, format: Option<String>) -> Outcome<()> {
        let format = format.map(|name| name.parse()).transpose()?.or(Format::from_path(&path));
        let (a, format) = (self.matrix()?, format.unwrap_or(Format::Text));
        let written = compute(py, 0, || match Destination::open(&path) {
            Ok(destination) => destination.fill(|file| a.write(Writer::new(file, format))),
            Err(error) => Ok(Err(error)),
        })?;
        Ok(written.map_err(|error| os_error(error, path))?)
    }

    /// The bits of the residues.
    fn take_residues<'py>(&mut self, py: Python<'py>) -> Outcome<Bound<'py, PyArray2<i64>>> {
        let a = self.take()?;
        let shape = a.shape();
        let words = pass(py, shape.0.saturating_mul(shape.1), || a.into_words())?;
        let array = Array2::from_shape_vec(shape, words.into_iter().map(|it| it as i64).collect());
        Ok(array.map_err(|error| PyValueError::new_err(error.to_string()))?.into_pyarray(py))
    }

    /// Another handle to the same entries.
    fn share(&self) -> PyResult<Self> {
        Ok(self.matrix()?.clone().into())
    }

    /// The same entries in a ring, dense or as `sparse` wishes.
    fn convert(&self, py: Python<'_>, ring: &Ring, sparse: bool) -> Outcome<Self> {
        let a = self.matrix()?;
        Ok(py.detach(|| AnyMatrix::from_entries(&ring.0, a.shape(), a.entries(), sparse))?.into())
    }

    #[staticmethod]
    fn random(
        py: Python<'_>,
        shape: Shape,
        ring: &Ring,
        rank: Option<usize>,
        seed: u64,
    ) -> Outcome<Self> {
        compute(py, UNBOUNDED, || AnyMatrix::random(&ring.0, shape, rank, seed).map(Self::from))
    }

    fn is_sparse(&self) -> PyResult<bool> {
        Ok(self.matrix()?.is_sparse())
    }

    fn equals(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        let (a, b) = (self.matrix()?, other.matrix()?);
        Ok(py.detach(|| a == b))
    }

    fn entry(&self, row: usize, col: usize) -> PyResult<Option<(Whole, Whole)>> {
        Ok(self.matrix()?.get(row, col).map(parts))
    }

    fn select(&self, py: Python<'_>, indices: [PyReadonlyArray1<'_, usize>; 2]) -> Outcome<Self> {
        let (a, [rows, cols]) = (self.matrix()?, indices.map(|it| it.as_array().to_vec()));
        Ok(py.detach(|| a.select(&rows, &cols))?.into())
    }

    fn plus(&self, py: Python<'_>, other: &Self, subtracts: bool) -> Outcome<Self> {
        let (a, b) = (self.matrix()?, other.matrix()?);
        compute(py, side(a), || if subtracts { a.try_sub(b) } else { a.try_add(b) }.map(Self::from))
    }

    fn scaled(&self, py: Python<'_>, numerator: BigInt, denominator: BigInt) -> Outcome<Self> {
        let (a, factor) = (self.matrix()?, BigRational::new_raw(numerator, denominator));
        compute(py, side(a), || a.try_scale(factor).map(Self::from))
    }

    /// The rows, the columns and the bits of the residues that are not zero.
    fn coordinates<'py>(&self, py: Python<'py>) -> Outcome<[Words<'py>; 3]> {
        let mut parts = [const { Vec::new() }; 3];
        for (i, j, value) in self.matrix()?.entries() {
            let word = value.numer().iter_u64_digits().next().unwrap_or(0);
            parts
                .iter_mut()
                .zip([i as i64, j as i64, word as i64])
                .for_each(|(part, it)| part.push(it));
        }
        Ok(parts.map(|part| part.into_pyarray(py)))
    }

    fn fractions(&self) -> Outcome<Vec<Fraction<Whole>>> {
        let raw = |(i, j, value)| {
            let (above, below) = parts(value);
            (i, j, above, below)
        };
        Ok(self.matrix()?.entries().map(raw).collect())
    }

    #[getter]
    fn shape(&self) -> PyResult<Shape> {
        Ok(self.matrix()?.shape())
    }

    fn transpose(&self) -> Outcome<Self> {
        Ok(self.matrix()?.transpose()?.into())
    }

    fn matmul(&mut self, py: Python<'_>, b: &mut Self, options: &Options) -> Outcome<Self> {
        let b = b.take()?;
        self.ask(py, (options, side(&b)), |a, task| a.try_mul(&b, task).map(Self::from))
    }

    fn pow(&mut self, py: Python<'_>, exponent: BigInt, options: &Options) -> Outcome<Self> {
        let side = if exponent.bits() > u64::BITS.into() { UNBOUNDED } else { 0 };
        self.ask(py, (options, side), |a, task| a.pow(exponent, task).map(Self::from))
    }

    fn solve_triangular(
        &mut self,
        py: Python<'_>,
        b: &mut Self,
        lower: bool,
        unit: bool,
        options: &Options,
    ) -> Outcome<Self> {
        let triangle = if lower { Triangle::Lower } else { Triangle::Upper };
        let (how, b) = (
            (Side::Left, triangle, if unit { Diagonal::Unit } else { Diagonal::NonUnit }),
            b.take()?,
        );
        self.ask(py, (options, side(&b)), |a, task| {
            a.solve_triangular(how, b, task).map(Self::from)
        })
    }

    /// The solution, and what to warn of.
    fn solve(
        &mut self,
        py: Python<'_>,
        b: &mut Self,
        options: &Options,
    ) -> Outcome<(Self, Option<String>)> {
        let b = b.take()?;
        // Only block Wiedemann warns, and to listen takes a tenth of a small call.
        if options.least_side == 0 && !self.matrix()?.is_sparse() {
            let x = self.ask(py, (options, side(&b)), |a, task| a.solve(Side::Left, &b, task))?;
            return Ok((x.into(), None));
        }
        let warning = Arc::new(OnceLock::new());
        let heard = warning.clone();
        let listen = move |remark: Remark| {
            if remark == Remark::SomeSolution {
                heard.get_or_init(|| remark.to_string());
            }
        };
        let solve =
            |a: AnyMatrix, task: &Task| a.solve(Side::Left, &b, &task.clone().on_remark(listen));
        let x = self.ask(py, (options, side(&b)), solve)?;
        Ok((x.into(), warning.get().cloned()))
    }

    fn rank(&mut self, py: Python<'_>, options: &Options) -> Outcome<usize> {
        self.ask(py, (options, 0), AnyMatrix::rank)
    }

    fn det(&mut self, py: Python<'_>, options: &Options) -> Outcome<(Whole, Whole)> {
        self.ask(py, (options, 0), AnyMatrix::det).map(parts)
    }

    fn inv(&mut self, py: Python<'_>, options: &Options) -> Outcome<Self> {
        self.ask(py, (options, 0), AnyMatrix::inverse).map(Self::from)
    }

    fn rref(&mut self, py: Python<'_>, options: &Options) -> Outcome<Self> {
        self.ask(py, (options, 0), AnyMatrix::rref).map(Self::from)
    }

    fn nullspace(&mut self, py: Python<'_>, left: bool, options: &Options) -> Outcome<Self> {
        self.ask(py, (options, 0), |a, task| a.nullspace(side_of_a(left), task).map(Self::from))
    }

    fn null_vectors(
        &mut self,
        py: Python<'_>,
        left: bool,
        count: usize,
        options: &Options,
    ) -> Outcome<Self> {
        self.ask(py, (options, 0), |a, task| {
            a.null_vectors(side_of_a(left), count, task).map(Self::from)
        })
    }

    fn howell(&mut self, py: Python<'_>, options: &Options) -> Outcome<Self> {
        self.ask(py, (options, 0), AnyMatrix::howell).map(Self::from)
    }

    fn hermite(&mut self, py: Python<'_>, options: &Options) -> Outcome<Self> {
        self.ask(py, (options, 0), AnyMatrix::hermite).map(Self::from)
    }

    fn hermite_with_transform(
        &mut self,
        py: Python<'_>,
        options: &Options,
    ) -> Outcome<(Self, Self)> {
        let (h, u) = self.ask(py, (options, 0), AnyMatrix::hermite_with_transform)?;
        Ok((h.into(), u.into()))
    }

    fn invariant_factors(&mut self, py: Python<'_>, options: &Options) -> Outcome<Vec<BigInt>> {
        self.ask(py, (options, 0), AnyMatrix::invariant_factors)
    }

    fn smith(&mut self, py: Python<'_>, options: &Options) -> Outcome<Self> {
        self.ask(py, (options, 0), AnyMatrix::smith).map(Self::from)
    }

    /// S, U and V.
    fn smith_form(&mut self, py: Python<'_>, options: &Options) -> Outcome<[Self; 3]> {
        let form = self.ask(py, (options, 0), AnyMatrix::smith_form)?;
        Ok([form.s()?, form.u().clone(), form.v().clone()].map(|it| AnyMatrix::from(it).into()))
    }

    fn solve_integer(&mut self, py: Python<'_>, b: &mut Self, options: &Options) -> Outcome<Self> {
        let b = b.take()?;
        self.ask(py, (options, 0), |a, task| a.solve_integer(Side::Left, &b, task).map(Self::from))
    }

    fn integer_nullspace(
        &mut self,
        py: Python<'_>,
        left: bool,
        options: &Options,
    ) -> Outcome<Self> {
        self.ask(py, (options, 0), |a, task| {
            a.integer_nullspace(side_of_a(left), task).map(Self::from)
        })
    }

    /// The coefficients as one row.
    fn polynomial(&mut self, py: Python<'_>, minimal: bool, options: &Options) -> Outcome<Self> {
        self.ask(py, (options, 0), if minimal { AnyMatrix::minpoly } else { AnyMatrix::charpoly })
            .map(Self::from)
    }
}
