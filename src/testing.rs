//! What the tests of several layers share: fields, hard entries and awkward views.

use proptest::test_runner::{Config, RngSeed};

pub(crate) use crate::composite::WordRing;
use crate::machine::Machine;
use crate::matrix::Storage;
pub use crate::stress::{
    PRIMES, WORD_PRIMES, extremes, next_prime, previous_prime, sample, tunings,
};
use crate::tuning::Tuning;
use crate::{Field, Kernel, Matrix, MatrixMut, MatrixRef, Ring};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The field on each kernel of this CPU, with these thresholds.
pub fn fields(p: u64, tuning: Tuning) -> Vec<Field> {
    on_each_kernel(Field::new(p).unwrap(), tuning)
}

pub fn on_each_kernel<R: Ring>(ring: R, tuning: Tuning) -> Vec<R> {
    Kernel::available().map(|kernel| ring.on(Machine::new(kernel, tuning))).collect()
}

pub fn constant<R: Ring>(field: R, rows: usize, cols: usize, entry: u64) -> Matrix<R> {
    Matrix::from_fn(field, rows, cols, |_, _| entry).unwrap()
}

/// [`PRIMES`] and [`WORD_PRIMES`], with 2 more often, as it has the most code of its own.
pub fn primes_of_all_rings() -> Vec<u64> {
    [&PRIMES[..], &WORD_PRIMES, &[2; 3]].concat()
}

/// Just past a word, and with the top bit of 2, 3, 4, 9 and 16 limbs clear or set.
pub const BIG_PRIMES: [&str; 7] =
    ["2^64+13", "2^127-1", "2^128-159", "2^192-2^64-1", "2^255-19", "2^521-1", "2^1024-105"];

/// Runs the body with each ring that has p elements.
macro_rules! in_rings {
    ($p:expr, |$ring:ident| $body:expr) => {{
        let p: u64 = $p;
        if let Ok($ring) = $crate::Field::new(p) {
            $body;
        }
        if p == 2 {
            let $ring = $crate::BitField::new().unwrap();
            $body;
        }
        if p >= $crate::Field::MODULUS_LIMIT || p == 13 {
            let $ring = $crate::WordField::new(p).unwrap();
            $body;
        }
    }};
}
pub(crate) use in_rings;

/// The ring on each kernel with each of [`tunings`].
pub fn on_each_machine<R: Ring>(ring: R) -> impl Iterator<Item = R> {
    tunings().into_iter().flat_map(move |tuning| on_each_kernel(ring, tuning))
}

/// A copy of a matrix in one of [`LAYOUTS`] layouts, with set bits all around it. As an `f64` those
/// are NaN, and as a `u64` they are no residue.
pub struct Guarded<R: Ring = Field> {
    ring: R,
    shape: (usize, usize),
    layout: u8,
    data: Vec<u64>,
}

/// By bit: transposed, rows reversed, columns reversed, a gap after each entry, off the grain.
pub const LAYOUTS: u8 = 32;

impl<R: Ring> Guarded<R> {
    pub fn new(matrix: &Matrix<R>, layout: u8) -> Self {
        let mut guarded = Self::blank(matrix.field(), matrix.shape(), layout);
        guarded.view_mut().copy_from(matrix).unwrap();
        guarded
    }

    fn blank(ring: R, shape: (usize, usize), layout: u8) -> Self {
        let mut guarded = Self { ring, shape, layout, data: Vec::new() };
        let ((lines, _), stride) = guarded.frame();
        let bytes = ring.storage().cells_for(lines * stride) * size_of::<R::Cell>();
        guarded.data = vec![u64::MAX; bytes.div_ceil(size_of::<u64>())];
        guarded.view_mut().fill_zero();
        guarded
    }

    fn margin(&self) -> usize {
        if self.layout & 16 == 0 { R::Storage::GRAIN } else { 9 }
    }

    fn step(&self) -> usize {
        1 + usize::from(self.layout >> 3 & 1)
    }

    /// The shape of the matrix with its margins, as it is stored, and the stride of its lines.
    fn frame(&self) -> ((usize, usize), usize) {
        let (rows, cols) = self.shape;
        let (lines, len) = if self.layout & 1 == 0 { (rows, cols) } else { (cols, rows) };
        let len = len + self.margin() + 3;
        ((lines + 2, len), (len * self.step()).next_multiple_of(self.margin()))
    }

    pub fn view_mut(&mut self) -> MatrixMut<'_, R> {
        let start = self.data.as_mut_ptr();
        // SAFETY: `self` is borrowed exclusively.
        unsafe { self.entries(start) }
    }

    pub fn view(&self) -> MatrixRef<'_, R> {
        // SAFETY: nothing is written through the view.
        unsafe { self.entries(self.data.as_ptr().cast_mut()) }.into_view()
    }

    /// # Safety
    /// `start` points to the data, and allows what will be done with the view.
    unsafe fn entries(&self, start: *mut u64) -> MatrixMut<'_, R> {
        let ((shape, stride), margin) = (self.frame(), self.margin());
        // SAFETY: the frame lies in the data, and its margins are cut off.
        let frame = unsafe {
            MatrixMut::from_raw_parts_unchecked(
                self.ring,
                start.cast(),
                shape,
                (stride, self.step()),
            )
        };
        let view = frame.unwrap().submatrix(1..shape.0 - 1, margin..shape.1 - 3).unwrap();
        let view = if self.layout & 1 == 0 { view } else { view.transpose() };
        let view = if self.layout & 2 == 0 { view } else { view.reverse_rows() };
        if self.layout & 4 == 0 { view } else { view.reverse_cols() }
    }

    /// The matrix, after checking that it holds residues and that no guard was written.
    pub fn finish(mut self) -> Matrix<R> {
        R::check_entries(self.view()).unwrap();
        let matrix = self.view().to_matrix().unwrap();
        self.view_mut().fill_zero();
        assert!(
            self.data == Self::blank(self.ring, self.shape, self.layout).data,
            "a guard was overwritten"
        );
        matrix
    }
}

/// A crew that does all tasks itself, from the words of the job alone, and counts them.
pub(crate) struct Loopback {
    pub size: usize,
    pub tasks: std::cell::Cell<usize>,
}

impl crate::crew::Crew for Loopback {
    fn size(&self) -> usize {
        self.size
    }

    fn run(&self, job: &[u64], tasks: &[u64]) -> crate::Result<Vec<Vec<u64>>> {
        let worker = crate::integer::worker(job, Machine::selected()?)?;
        self.tasks.set(self.tasks.get() + tasks.len());
        tasks.iter().map(|&task| worker(task)).collect()
    }
}
