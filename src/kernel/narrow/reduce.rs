//! Reduction of 32-bit sums modulo a narrow number, in steps that all vectors have.

/// A modulus m of at most 2^16.
#[derive(Clone, Copy)]
pub(super) struct Reducer {
    m: i32,
    reciprocal: f32,
}

impl Reducer {
    #[inline(always)]
    pub fn new(m: u64) -> Self {
        Self { m: m as i32, reciprocal: 1.0 / m as f32 }
    }

    /// The residue of a sum whose quotient by m is within the limit of `bounds`. That quotient is
    /// then off by under 1, and the remainder is less than m in magnitude.
    #[inline(always)]
    pub fn reduce(self, sum: i32) -> u32 {
        /// Adding this leaves the nearest integer in the low bits.
        const ROUNDER: f32 = (3 << (f32::MANTISSA_DIGITS - 2)) as f32;
        let rounded = (sum as f32 * self.reciprocal + ROUNDER).to_bits();
        let quotient = rounded.wrapping_sub(ROUNDER.to_bits()) as i32;
        let rest = sum.wrapping_sub(quotient.wrapping_mul(self.m)) as u32;
        rest.min(rest.wrapping_add(self.m as u32))
    }

    /// The sum of two residues.
    #[inline(always)]
    pub fn add(self, a: u32, b: u32) -> u32 {
        let sum = a.wrapping_add(b);
        sum.min(sum.wrapping_sub(self.m as u32))
    }

    /// The bits of the congruent `i16` from -m/2 to (m - 1)/2.
    #[inline(always)]
    pub fn centre(self, residue: u16) -> u16 {
        let is_high = residue > (self.m.wrapping_sub(1) >> 1) as u16;
        residue.wrapping_sub(if is_high { self.m as u16 } else { 0 })
    }
}

#[cfg(test)]
mod tests {
    use super::Reducer;
    use crate::bounds::narrow_sum_max;

    #[test]
    fn sums_up_to_the_limit_reduce_for_every_modulus() {
        for m in 2..=1 << 16 {
            let (reducer, top, m) = (Reducer::new(m), narrow_sum_max(m) as i64, m as i64);
            let near = |base: i64| [0, 1, m / 2, m / 2 + 1, m - 1].map(|less| base - less);
            for sum in [top, top / m * m, top / 3, m].into_iter().flat_map(near) {
                for sum in [sum, -sum] {
                    assert_eq!(i64::from(reducer.reduce(sum as i32)), sum.rem_euclid(m), "{sum}");
                }
            }
        }
    }
}
