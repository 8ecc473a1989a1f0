use modblas::blas::Plan;
use modblas::bounds::{self, F64_BITS};
use modblas::front_end::parse_modulus;
use modblas::{BigUint, Field};
use serde_json::json;

use crate::common::Common;
use crate::failure::{Failure, Result};
use crate::modulus;
use crate::output::report;

/// Show how long reduction can be delayed modulo P, and how a product is planned
#[derive(clap::Args)]
#[command(after_help = "Example:\n  modblas bounds -p 65521")]
pub struct Arguments {
    #[arg(short = 'p', long, value_name = "P", help = modulus::HELP, value_parser = parse_modulus, allow_negative_numbers = true)]
    modulus: BigUint,
    /// Show the plan for a product of N x N matrices
    #[arg(short, value_name = "N", default_value_t = 2048)]
    n: usize,
}

pub fn run(Arguments { modulus, n }: Arguments, common: &Common) -> Result {
    let Ok(word) = u64::try_from(&modulus) else {
        let bits = Field::MODULUS_LIMIT.ilog2();
        return Err(Failure::usage(format!(
            "the modulus {modulus} is too large: it must be below 2^{bits}"
        )));
    };
    let field = Field::new(word)?;
    let p = field.modulus();
    let (n_max, n_centred) = (bounds::n_max(p, F64_BITS), bounds::n_max_centred(p, F64_BITS));
    let (k_max, k_centred) = (bounds::k_max(p, F64_BITS), bounds::k_max_centred(p, F64_BITS));
    let plan = Plan::new(field, n, n, n);
    let in_bits = if p == 2 {
        "\n\nThe commands hold p = 2 in bits instead, which need no delay."
    } else {
        ""
    };
    let words = format!(
        "p = {p}\n\
         n_max = {n_max} ({n_centred} centred): rows of a unit triangle that f64 solves with one reduction\n\
         k_max = {k_max} ({k_centred} centred): products that f64 sums with one reduction\n\n\
         In a {n} x {n} product:\n{plan}{in_bits}"
    );
    let object = json!({
        "modulus": p,
        "n_max": n_max,
        "k_max": k_max,
        "n_max_centred": n_centred,
        "k_max_centred": k_centred,
        "plan": {
            "n": n,
            "kernel": field.kernel().name(),
            "lane": plan.lane().to_string(),
            "digits": plan.digits(),
            "delay": plan.delay(),
            "winograd_levels": plan.winograd_levels(),
        },
    });
    report(common, words, object)
}
