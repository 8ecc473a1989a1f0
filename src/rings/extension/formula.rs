//! A product in GF(p^k) from few products in GF(p): a b is the sum of w(t) L(t)(a) L(t)(b), for linear
//! forms L(t) and elements w(t). It holds for matrices too, as no two factors change places.
//!
//! An element is a polynomial of n terms over a subfield. A product of two is known from its values at
//! places whose degrees add up to 2n - 1: infinity, the subfield's points, and if those are too few,
//! points of its extensions. Each value is a product in a smaller field, which gives its own forms.
//! The elements w(t) then solve a linear system, so a formula that is found is right.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::uniform;
use crate::field::Extension;
use crate::matrix::Matrix;
use crate::ring::Ring;
use crate::rings::{self, WithRing};

type Rows = Vec<Vec<u64>>;

pub(crate) struct Formula {
    /// What L(t) gives for each power of x.
    pub forms: Rows,
    /// The digits of w(t).
    pub weights: Rows,
}

impl Formula {
    pub fn new(field: &Extension) -> Self {
        let (prime, k, forms) = (field.prime(), field.degree(), forms_of(field));
        let pairs = Vec::from_iter((0..k).flat_map(|i| (0..=i).map(move |j| (i, j))));
        let powers = Vec::from_iter(field.multiples(1).take(2 * k - 1));
        let system = System {
            shape: [pairs.len(), forms.len(), k],
            left: &|pair, t| prime.mul(forms[t][pairs[pair].0], forms[t][pairs[pair].1]),
            right: &|pair, digit| powers[pairs[pair].0 + pairs[pair].1][digit],
        };
        let (_, weights) = system.solve(prime.n);
        let is_used = |(_, weight): &(_, Vec<u64>)| weight.iter().any(|&digit| digit != 0);
        let (forms, weights) = forms.into_iter().zip(weights).filter(is_used).unzip();
        Self { forms, weights }
    }
}

/// The way to the fewest products that this method finds for a degree.
pub(super) struct Scheme {
    pub products: usize,
    /// The degree of the subfield.
    base: usize,
    /// How many places there are of degree 1, 2 and so on.
    places: Vec<usize>,
}

impl Scheme {
    pub fn new(p: u64, degree: usize) -> Self {
        let over = |base: usize| {
            let places = places_for(u128::from(p).pow(base as u32), 2 * degree / base - 1);
            let each = (1..).zip(&places).map(|(e, count)| count * Self::new(p, base * e).products);
            Self { products: each.sum(), base, places }
        };
        let schemes = (1..degree).filter(|&base| degree.is_multiple_of(base)).map(over);
        let single = Self { products: 1, base: 1, places: Vec::new() };
        schemes.min_by_key(|scheme| scheme.products).unwrap_or(single)
    }
}

/// The numbers of places of each degree over a field of this order, so that the degrees reach `total`.
fn places_for(order: u128, total: usize) -> Vec<usize> {
    let (mut irreducibles, mut places, mut sum) = (Vec::new(), Vec::new(), 0);
    while sum < total {
        let e = places.len() + 1;
        let in_subfields =
            (1..e).filter(|&d| e.is_multiple_of(d)).map(|d| d as u128 * irreducibles[d - 1]);
        irreducibles.push((order.pow(e as u32) - in_subfields.sum::<u128>()) / e as u128);
        let offered = irreducibles[e - 1] + u128::from(e == 1);
        places.push(offered.min((total - sum).div_ceil(e) as u128) as usize);
        sum += e * places[e - 1];
    }
    // The last place may make a lower one needless.
    if sum > total {
        places[sum - total - 1] -= 1;
    }
    places
}

