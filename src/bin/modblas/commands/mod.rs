//! The commands. A new one is a file here with `Arguments` and `run`, and a line in each list.

mod bench;
mod bounds;
mod certify;
mod charpoly;
mod completions;
mod convert;
mod det;
mod hermite;
mod howell;
mod info;
mod inv;
mod ll;
mod lu;
mod minpoly;
mod mul;
mod nullspace;
mod pow;
mod random;
mod rank;
mod real;
mod rref;
mod smith;
mod solve;
mod trsm;
mod validate;

use crate::common::Common;
use crate::failure::Result;

macro_rules! commands {
    ($($name:ident in $file:ident,)*) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($name($file::Arguments),)*
        }

        impl Command {
            pub fn run(self, common: &Common) -> Result {
                match self {
                    $(Self::$name(arguments) => $file::run(arguments, common),)*
                }
            }
        }
    };
}

// In the order of the help.
commands! {
    Solve in solve,
    Rank in rank,
    Det in det,
    Inv in inv,
    Rref in rref,
    Nullspace in nullspace,
    Lu in lu,
    Howell in howell,
    Hermite in hermite,
    Smith in smith,
    Charpoly in charpoly,
    Minpoly in minpoly,
    Mul in mul,
    Pow in pow,
    Trsm in trsm,
    Real in real,
    Random in random,
    Convert in convert,
    Bounds in bounds,
    Validate in validate,
    Certify in certify,
    Ll in ll,
    Bench in bench,
    Info in info,
    Completions in completions,
}

#[cfg(feature = "mpi")]
impl Command {
    pub fn run_on(self, cluster: &crate::cluster::Cluster<'_>, common: &Common) -> Result {
        match self {
            Self::Solve(arguments) => solve::run_on(cluster, arguments),
            Self::Rank(arguments) => rank::run_on(cluster, arguments, common),
            Self::Det(arguments) => det::run_on(cluster, arguments, common),
            Self::Charpoly(arguments) => charpoly::run_on(cluster, arguments),
            Self::Rref(arguments) => rref::run_on(cluster, arguments),
            Self::Nullspace(arguments) => nullspace::run_on(cluster, arguments),
            Self::Mul(arguments) => mul::run_on(cluster, arguments),
            Self::Validate(arguments) => validate::run_on(cluster, arguments, common),
            Self::Bench(arguments) => bench::run_on(cluster, arguments, common),
            _ => Err(crate::failure::Failure::usage(
                "--mpi works with mul, solve, rank, det, rref, nullspace, charpoly, validate and bench",
            )),
        }
    }
}
