use std::iter::once_with;

use modblas::front_end::check_room;
use modblas::{AnyMatrix, AnyPluq, AnyRing};
use serde_json::json;

use crate::common::Common;
use crate::failure::{Failure, Result};
use crate::modulus::{Modulus, json_of};
use crate::operand::Operand;
use crate::output::{Output, print};
use crate::progress;

/// Factor a matrix as P L U Q
#[derive(clap::Args)]
#[command(after_help = "Example:\n  modblas lu -p 65521 A.mtx --factor u -o U.npy")]
#[command(mut_arg("modulus", |it| it.help(crate::modulus::HELP)))]
pub struct Arguments {
    #[command(flatten)]
    modulus: Modulus,
    #[command(flatten)]
    operand: Operand,
    /// Write this factor alone [default: print all four]
    #[arg(long, ignore_case = true)]
    factor: Option<Factor>,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Factor {
    P,
    L,
    U,
    Q,
}

pub fn run(Arguments { modulus, operand, factor, output }: Arguments, common: &Common) -> Result {
    if factor.is_none() && output.is_chosen() {
        return Err(Failure::usage(
            "-o and --to take one matrix: choose it with --factor p, l, u or q",
        ));
    }
    let (ring, destination) = (modulus.ring()?, output.open(common)?);
    let (a, task) = operand.dense(&ring)?;
    let lu = progress::during("factoring", || a.pluq(&task))?;
    if let Some(factor) = factor {
        return destination.matrix(&factor.of(&lu, &ring)?);
    }
    if common.json {
        // Each index is held as a JSON value, and then as text.
        let ((rows, cols), each) = (lu.shape(), size_of::<serde_json::Value>() + 24);
        let bytes = (rows as f64 + cols as f64) * each as f64;
        check_room(bytes, format_args!("the order of {rows} rows and {cols} columns"))?;
        let from_one =
            |indices: Vec<usize>| indices.into_iter().map(|index| index + 1).collect::<Vec<_>>();
        let profile = |mut order: Vec<usize>| {
            order.truncate(lu.rank());
            order.sort_unstable();
            order
        };
        let start = json!({
            "modulus": json_of(&ring),
            "rank": lu.rank(),
            "row_order": from_one(lu.row_order()),
            "col_order": from_one(lu.col_order()),
            "row_rank_profile": from_one(profile(lu.row_order())),
            "col_rank_profile": from_one(profile(lu.col_order())),
        });
        // The factors are streamed into the object, as they may be large.
        print(format_args!("{},\"l\":", start.to_string().trim_end_matches('}')))?;
        destination.matrix(&lu.l()?)?;
        print(",\"u\":")?;
        output.open(common)?.matrix(&lu.u()?)?;
        return print("}\n");
    }
    for factor in [Factor::P, Factor::L, Factor::U, Factor::Q] {
        let matrix = factor.of(&lu, &ring)?;
        print(format_args!("# {factor:?}, {} x {}\n", matrix.shape().0, matrix.shape().1))?;
        output.open(common)?.matrix(&matrix)?;
    }
    Ok(())
}

impl Factor {
    fn of(self, lu: &AnyPluq, ring: &AnyRing) -> modblas::Result<AnyMatrix> {
        // The order is listed only once its matrix is known to fit.
        let permutation = |len, order: fn(&AnyPluq) -> Vec<usize>| {
            let ones =
                once_with(|| order(lu)).flatten().enumerate().map(|(k, index)| (k, index, 1));
            AnyMatrix::from_entries(ring, (len, len), ones, false)
        };
        match self {
            Self::P => permutation(lu.shape().0, AnyPluq::row_order)?.transpose(),
            Self::L => lu.l(),
            Self::U => lu.u(),
            Self::Q => permutation(lu.shape().1, AnyPluq::col_order),
        }
    }
}
