//! That validation covers what it says, passes the right code, and catches wrong code.

use std::collections::HashSet;

use super::inputs::Inputs;
use super::listing::primes_at_the_bounds;
use super::narrow::{Model, Narrow};
use super::record::checksum;
use super::subject::Subject;
use super::*;
use crate::bounds::{self, F64_BITS};
use crate::kernel::Arithmetic;
use crate::stress::PRIMES;
use crate::{ErrorKind, ExtensionField, Field, Kernel, Matrix};

fn options(primes: &[u64], sizes: &[usize], operations: &[Operation]) -> Options {
    let (primes, sizes, operations) = (primes.to_vec(), sizes.to_vec(), operations.to_vec());
    Options { primes, sizes, operations, ..Options::default() }
}

fn narrow(bits: u32, p: u64, n: usize, operation: Operation) -> Options {
    Options { precision: Some(bits), ..options(&[p], &[n], &[operation]) }
}

fn run(options: &Options) -> Result<Vec<Tally>, Mismatch> {
    let sweep = Sweep::new(options).unwrap();
    let mut record = Record::new(&sweep);
    sweep.run(&mut record, |_| {})?;
    for (line, tally) in sweep.lines().iter().zip(record.tallies()) {
        assert!(tally.cases == line.cases() || options.shard.1 > 1, "{line:?}");
    }
    Ok(record.tallies().to_vec())
}

/// Asserts that a run fails, that its input fails again, and that it passes with the right delays.
#[track_caller]
fn assert_caught(options: &Options, words: &str) {
    let mismatch = run(options).unwrap_err();
    assert!(mismatch.to_string().contains(words), "{mismatch}");
    let again = |options| replay(options, mismatch.operation(), mismatch.operands());
    assert_eq!(again(options).unwrap_err().kind(), ErrorKind::CheckFailed);
    again(&Options { n_max: None, k_max: None, ..options.clone() }).unwrap();
}

#[test]
fn every_operation_passes_on_all_tiny_inputs() {
    let cases = |p, n| run(&options(&[p], &[n], &[])).unwrap().into_iter().map(|it| it.cases);
    assert!(cases(3, 2).eq([27, 243, 729, 81, 729, 81]));
    assert!(cases(2, 3).eq([64, 512, 4096, 512, 4096, 512]));
    assert!(cases(5, 0).eq([1; 6]));
}

#[test]
fn every_operation_passes_on_samples() {
    let options = Options { samples: Some(12), ..options(&[3, 94906297], &[7], &[]) };
    assert!(
        run(&options).unwrap().iter().map(|it| it.cases).eq([228, 228, 228, 12, 228, 12].repeat(2))
    );
}

#[test]
fn every_operation_passes_on_primes_that_fill_a_word() {
    let options =
        Options { samples: Some(4), ..options(&[(1 << 63) + 29, u64::MAX - 58], &[7], &[]) };
    assert_eq!(run(&options).unwrap().len(), 12);
}

#[test]
fn fields_beyond_a_word_pass_and_keep_their_mismatches_whole() {
    let field = ExtensionField::with_polynomial(u64::MAX - 58, &[2, 0, 1]).unwrap();
    let kernels = Vec::from_iter(Kernel::available().last());
    let options =
        Options { fields: vec![field], kernels, samples: Some(8), ..options(&[], &[2], &[]) };
    assert_eq!(run(&options).unwrap().len(), 6);
    // Sample 7 is all q - 1, which is beyond `i128`.
    let inputs =
        Inputs { field: Some(field), ..Inputs::new(Operation::Pluq, u64::MAX - 58, (1, 1)) };
    let (a, b) = inputs.nth_sample(field, 1, 7);
    let subject = &Subject::few(inputs.p, &options)[0];
    let mismatch = Mismatch::of_case(Operation::Pluq, [&a, &b], subject, vec![], Ok(vec![]));
    assert_eq!(mismatch.tables().next().unwrap().1, [[u128::from(inputs.p).pow(2) - 1]]);
    assert_eq!((mismatch.modulus(), mismatch.extension_field()), (inputs.p, Some(field)));
}

#[test]
fn the_edges_of_words_and_tiles_pass() {
    let options = options(&[2], &[], &[]).checked().unwrap();
    for line in [Operation::Gemm, Operation::Trsm].map(Line::of_edges) {
        let cases = (0..line.units()).map(|unit| line.run(unit, &options).unwrap().cases);
        assert_eq!(cases.sum::<u64>(), line.cases());
    }
}

#[test]
fn enumeration_meets_each_input_once() {
    let field = Field::new(3).unwrap();
    let distinct =
        |all: Vec<Matrix>| all.iter().map(Matrix::to_string).collect::<HashSet<_>>().len();
    for (operation, count) in
        [(Operation::Trsm, 27), (Operation::TrsmNonUnit, 729), (Operation::Solve, 19683)]
    {
        let inputs = Inputs::new(operation, 3, (3, 3));
        assert_eq!(inputs.counts(), Some((count, 27)));
        assert_eq!(
            distinct((0..count).map(|i| inputs.nth_matrix(field, i)).collect()),
            count as usize
        );
        let block = inputs.nth_vectors(field, 0, 27);
        let columns: Vec<Matrix> = (0..27).map(|j| block.submatrix(.., j..=j).unwrap()).collect();
        assert_eq!(columns[20], inputs.nth_vectors(field, 20, 1));
        assert_eq!(distinct(columns), 27);
    }
}

