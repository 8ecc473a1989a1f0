//! What can be said of certificates without Gappa. `.ci/proofs` has Gappa and Coq check them, and
//! `.ci/mutations` shows that they notice faults in the source.

use num_bigint::BigInt;

use super::Certifier;
use crate::testing::previous_prime;
use crate::{ErrorKind, ExtensionField, Field, WordField};

/// The numbers in each `[low, high]` of a text.
fn intervals(text: &str) -> impl Iterator<Item = [BigInt; 2]> {
    text.split('[').skip(1).filter_map(|rest| {
        let (low, high) = rest.split_once(']')?.0.split_once(", ")?;
        Some([low.parse().ok()?, high.parse().ok()?])
    })
}

#[test]
fn the_traced_leaf_grows_by_the_formula_for_n_max() {
    for (p, n) in [(2_u64, 54_u32), (3, 34), (101, 4), (251, 7)] {
        let certificate =
            Certifier::new(Field::new(p).unwrap()).rows(n as _).certificate().unwrap();
        let of_leaf = certificate
            .lemmas()
            .iter()
            .filter(|it| it.name().contains("-leaf-") && it.name().ends_with("value"));
        let largest =
            of_leaf.flat_map(|it| intervals(it.claim())).map(|[low, high]| high.max(-low)).max();
        let (n, power) = (n.min(Field::new(p).unwrap().n_max() as u32), |base: u64, n| {
            BigInt::from(base).pow(n - 1)
        });
        assert_eq!(largest, Some((power(p, n) + power(p - 2, n)) * (p - 1) / 2), "p = {p}");
    }
}

/// Hypotheses that contradict each other would prove anything.
#[test]
fn no_range_is_empty_and_every_identity_holds() {
    let primes = [65521, previous_prime(Field::MODULUS_LIMIT), u64::MAX - 58];
    let of_primes = primes.map(|p| Certifier::of_ring(WordField::new(p).unwrap()));
    let of_fields =
        [(2, 8), (3, 5)].map(|(p, k)| Certifier::of_ring(ExtensionField::new(p, k).unwrap()));
    for certifier in of_primes.into_iter().chain(of_fields) {
        for lemma in certifier.certificate().unwrap().lemmas() {
            let script = lemma.to_string();
            assert!(intervals(&script).all(|[low, high]| low <= high), "{script}");
            let mut goals = script.lines().filter(|line| line.contains(" * "));
            assert!(
                !lemma.name().ends_with("identity") || goals.all(|it| it.starts_with("  0 * ")),
                "{script}"
            );
        }
    }
}

#[test]
fn what_cannot_be_traced_is_refused() {
    let certifier = Certifier::new(Field::new(7).unwrap());
    let of_word = Certifier::of_ring(WordField::new(u64::MAX - 58).unwrap());
    for bad in [
        certifier.rows(0),
        certifier.rows(513),
        certifier.n_max(0),
        certifier.n_max(usize::MAX),
        of_word.k_max(1),
    ] {
        assert_eq!(bad.certificate().unwrap_err().kind(), ErrorKind::InvalidValue);
    }
}
