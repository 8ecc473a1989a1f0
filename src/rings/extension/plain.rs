//! The arithmetic of the checks. It shares nothing with the products but the polynomial.

use crate::field::Extension;

/// Fields of at most this order go by logarithms.
const LARGEST_TABLED: u128 = 1 << 16;

pub(super) struct Plain {
    p: u128,
    /// From the constant term up.
    polynomial: Vec<u128>,
    logarithms: Option<Logarithms>,
}

/// To the base of some generator g.
struct Logarithms {
    /// That of 0 lies past two rounds of the powers.
    of: Vec<u32>,
    /// Two rounds of the powers of g, and then zeros.
    powers: Vec<u16>,
    /// Three rounds of 1 more than each power.
    successors: Vec<u16>,
}

impl Plain {
    pub fn new(field: &Extension) -> Self {
        let polynomial = field.polynomial().into_iter().map(u128::from).collect();
        let mut plain = Self { p: field.prime().n.into(), polynomial, logarithms: None };
        if field.order() <= LARGEST_TABLED {
            plain.logarithms =
                (plain.p..field.order()).find_map(|g| plain.logarithms(field.order(), g));
        }
        plain
    }

    fn logarithms(&self, order: u128, generator: u128) -> Option<Logarithms> {
        let next =
            |&power: &u128| Some(self.plus_product(0, generator, power)).filter(|&it| it != 1);
        let powers = Vec::from_iter(std::iter::successors(Some(1), next).map(|power| power as u16));
        if powers.len() as u128 != order - 1 {
            return None;
        }
        let mut of = vec![2 * powers.len() as u32; order as usize];
        powers.iter().enumerate().for_each(|(log, &power)| of[usize::from(power)] = log as u32);
        let successor = |&power: &u16| self.plus_product(power.into(), 1, 1) as u16;
        let successors = Vec::from_iter(powers.iter().map(successor)).repeat(3);
        let zeros = vec![0; 2 * powers.len() + 1];
        Some(Logarithms { of, powers: [&powers[..], &powers, &zeros].concat(), successors })
    }

    #[inline]
    pub fn dot(&self, pairs: impl Iterator<Item = (u128, u128)>) -> u128 {
        let Some(Logarithms { of, powers, .. }) = self.logarithms.as_ref().filter(|_| self.p == 2)
        else {
            return pairs.fold(0, |sum, (a, b)| self.plus_product(sum, a, b));
        };
        pairs.fold(0, |sum, (a, b)| sum ^ powers[(of[a as usize] + of[b as usize]) as usize]).into()
    }

    /// `sum` + a b.
    #[inline]
    pub fn plus_product(&self, sum: u128, a: u128, b: u128) -> u128 {
        if a == 0 || b == 0 {
            return sum;
        }
        let Some(Logarithms { of, powers, successors }) = &self.logarithms else {
            return self.at_school(sum, a, b);
        };
        let log = |element: u128| of[element as usize] as usize;
        let product = log(a) + log(b);
        if self.p == 2 || sum == 0 {
            return sum ^ u128::from(powers[product]);
        }
        // sum + a b = sum (1 + a b / sum).
        match successors[product + (of.len() - 1) - log(sum)] {
            0 => 0,
            factor => powers[log(sum) + log(factor.into())].into(),
        }
    }

    fn at_school(&self, mut sum: u128, a: u128, mut b: u128) -> u128 {
        let (p, k) = (self.p, self.polynomial.len() - 1);
        if p == 2 {
            let f = self.polynomial.iter().rfold(0, |high, bit| high << 1 | bit);
            for i in 0..u128::BITS - a.leading_zeros() {
                sum ^= b * (a >> i & 1);
                b = (b << 1).min(b << 1 ^ f);
            }
            return sum;
        }
        let digits = |number: u128| {
            (0..k).scan(number, move |rest, _| Some(std::mem::replace(rest, *rest / p) % p))
        };
        // Products of short digits can be summed as they are.
        let times = |a: u128, b: u128| if p >> 56 == 0 { a * b } else { a * b % p };
        let (mut sums, b) = (Vec::with_capacity(2 * k), Vec::from_iter(digits(b)));
        sums.extend(digits(sum));
        sums.resize(2 * k - 1, 0);
        for (i, a) in digits(a).enumerate() {
            sums[i..].iter_mut().zip(&b).for_each(|(sum, &b)| *sum += times(a, b));
        }
        while sums.len() > k {
            let (top, shift) = (sums.pop().unwrap_or(0) % p, sums.len() - k);
            sums[shift..]
                .iter_mut()
                .zip(&self.polynomial)
                .for_each(|(sum, &f)| *sum += times(p - top, f));
        }
        sums.iter().rfold(0, |high, sum| high * p + sum % p)
    }
}
