//! The values of `--primes`, `--sizes` and `--shard`.

use modblas::front_end::parse_modulus;

use crate::modulus;

const LONGEST: usize = 1_000_000;

/// The numbers in one value of an option.
#[derive(Clone)]
pub struct List<T>(pub Vec<T>);

/// A range stands for the primes in it. A lone number is kept, whether it is prime or not.
pub fn primes(text: &str) -> Result<List<u64>, String> {
    let number = |text: &str| {
        modulus::parse(text).map_err(|cause| match parse_modulus(text) {
            Ok(_) => cause,
            Err(_) => format!("{cause}; a range is written like 2..100"),
        })
    };
    list(text, "primes", number, primal::is_prime).map(List)
}

pub fn sizes(text: &str) -> Result<List<usize>, String> {
    let number = |text: &str| match text.trim().parse::<u32>() {
        Ok(size) => Ok(size.into()),
        Err(_) => Err("expected sizes and ranges, written like 1..4,50".into()),
    };
    Ok(List(list(text, "sizes", number, |_| true)?.into_iter().map(|n| n as usize).collect()))
}

/// Numbers and ranges with commas between them. A range includes both its ends.
fn list(
    text: &str,
    things: &str,
    number: impl Fn(&str) -> Result<u64, String>,
    belongs: fn(u64) -> bool,
) -> Result<Vec<u64>, String> {
    let mut numbers = Vec::new();
    for item in text.split(',') {
        let Some((first, last)) = item.split_once("..") else {
            numbers.push(number(item)?);
            continue;
        };
        let (range, before) =
            (number(first)?..=number(last.trim_start_matches('='))?, numbers.len());
        numbers.extend(range.filter(|&n| belongs(n)).take(LONGEST + 1));
        if numbers.len() == before {
            return Err(format!("there are no {things} in {item}"));
        }
        if numbers.len() > LONGEST {
            return Err(format!("one run takes at most {LONGEST} {things}"));
        }
    }
    Ok(numbers)
}

pub fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let parts = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
    parts.ok_or("expected a part and the number of parts, like 2/8")
}