#[test]
fn the_model_rounds_like_f32_and_notes_only_what_must_be_exact() {
    let model = &Model::new(f32::MANTISSA_DIGITS);
    for a in (1..2000).map(|i| (i * 8387) as f32) {
        for b in [3.0, -5.0, 1.0 / 7.0, 16777215.0_f32] {
            assert_eq!(model.rounded_mul(a.into(), b.into()), f64::from(a * b));
        }
    }
    assert_eq!((model.add(16777215.0, 1.0), model.check_exact()), (16777216.0, Ok(())));
    let inexact: [fn(&Model) -> f64; 5] = [
        |model| model.add(16.0, 1.0),
        |model| model.add(2_f64.powi(60), 1.0),
        |model| model.mul_add(3.0, 7.0, -5.0),
        |model| model.fused_sub_mul(2.0, 3.0, 7.0),
        |model| model.constant(17.0),
    ];
    for operation in inexact {
        let model = Model::new(4);
        operation(&model);
        assert!(model.check_exact().is_err());
    }
}

#[test]
fn narrow_precisions_pass_at_their_bounds() {
    for bits in [4, 5, 6, 8, 11] {
        run(&Options { precision: Some(bits), ..Options::default() }).unwrap();
    }
    // The last primes with n_max = 2 and with k_max = 1, and the last one of all.
    let edges = options(&[4093, 4099, 8388593], &[1, 2, 9], &[Operation::Trsm, Operation::Gemm]);
    run(&Options { precision: Some(24), ..edges }).unwrap();
    // 15 products of ones and a residue land on 2^4 itself.
    assert_eq!(run(&narrow(4, 2, 15, Operation::Gemm)).unwrap()[0].peak, 16);
    assert_eq!(
        run(&narrow(5, 3, 4, Operation::Trsm)).unwrap()[0],
        Tally { cases: 59049, peak: 24 }
    );
}

#[test]
fn a_cut_off_that_is_too_large_is_caught() {
    assert_eq!(bounds::n_max(5, 5), 2);
    assert_caught(&Options { n_max: Some(3), ..narrow(5, 5, 3, Operation::Trsm) }, "inexact");
    let engine = options(&[65521], &[4], &[Operation::Trsm]);
    assert_caught(&Options { n_max: Some(4), ..engine }, "of the answer is");
}

#[test]
fn an_update_with_no_k_max_is_caught() {
    let unbounded = |options| Options { k_max: Some(u32::MAX), ..options };
    assert_caught(&unbounded(narrow(8, 13, 9, Operation::Trsm)), "inexact");
    assert_caught(&unbounded(narrow(6, 7, 3, Operation::Gemm)), "inexact");
    assert_caught(&unbounded(options(&[94906249], &[3], &[Operation::Trsm])), "of the answer is");
    // One term too many is enough, and so is leaving the loose path.
    assert_caught(&Options { k_max: Some(16), ..narrow(4, 2, 16, Operation::Gemm) }, "17 needs");
    assert_caught(&Options { k_max: Some(1), ..narrow(5, 13, 2, Operation::Trsm) }, "inexact");
}

#[test]
fn every_operation_of_the_engine_can_fail() {
    for operation in ["trsm-nonunit", "gemm", "pluq", "solve", "inverse"] {
        let options = options(&[2147483647], &[12], &[operation.parse().unwrap()]);
        assert_caught(&Options { k_max: Some(100), ..options }, operation);
    }
    let (right, wrong) = (Options::default(), Options { k_max: Some(3), ..Options::default() });
    for (options, passes) in [(right, true), (wrong, false)] {
        let line = Line::of_delays(94906249, &options).unwrap();
        assert_eq!((0..line.units()).all(|unit| line.run(unit, &options).is_ok()), passes);
    }
}

#[test]
fn a_dropped_reduction_is_caught() {
    for operation in [Operation::Trsm, Operation::Gemm, Operation::Reduce] {
        let options = narrow(12, 3, 3, operation);
        // Every quotient is then zero, so no multiple of p is ever taken off.
        let mut dropping = Narrow::new(3, 12, &options);
        dropping.reciprocal = 0.0;
        let sweep = Sweep::new(&options).unwrap();
        let mismatch =
            sweep.lines()[0].run_on(0, &options, &[Subject::Narrow(dropping)]).unwrap_err();
        assert!(mismatch.to_string().contains(", not "), "{mismatch}");
        sweep.run_unit(0).unwrap();
    }
}