fn forms_of(field: &Extension) -> Rows {
    let (prime, k) = (field.prime(), field.degree());
    if k == 1 {
        return vec![vec![1]];
    }
    let Scheme { base, places, .. } = Scheme::new(prime.n, k);
    let (subfield, generator) = subfield_of(field, base);
    // g^i x^j are a basis, where g generates the subfield. A place takes g to `root` and x to `point`.
    let images = |target: &Extension, root: u128, point: Option<u128>| {
        let weight =
            |j: usize| point.map_or((j + 1 == k / base).into(), |x| target.pow(x, j as u128));
        let image =
            |at: usize| target.mul(target.pow(root, (at % base) as u128), weight(at / base));
        Vec::from_iter((0..k).map(|at| target.digits(image(at))))
    };
    let mut on_basis = Rows::new();
    for (e, &count) in (1..).zip(&places) {
        let target = if e == 1 { subfield.clone() } else { Extension::simplest(prime, base * e) };
        let is_root = |&root: &u128| target.value(&subfield.polynomial(), root) == 0;
        let root =
            [target.x()].into_iter().chain(0..).find(is_root).expect("it holds the subfield");
        // Of the e conjugates of a point, the least stands for their place.
        let is_least = |&point: &u128| {
            (1..e).all(|i| target.pow(point, subfield.order().pow(i as u32)) > point)
        };
        let points = (0..target.order()).filter(is_least).map(Some);
        let inner = forms_of(&target);
        for point in (e == 1).then_some(None).into_iter().chain(points).take(count) {
            let images = images(&target, root, point);
            let dot = |form: &[u64], image: &[u64]| {
                form.iter().zip(image).fold(0, |sum, (&a, &b)| prime.add(sum, prime.mul(a, b)))
            };
            on_basis
                .extend(inner.iter().map(|form| images.iter().map(|it| dot(form, it)).collect()));
        }
    }
    let basis = images(field, generator, Some(field.x()));
    let system = System {
        shape: [k, k, on_basis.len()],
        left: &|at, digit| basis[at][digit],
        right: &|at, t| on_basis[t][at],
    };
    let (_, on_powers) = system.solve(prime.n);
    (0..on_basis.len()).map(|t| on_powers.iter().map(|row| row[t]).collect()).collect()
}

/// The subfield of a degree, modulo the minimal polynomial of a generator, and that generator.
fn subfield_of(field: &Extension, degree: usize) -> (Extension, u128) {
    let (prime, mut source) = (field.prime(), ChaCha8Rng::seed_from_u64(0));
    let order = u128::from(prime.n).pow(degree as u32);
    loop {
        // The trace of a uniform element is uniform in the subfield, and most of that generates it.
        let element = uniform(field.order(), &mut source);
        let conjugates = std::iter::successors(Some(element), |&z| Some(field.pow(z, order)));
        let trace = conjugates.take(field.degree() / degree).fold(0, |sum, z| field.add(sum, z));
        let powers =
            Vec::from_iter((0..=degree).map(|i| field.digits(field.pow(trace, i as u128))));
        let system = System {
            shape: [field.degree(), degree, 1],
            left: &|digit, i| powers[i][digit],
            right: &|digit, _| prime.sub(0, powers[degree][digit]),
        };
        let (rank, lower) = system.solve(prime.n);
        if rank == degree {
            return (Extension::new(prime, lower.concat()), trace);
        }
    }
}

/// Equations over a prime field that have a solution.
struct System<'a> {
    /// The numbers of equations, unknowns and right-hand sides.
    shape: [usize; 3],
    left: &'a dyn Fn(usize, usize) -> u64,
    right: &'a dyn Fn(usize, usize) -> u64,
}

impl System<'_> {
    /// The rank, and a solution whose free unknowns are 0.
    fn solve(self, p: u64) -> (usize, Rows) {
        rings::modulo(&p.into(), self).flatten().expect("the system is small and has a solution")
    }
}

impl WithRing for System<'_> {
    type Output = crate::Result<(usize, Rows)>;

    fn run<R: Ring>(self, ring: R) -> Self::Output {
        let [equations, unknowns, sides] = self.shape;
        let lu = crate::Pluq::new(Matrix::from_fn(ring, equations, unknowns, self.left)?);
        let x = lu.solve(&Matrix::from_fn(ring, equations, sides, self.right)?)?;
        Ok((lu.rank(), R::into_words(x)?.chunks(sides).map(<[u64]>::to_vec).collect()))
    }
}
