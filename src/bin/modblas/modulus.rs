//! The options `-p` and `-q`.

use modblas::AnyRing;
use modblas::front_end::{parse_modulus, parse_order};
use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::terminal::note;

pub const HELP: &str = "The modulus, as a number or like 2^31-1 or 0x7f000001";

/// `-p` or `-q`. A command works over Q without them, if it can.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Modulus {
    #[arg(short = 'p', long, value_name = "P", value_parser = parse_modulus, allow_negative_numbers = true)]
    #[arg(help = format!("{HELP} [default: exact over Q]"))]
    modulus: Option<BigUint>,
    /// The order of a finite field, like 256 or 3^5; digits in base p are an entry's coefficients
    #[arg(short = 'q', long, value_name = "Q", value_parser = parse_order, conflicts_with = "modulus")]
    order: Option<BigUint>,
    /// That field's polynomial, like x^8+x^4+x^3+x+1 or 0x11b [default: Conway's]
    #[arg(
        long,
        value_name = "F",
        requires = "order",
        conflicts_with = "modulus",
        allow_hyphen_values = true
    )]
    poly: Option<String>,
}

impl Modulus {
    /// The number that was given to either.
    pub fn number(&self) -> Option<&BigUint> {
        self.modulus.as_ref().or(self.order.as_ref())
    }

    pub fn is_order(&self) -> bool {
        self.order.is_some()
    }

    pub fn ring(&self) -> Result<AnyRing> {
        if let Some(order) = &self.order {
            return Ok(AnyRing::field(order.clone(), self.poly.as_deref())?);
        }
        let ring = self.modulus.clone().map_or(Ok(AnyRing::rationals()), AnyRing::modulo)?;
        if let Some(n) = self.modulus.as_ref().filter(|_| !ring.is_field()) {
            let is_power = u64::try_from(n).is_ok_and(|n| primal::as_prime_power(n).is_some());
            let other = if is_power {
                format!("; for the field GF({n}), use -q {n}")
            } else {
                String::new()
            };
            note(format_args!(
                "the modulus {n} is composite, so some numbers in {ring} have no inverse{other}"
            ));
        }
        Ok(ring)
    }
}

/// `-p` and `-q` for a command over Z, which takes them only to say what to use in its place.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct NoModulus {
    #[arg(short = 'p', long, hide = true, allow_negative_numbers = true)]
    modulus: Option<String>,
    #[arg(short = 'q', long, hide = true)]
    order: Option<String>,
}

impl NoModulus {
    pub fn ring(&self, command: &str) -> Result<AnyRing> {
        let flag = match (&self.modulus, &self.order) {
            (None, None) => return Ok(AnyRing::rationals()),
            (Some(_), _) => "-p",
            _ => "-q",
        };
        Err(Failure::usage(format!(
            "{command} works over Z, and takes no {flag}; howell gives the echelon form modulo any number, and rref over a field"
        )))
    }
}

/// The modulus in JSON. An extension field has its name there, with its polynomial.
pub fn json_of(ring: &AnyRing) -> Value {
    if let Some(field) = ring.extension_field() {
        return json!(field.to_string());
    }
    ring.size().as_ref().map_or(Value::Null, json_number)
}

/// A natural number in JSON, as a string if readers that take it for a double would round it.
pub fn json_number(number: &BigUint) -> Value {
    let exact = u64::try_from(number).ok().filter(|&word| word <= 1 << f64::MANTISSA_DIGITS);
    exact.map_or_else(|| json!(number.to_string()), |word| json!(word))
}

/// A modulus that fits a word.
pub fn parse(text: &str) -> std::result::Result<u64, String> {
    let modulus = parse_modulus(text).map_err(|error| error.to_string())?;
    modulus.try_into().map_err(|_| "the number is too large: it must be below 2^64".into())
}
