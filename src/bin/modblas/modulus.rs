//! The option `-p`.

use modblas::AnyRing;
use modblas::front_end::parse_modulus;
use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::failure::Result;
use crate::terminal::note;

pub const HELP: &str = "The modulus, as a number or like 2^31-1 or 0x7f000001";

/// `-p`. A command works over Q without it, if it can.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Modulus {
    #[arg(short = 'p', long, value_name = "P", value_parser = parse_modulus, allow_negative_numbers = true)]
    #[arg(help = format!("{HELP} [default: exact over Q]"))]
    modulus: Option<BigUint>,
}

impl Modulus {
    pub fn ring(&self) -> Result<AnyRing> {
        let ring = self.modulus.clone().map_or(Ok(AnyRing::rationals()), AnyRing::modulo)?;
        if let Some(n) = self.modulus.as_ref().filter(|_| !ring.is_field()) {
            let is_power = u64::try_from(n).is_ok_and(|n| primal::as_prime_power(n).is_some());
            let other =
                if is_power { format!("; it is not the field GF({n})") } else { String::new() };
            note(format_args!(
                "the modulus {n} is composite, so some numbers in {ring} have no inverse{other}"
            ));
        }
        Ok(ring)
    }
}

/// The modulus in JSON.
pub fn json_of(ring: &AnyRing) -> Value {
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