#[test]
fn shards_add_up_to_the_run() {
    let whole = Options { precision: Some(5), ..options(&[2, 3], &[2, 4], &[]) };
    let mut left: Vec<u64> = run(&whole).unwrap().iter().map(|tally| tally.cases).collect();
    for shard in 1..=3 {
        let tallies = run(&Options { shard: (shard, 3), ..whole.clone() }).unwrap();
        assert!(tallies.iter().any(|tally| tally.cases > 0));
        left.iter_mut().zip(tallies).for_each(|(left, tally)| *left -= tally.cases);
    }
    assert!(left.iter().all(|&left| left == 0));
    assert_eq!(Sweep::new(&Options { shard: (u64::MAX, u64::MAX), ..whole }).unwrap().units(), 0);
}

#[test]
fn a_record_resumes_with_just_the_units_that_it_lacks() {
    let sweep =
        Sweep::new(&Options { precision: Some(5), ..options(&[2, 3], &[1, 2, 3], &[]) }).unwrap();
    let (mut record, mut whole) = (Record::new(&sweep), Record::new(&sweep));
    for unit in [5, 1, 3, 2, 2, 9] {
        record.add(&sweep, unit, sweep.run_unit(unit).unwrap());
    }
    let mut resumed = Record::resume(&sweep, &record.checkpoint()).unwrap();
    assert!(resumed == record && resumed.pending(11).eq([0, 4, 6, 7, 8, 10]));
    let mut calls = 0;
    sweep.run(&mut resumed, |_| calls += 1).unwrap();
    sweep.run(&mut whole, |_| {}).unwrap();
    assert_eq!((calls, resumed), (sweep.units() - 5, whole));
}

/// Version 1 as it was first written. If this fails, released checkpoints no longer resume.
const CHECKPOINT: &str = "modblas validate checkpoint 1\nprimes 5\nsizes 4\n\
    operations trsm,trsm-nonunit,gemm,pluq,solve,inverse\nprecision default\nexhaustive false\n\
    samples 1000\nseed 1\nshard 1/1\nkernels portable\nn_max default\nk_max default\nlines 6\n\
    units 185\ndone 0 2\ntally 0 123750 0\n";

#[test]
fn checkpoints_of_version_1_open_and_damaged_ones_do_not() {
    let kernels = Kernel::available().take(1).collect();
    let options = Options { kernels, samples: Some(1000), ..options(&[5], &[4], &[]) };
    let sweep = Sweep::new(&options).unwrap();
    let mut record = Record::new(&sweep);
    (0..2).for_each(|unit| record.add(&sweep, unit, sweep.run_unit(unit).unwrap()));
    let sealed = |body: &str| format!("{body}crc32 {}\n", checksum(body));
    assert_eq!(checksum("123456789"), "cbf43926");
    assert_eq!(record.checkpoint(), sealed(CHECKPOINT));
    assert_eq!(Record::resume(&sweep, &sealed(CHECKPOINT)).unwrap(), record);

    let refusal = |text: &str| Record::resume(&sweep, text).unwrap_err().to_string();
    let text = sealed(CHECKPOINT);
    let edited = format!("\u{feff}{}", text.replace('\n', " \r\n"));
    assert_eq!(Record::resume(&sweep, &edited).unwrap(), record);
    (0..text.len() - 1).for_each(|len| drop(refusal(&text[..len])));
    assert!(refusal(&text.replace("done 0 2", "done 0 3")).contains("checksum"));
    for (old, new, words) in [
        ("checkpoint 1", "checkpoint 2", "version 2"),
        ("seed 1", "seed 2", "\"seed 2\" where this one has \"seed 1\""),
        ("done 0 2", "done 0 99999", "line 15"),
        ("done 0 2", "done 0 2\ndone 1 3", "line 16"),
        ("tally 0", "tally 6", "line 16"),
    ] {
        assert!(refusal(&sealed(&CHECKPOINT.replace(old, new))).contains(words), "{new}");
    }
}

/// With `MODBLAS_REGENERATE=1` it writes the table anew.
#[test]
fn the_table_of_bounds_is_current() {
    let small = (2..100).filter(|&p| primal::is_prime(p));
    let mut primes: Vec<u64> = small.chain(PRIMES).chain(primes_at_the_bounds(F64_BITS)).collect();
    super::options::sort_once(&mut primes);
    let mut table = String::from("p,n_max,k_max,n_max_centred,k_max_centred\n");
    for p in primes {
        let (n, n_centred) = (bounds::n_max(p, F64_BITS), bounds::n_max_centred(p, F64_BITS));
        let (k, k_centred) = (bounds::k_max(p, F64_BITS), bounds::k_max_centred(p, F64_BITS));
        table += &format!("{p},{n},{k},{n_centred},{k_centred}\n");
    }
    for row in ["2,54,", "3,34,", "7,19,", "9739,4,", "9743,3,", "94906249,2,1,", "94906297,1,0,"] {
        assert!(table.contains(&format!("\n{row}")), "{row}");
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/data/bounds.csv");
    if std::env::var_os("MODBLAS_REGENERATE").is_some() {
        std::fs::write(path, &table).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"), table);
}
