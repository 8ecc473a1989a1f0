//! The checks of shapes that every kind of matrix shares.

use crate::error::{Result, fail};

/// The numbers of rows and columns.
pub(crate) type Shape = (usize, usize);

/// Every place of a shape, row by row.
pub(crate) fn places((rows, cols): Shape) -> impl Iterator<Item = (usize, usize)> + Clone {
    let rows = if cols == 0 { 0 } else { rows };
    (0..rows).flat_map(move |row| (0..cols).map(move |col| (row, col)))
}

/// The indices below `len` that an ascending list leaves out.
pub(crate) fn left_out(len: usize, listed: &[usize]) -> impl Iterator<Item = usize> {
    (0..len).filter(|index| listed.binary_search(index).is_err())
}

/// The length that all rows have.
pub(crate) fn common_len(mut lens: impl Iterator<Item = usize>) -> Result<usize> {
    let cols = lens.next().unwrap_or(0);
    if let Some((i, len)) = (1..).zip(lens).find(|&(_, len)| len != cols) {
        fail!(Shape, "the row at index {i} has {len} entries, but the first has {cols}");
    }
    Ok(cols)
}

/// The order of a square shape.
#[inline]
pub(crate) fn order((rows, cols): Shape, purpose: &str) -> Result<usize> {
    if rows != cols {
        fail!(Shape, "{purpose} needs a square matrix, but this one is {rows} x {cols}");
    }
    Ok(rows)
}

#[inline]
pub(crate) fn check_place((rows, cols): Shape, row: usize, col: usize) -> Result<()> {
    if row >= rows || col >= cols {
        fail!(Shape, "index ({row}, {col}) does not lie in a {rows} x {cols} matrix");
    }
    Ok(())
}

/// Fails unless every index fits 32 bits.
pub(crate) fn check_indexable((rows, cols): Shape) -> Result<()> {
    let limit = u32::MAX as usize;
    if rows.max(cols) > limit {
        fail!(Shape, "a {rows} x {cols} matrix is beyond the limit of {limit} rows or columns");
    }
    Ok(())
}

#[inline]
pub(crate) fn check_product((m, k): Shape, (rows, n): Shape) -> Result<()> {
    if k != rows {
        fail!(Shape, "cannot multiply a {m} x {k} matrix by a {rows} x {n} matrix");
    }
    Ok(())
}

/// Fails unless B fits A X = B, or X A = B on the `left`.
pub(crate) fn check_system((m, n): Shape, (rows, cols): Shape, left: bool) -> Result<()> {
    let (fits, system, lines) =
        if left { (cols == n, "X A = B", "columns") } else { (rows == m, "A X = B", "rows") };
    if !fits {
        fail!(
            Shape,
            "{system} needs as many {lines} in B as in A, but A is {m} x {n} and B is {rows} x {cols}"
        );
    }
    Ok(())
}

pub(crate) fn check_stackable(
    (height, width): Shape,
    (rows, cols): Shape,
    fits: bool,
    place: &str,
) -> Result<()> {
    if !fits {
        fail!(Shape, "cannot put a {rows} x {cols} matrix {place} a {height} x {width} one");
    }
    Ok(())
}

pub(crate) fn check_sum((rows, cols): Shape, (height, width): Shape) -> Result<()> {
    if (rows, cols) != (height, width) {
        fail!(
            Shape,
            "a sum needs matrices of one shape, but they are {rows} x {cols} and {height} x {width}"
        );
    }
    Ok(())
}
