//! The reference's elements. A polynomial is one integer with its coefficients far apart, so that the
//! sums and products of integers are those of polynomials, and only the reduction differs.

use num_bigint::BigUint;

use crate::ring::Ring;

/// The bits of a coefficient, which hold a long sum of products of three.
fn spacing_for(prime_bits: u64) -> u64 {
    3 * prime_bits + 48
}

/// About the memory of one element of GF(p^degree).
pub(crate) fn entry_bytes(p: u64, degree: u32) -> f64 {
    const OF_A_WORD: f64 = 56.0;
    OF_A_WORD + (u64::from(degree - 1) * spacing_for(u64::from(p.ilog2()) + 1) / 8) as f64
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Scalars {
    p: BigUint,
    /// From the constant term up. It is empty unless the ring is an extension field.
    polynomial: Vec<u64>,
}

impl Scalars {
    pub fn of<R: Ring>(ring: R) -> Self {
        match ring.extension() {
            Some(field) => Self { p: field.prime().n.into(), polynomial: field.polynomial() },
            None => Self { p: ring.size(), polynomial: Vec::new() },
        }
    }

    fn spacing(&self) -> u64 {
        spacing_for(self.p.bits())
    }

    /// It is no element.
    pub fn invalid(&self) -> BigUint {
        self.p.clone()
    }

    /// The element that is written as this number.
    pub fn element(&self, number: BigUint) -> BigUint {
        if self.polynomial.is_empty() || number < self.p {
            return number;
        }
        (self.element(&number / &self.p) << self.spacing()) + number % &self.p
    }

    /// The number that an element is written as.
    pub fn number<T: TryFrom<BigUint>>(&self, element: &BigUint) -> T {
        let number = match self.polynomial.len() {
            0 => element.clone(),
            _ => self
                .coefficients(element)
                .into_iter()
                .rfold(BigUint::ZERO, |high, low| high * &self.p + low),
        };
        number.try_into().ok().expect("the type holds the numbers of the ring")
    }

    fn coefficients(&self, sum: &BigUint) -> Vec<BigUint> {
        let mask = (BigUint::from(1_u8) << self.spacing()) - 1_u8;
        (0..sum.bits().div_ceil(self.spacing()))
            .map(|i| sum >> (i * self.spacing()) & &mask)
            .collect()
    }

    #[inline]
    pub fn reduce(&self, sum: &BigUint) -> BigUint {
        let (p, Some((_, lower))) = (&self.p, self.polynomial.split_last()) else {
            return sum % &self.p;
        };
        let mut terms = self.coefficients(sum);
        while terms.len() > lower.len() {
            let (factor, shift) =
                (p - terms.pop().unwrap_or_default() % p, terms.len() - lower.len());
            for (term, &f) in terms[shift..].iter_mut().zip(lower).filter(|pair| *pair.1 != 0) {
                *term += &factor * f;
            }
        }
        terms.into_iter().rfold(BigUint::ZERO, |high, low| (high << self.spacing()) + low % p)
    }

    pub fn negative(&self, sum: &BigUint) -> BigUint {
        self.reduce(&(sum * (&self.p - 1_u8)))
    }

    /// In a field of q elements it is the power q - 2.
    pub fn inverse(&self, element: &BigUint) -> Option<BigUint> {
        let Some(degree) = self.polynomial.len().checked_sub(1) else {
            return element.modinv(&self.p);
        };
        let exponent = self.p.pow(degree as u32) - 2_u8;
        let step = |power: BigUint, bit| {
            let square = &power * &power;
            self.reduce(&if exponent.bit(bit) { square * element } else { square })
        };
        (*element != BigUint::ZERO).then(|| (0..exponent.bits()).rev().fold(1_u8.into(), step))
    }
}
