//! What each command answers, and how it refuses.

use std::collections::HashSet;

use serde_json::json;

use crate::{Folder, Outcome};

#[test]
fn mul() {
    let folder = Folder::with(&[("a", "1 2\n3 4"), ("row", "1 -1"), ("wide", "1 2 3")]);
    let verified = folder.run("mul -p 7 a a --verify --threads 2");
    assert_eq!(verified.ok(), "0 3\n1 1\n");
    assert!(verified.stderr.starts_with("verified"));
    assert_eq!(
        folder.run("mul -p 7 a a --json").json(),
        json!({ "rows": 2, "cols": 2, "modulus": 7, "entries": [[0, 3], [1, 1]] })
    );
    assert_eq!(folder.run("mul -p 7 a row").ok(), "6\n6\n");
    assert_eq!(Outcome::of(&mut folder.command("mul -p 7 - a"), "[1, 1]").ok(), "4 6\n");
    folder.run("mul -p 7 a wide").assert_fails(2, "1 x 3");
    folder.run("mul -p 7 - -").assert_fails(2, "only one file");
    folder.run("mul -p 7 a absent").assert_fails(2, "cannot open absent");
}

#[test]
fn trsm_undoes_a_product_in_all_16_variants() {
    let full = [[2, 3, 5], [7, 11, 13], [17, 19, 23]];
    let x = "1 2 3\n4 5 6\n7 8 10\n";
    let folder = Folder::with(&[("full", &format!("{full:?}")), ("x", x)]);
    for variant in 0..16 {
        let [upper, right, transpose, unit] = [1, 2, 4, 8].map(|bit| variant & bit != 0);
        let entry = |i: usize, j: usize| match if transpose { (j, i) } else { (i, j) } {
            _ if unit && i == j => 1,
            (i, j) if i == j || (i < j) == upper => full[i][j],
            _ => 0,
        };
        let triangle = [0, 1, 2].map(|i| [0, 1, 2].map(|j| entry(i, j)));
        let product = if right { "mul -p 101 x - -o b" } else { "mul -p 101 - x -o b" };
        Outcome::of(&mut folder.command(product), &format!("{triangle:?}")).ok();
        let flags = [
            (upper, "--upper"),
            (!upper, "--lower"),
            (right, "--right"),
            (transpose, "--transpose"),
            (unit, "--unit"),
        ];
        let flags: Vec<_> = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
        assert_eq!(folder.run(&format!("trsm -p 101 full b --verify {}", flags.join(" "))).ok(), x);
    }
}

#[test]
fn trsm_finds_the_triangle() {
    let folder = Folder::with(&[
        ("upper", "2 1\n0 3"),
        ("lower", "2 0\n1 3"),
        ("full", "1 2\n3 4"),
        ("singular", "1 1\n0 7"),
        ("b", "4 6"),
    ]);
    assert_eq!(folder.run("trsm -p 7 upper b").ok(), "1\n2\n");
    assert_eq!(folder.run("trsm -p 7 lower b --transpose").ok(), "1\n2\n");
    assert_eq!(folder.run("trsm -p 7 lower b --right").ok(), "1 2\n");
    folder.run("trsm -p 7 full b").assert_fails(2, "--upper or --lower");
    folder.run("trsm -p 7 singular b").assert_fails(1, "row 2");
    folder.run("trsm -p 7 b b").assert_fails(2, "square");
}

