//! GAP's elements of finite fields: `0*Z(7)`, `Z(7)^2`, `Z(2^8)^100`.

use crate::error::{Result, fail};
use crate::field::Extension;
use crate::io::domain::parse_order;
use crate::io::pattern;
use crate::rings::{as_prime_power, conway, is_conway};

/// GAP prints no such power in a larger field.
const LARGEST_ORDER: u32 = 1 << 16;

/// The number of an element, and the modulus that it names if it is not read into an extension field.
/// `None` if the text is no such element.
pub(super) fn element<'a>(
    text: &'a str,
    field: Option<&Extension>,
) -> Result<Option<(u128, Option<&'a str>)>> {
    let mut powers = [("0*Z(#)", None), ("Z(#)^@", Some("")), ("Z(#)", Some("1"))].into_iter();
    let Some((holes, exponent)) =
        powers.find_map(|(known, exponent)| Some((pattern::fit(known, text)?, exponent)))
    else {
        return Ok(None);
    };
    let Ok(exponent) = holes.values[0].or(exponent).map(str::parse::<u128>).transpose() else {
        return Ok(None);
    };
    let name = holes.ring.unwrap_or_default();
    let order = parse_order(name).filter(|order| field.is_some() || *order <= LARGEST_ORDER.into());
    let prime =
        order.as_ref().and_then(|it| u64::try_from(it).ok()).filter(|&p| primal::is_prime(p));
    let small = order.as_ref().filter(|order| order.bits() <= u128::BITS.into());
    let Some((p, degree)) = prime.map(|p| (p, 1)).or_else(|| as_prime_power(small?)) else {
        fail!(
            Parse,
            "is not one power in a field of at most 2^16 elements; in GAP, save it with MeatAxeString"
        );
    };
    let degree = degree as usize;
    // Z(q) is the root of Conway's polynomial, and so the norm of that of any field above it.
    let power = |ring: &Extension| {
        let units = u128::from(p).pow(degree as u32) - 1;
        exponent.map_or(0, |it| ring.pow(ring.x(), it % units * ((ring.order() - 1) / units)))
    };
    match field {
        Some(field) if field.prime().n != p || !field.degree().is_multiple_of(degree) => {
            fail!(Parse, "is written in GF({name}), which is no subfield of {}", field.name())
        }
        Some(field) if degree > 1 && is_conway(field).is_none() => {
            fail!(
                Parse,
                "needs Conway's polynomial for {}, which takes too long to find; in GAP, save it with MeatAxeString",
                field.name()
            )
        }
        Some(field) if degree > 1 && is_conway(field) == Some(false) => {
            fail!(
                Parse,
                "stands for a root of Conway's polynomial, not of {field}; leave out --poly"
            )
        }
        Some(field) if degree > 1 => Ok(Some((power(field), None))),
        None if degree > 1 => {
            fail!(
                Parse,
                "is not in a prime field; use -q {name}, or a field that holds all entries"
            )
        }
        _ => Ok(conway(p, 1).map(|ring| (power(&ring), holes.ring.filter(|_| field.is_none())))),
    }
}
