//! Matrices as lists of words, for other processes and for checkpoints.

use num_bigint::{BigInt, Sign};

use super::formats::Csr;
use crate::error::{Result, fail};
use crate::kernel::narrow::modulus_of;
use crate::matrix::{Matrix, MatrixRef};
use crate::ring::Ring;

#[derive(Default)]
pub(crate) struct Message(pub Vec<u64>);

/// The bits of a residue, and how many residues share a word.
fn packing<R: Ring<Element = u64>>(ring: R) -> (usize, usize) {
    let bits = (modulus_of(ring) - 1).ilog2() as usize + 1;
    (bits, 64 / bits)
}

impl Message {
    pub fn word(&mut self, word: u64) -> &mut Self {
        self.0.push(word);
        self
    }

    /// Its length, and its words.
    pub fn list(&mut self, words: impl ExactSizeIterator<Item = u64>) -> &mut Self {
        self.word(words.len() as u64).0.extend(words);
        self
    }

    /// Its shape, and each row in whole words, from their low bits up.
    pub fn matrix<R: Ring<Element = u64>>(&mut self, matrix: MatrixRef<'_, R>) -> &mut Self {
        let ((bits, each), (rows, cols)) = (packing(matrix.field()), matrix.shape());
        self.word(rows as u64).word(cols as u64);
        for i in 0..rows {
            let word = |first| {
                (first..cols.min(first + each))
                    .fold(0, |word, j| word | matrix.at(i, j) << ((j - first) * bits))
            };
            self.0.extend((0..cols).step_by(each).map(word));
        }
        self
    }

    pub fn sparse(&mut self, a: &Csr<u64>) -> &mut Self {
        self.word(a.cols as u64).list(a.starts.iter().map(|&start| start as u64));
        self.list(a.indices.iter().map(|&col| col.into())).list(a.values.iter().copied())
    }

    pub fn integer(&mut self, value: &BigInt) -> &mut Self {
        self.word((value.sign() == Sign::Minus).into()).list(value.iter_u32_digits().map(u64::from))
    }
}

/// A number that most likely differs for other words. It is the same in every release.
pub(crate) fn digest(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0, |digest, word| {
        (digest ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29).wrapping_add(1)
    })
}

/// What is left to read of a [`Message`].
pub(crate) struct Cursor<'a>(pub &'a [u64]);

impl<'a> Cursor<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u64]> {
        match self.0.split_off(..len) {
            Some(words) => Ok(words),
            None => fail!(Parse, "a saved state is cut short"),
        }
    }

    pub fn word(&mut self) -> Result<u64> {
        Ok(self.take(1)?[0])
    }

    pub fn count(&mut self) -> Result<usize> {
        Ok(self.word()?.try_into().unwrap_or(usize::MAX))
    }

    pub fn list(&mut self) -> Result<&'a [u64]> {
        let len = self.count()?;
        self.take(len)
    }

    pub fn matrix<R: Ring<Element = u64>>(&mut self, ring: R) -> Result<Matrix<R>> {
        let ((bits, each), rows, cols) = (packing(ring), self.count()?, self.count()?);
        let (stride, mask) = (cols.div_ceil(each), u64::MAX >> (64 - bits));
        let words = self.take(rows.saturating_mul(stride))?;
        Matrix::of_elements(ring, (rows, cols), |i, j| {
            ring.canonical(words[i * stride + j / each] >> (j % each * bits) & mask)
        })
    }

    #[cfg(any(test, feature = "mpi"))]
    pub fn integer(&mut self) -> Result<BigInt> {
        let sign = if self.word()? == 1 { Sign::Minus } else { Sign::Plus };
        Ok(BigInt::new(sign, self.list()?.iter().map(|&digit| digit as u32).collect()))
    }

    /// Only for a message from this program.
    #[cfg(any(test, feature = "mpi"))]
    pub fn sparse(&mut self) -> Result<Csr<u64>> {
        let (cols, starts) =
            (self.count()?, self.list()?.iter().map(|&start| start as usize).collect());
        let indices = self.list()?.iter().map(|&col| col as u32).collect();
        Ok(Csr { cols, starts, indices, values: self.list()?.to_vec() })
    }
}