#[test]
fn the_samples_are_read() {
    let run = |arguments| {
        let folder = Folder::with(&[]);
        let data = concat!(env!("CARGO_MANIFEST_DIR"), "/data");
        Outcome::of(folder.command(arguments).current_dir(data), "")
    };
    assert_eq!(run("trsm -p 65521 upper.txt rhs.csv").ok(), "1 0\n2 0\n3 0\n4 1\n");
    assert_eq!(run("convert hilbert.sms").ok(), "1 1/2 1/3\n1/2 1/3 1/4\n1/3 1/4 1/5\n");
    assert!(run("convert laplacian.mtx").ok().starts_with("1 -1 0 0\n-1 2 -1 0\n"));
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_how_to_get_it() {
    Folder::with(&[]).run("rank -p 7 a --mpi").assert_fails(2, "--features mpi");
}

#[test]
fn moduli() {
    let bounds = |p: &str| Folder::with(&[]).run(&format!("bounds --json -p {p}"));
    for (text, p) in [("2^31-1", 2147483647), ("10**9+7", 1000000007), ("15*2^27+1", 2013265921)] {
        assert_eq!(bounds(text).json()["modulus"], p);
    }
    for p in ["0", "1", "561", "3215031751", "-7"] {
        bounds(p).assert_fails(2, "not prime");
    }
    for p in ["2^61-1", "2^127-1", "9^999999999"] {
        bounds(p).assert_fails(2, "too large");
    }
    for p in ["seven", "7.0", "2^", "7+"] {
        bounds(p).assert_fails(2, "2^31-1");
    }
    let limits = bounds("94906249").json();
    assert_eq!((&limits["n_max"], &limits["k_max"]), (&json!(2), &json!(1)));
}

#[test]
fn random() {
    let run = |arguments: &str| Folder::with(&[]).run(&format!("random {arguments}"));
    assert_eq!(run("-p 65521 3 2 --seed 1").ok(), run("-p 65521 3 2 --seed 1").ok());
    assert_ne!(run("-p 65521 3 3").ok(), run("-p 65521 3 3").ok());
    run("-p 7 3 2 --rank 3").assert_fails(2, "cannot have rank 3");
    // Modulo 2, the rows of a matrix of rank r span 2^r vectors.
    for (rank, seed) in (0..=4).flat_map(|rank| (0..4).map(move |seed| (rank, seed))) {
        let mut span = HashSet::from([0]);
        for row in run(&format!("-p 2 5 4 --rank {rank} --seed {seed}")).ok().lines() {
            let row = u8::from_str_radix(&row.replace(' ', ""), 2).unwrap();
            span = span.iter().flat_map(|&vector| [vector, vector ^ row]).collect();
        }
        assert_eq!(span.len(), 1 << rank);
    }
}

#[test]
fn bench_and_info() {
    let folder = Folder::with(&[]);
    for operation in ["mul", "trsm"] {
        let timed = folder.run(&format!("bench {operation} -p 2 -n 9 --reps 2 --json")).json();
        assert!(timed["seconds"].as_f64().unwrap() > 0.0);
    }
    let with_kernel = |name| {
        Outcome::of(folder.command("info --json --threads 3").env("MODBLAS_KERNEL", name), "")
    };
    let info = with_kernel("portable").json();
    assert_eq!([&info["kernel"], &info["kernels"][0]], ["portable"; 2]);
    assert_eq!(info["threads"], 3);
    with_kernel("abacus").assert_fails(2, "no kernel \"abacus\"");
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let folder = Folder::with(&[]);
    let (help, script) = (folder.run("--help"), folder.run("completions bash"));
    let listed = help.ok().lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names: Vec<_> = names.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(names.contains(&"trsm"));
    for name in names.into_iter().filter(|&name| name != "help") {
        let help = folder.run(&format!("{name} --help"));
        let (options, example) = help.ok().split_once("Example").expect(name);
        assert!(options.contains("--json") && example.contains(&format!("modblas {name}")));
        assert!(script.ok().contains(&format!("modblas,{name})")), "{name}");
    }
}

#[test]
fn messages_fit_the_command() {
    let folder = Folder::with(&[("a", "1 1"), ("wide", "1 1 1"), ("zero", "0")]);
    folder.run("smith -p 7 a").assert_fails(2, "smith works over Z, and takes no -p; howell");
    folder.run("hermite a -q 4").assert_fails(2, "hermite works over Z, and takes no -q; howell");
    folder.run("bounds -p 2^127-1").assert_fails(2, "it must be below 2^52");
    for (a, words) in [
        ("zero", "the unknown can be chosen freely, and is 0"),
        ("a", "1 of the 2 unknowns can be chosen freely, and is 0"),
        ("wide", "2 of the 3 unknowns can be chosen freely, and are 0"),
    ] {
        let outcome = folder.run(&format!("solve -p 7 {a} zero"));
        assert!(outcome.stderr.contains(words), "{outcome:?}");
    }
}
