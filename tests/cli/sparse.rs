//! The commands on sparse files, and `--method`.

use super::*;

/// The Laplacian of a cycle, which has rank `order` - 1 modulo any prime that does not divide it.
fn cycle(order: usize) -> String {
    let row = |i: usize| format!("{0} {0} 2\n{0} {1} -1\n{1} {0} -1\n", i + 1, (i + 1) % order + 1);
    format!("{order} {order} M\n{}0 0 0\n", (0..order).map(row).collect::<String>())
}

#[test]
fn every_method_gives_the_dense_answer() {
    let (even, odd) =
        (format!("1\n-1\n{}", "0\n".repeat(299)), format!("1\n{}", "0\n".repeat(300)));
    let folder = Folder::with(&[("a", &cycle(301)), ("even", &even), ("odd", &odd)]);
    for command in [
        "rank a",
        "det a",
        "rref a",
        "rref --pivots a",
        "nullspace --left a",
        "solve a even",
        "solve --left a even",
    ] {
        let run = |method| folder.run(&format!("{command} -p 3 --method {method}"));
        let dense = run("dense");
        assert!(!dense.stderr.contains("--seed"));
        for method in ["auto", "auto --verify", "sparse --seed 5"] {
            let found = run(method);
            assert_eq!(found.ok(), dense.ok(), "{command} {method}");
            assert_eq!(
                found.stderr.contains("2^-64\n") && found.stderr.contains("--seed"),
                command != "det a"
            );
        }
    }
    assert_eq!(folder.run("rank -p 2 --method wiedemann a").ok(), "300\n");
    folder.run("solve -p 2 --method wiedemann a even -o x").ok();
    assert_eq!(folder.run("mul -p 2 a x --verify").ok(), folder.run("convert -p 2 even").ok());
    for method in ["sparse", "wiedemann"] {
        folder
            .run(&format!("solve -p 3 --method {method} --verify a odd"))
            .assert_fails(1, "inconsistent");
    }
    folder.run("det -p 3 --method wiedemann a").assert_fails(2, "no determinants");
}

#[test]
fn huge_shapes_are_never_made_dense() {
    let vast = "1000000 1000000 M\n1 1 2\n5 7 1\n1000000 3 -1\n0 0 0\n";
    let folder = Folder::with(&[("vast", vast), ("wide", "1 100000 M\n1 5 1\n0 0 0\n")]);
    assert_eq!(folder.run("rank -p 7 --verify vast").ok(), "3\n");
    let row = Folder::with(&[("a", "1 60000 M\n1 1 2\n1 2 1\n0 0 0\n")]);
    let vectors = row.run("nullspace -p 7 --count 2 a --to sms --verify");
    assert_eq!(vectors.ok(), "2 60000 M\n1 1 3\n1 2 1\n2 3 1\n0 0 0\n");
    folder.run("inv -p 7 vast").assert_fails(2, "can stay sparse");
    folder.run("rank -p 7 --method dense vast").assert_fails(2, "GiB");
    for modulus in ["-p 7", ""] {
        folder.run(&format!("nullspace {modulus} wide")).assert_fails(2, "write it as mtx or sms");
        let written = folder.run(&format!("nullspace {modulus} wide --to sms"));
        assert_eq!(written.ok().lines().count(), 100_001);
    }
}

#[test]
fn sparse_methods_work_over_q_and_modulo_a_word() {
    let side = format!("1\n-1\n{}", "0\n".repeat(299));
    let folder = Folder::with(&[("a", &cycle(301)), ("b", &side)]);
    for ring in ["", "-p 2^64-59"] {
        for command in
            ["rank a", "det a", "rref a", "nullspace a", "nullspace --count 3 a", "solve a b"]
        {
            let run = |method| folder.run(&format!("{command} {ring} --method {method}"));
            assert_eq!(run("auto --verify").ok(), run("dense").ok(), "{command} {ring}");
        }
        assert_eq!(
            folder.run(&format!("mul {ring} a a --verify --to sms")).ok().lines().count(),
            5 * 301 + 2
        );
    }
    assert_eq!(folder.run("smith a").ok(), "1 299\n301 1\n");
    folder.run("rank --method wiedemann a").assert_fails(2, "not over Q");
}

#[test]
fn a_checkpoint_serves_only_its_own_run() {
    let folder = Folder::with(&[("other", "1 2\n3 4\n")]);
    folder.run("random -p 7 70 75 --seed 1 -o a").ok();
    let run = |options: &str| folder.run(&format!("nullspace --count 2 a {options}"));
    let first = run("-p 7 --checkpoint state");
    // Without a seed, only the file can make these the same.
    assert_eq!(
        (first.ok(), &first.stderr),
        (run("-p 7 --checkpoint state").ok(), &run("-p 7 --checkpoint state").stderr)
    );
    run("-p 5 --checkpoint state").assert_fails(2, "another matrix or modulus");
    run("-p 7 --checkpoint state --seed 0").assert_fails(2, "is for the seed");
    run("-p 7 --checkpoint state --method dense").assert_fails(2, "only block Wiedemann");
    run("--checkpoint state").assert_fails(2, "not over Q");
    run("-p 7 --checkpoint absent/state").assert_fails(2, "cannot write the checkpoint");
    run("-p 7 --checkpoint other").assert_fails(2, "no checkpoint");
    assert_eq!(std::fs::read(folder.path("other")).unwrap(), b"1 2\n3 4\n");

    let whole = std::fs::read(folder.path("state")).unwrap();
    let changed = |at: usize, byte: u8| [&whole[..at], &[byte], &whole[at + 1..]].concat();
    for (bytes, words) in [
        (whole[..whole.len() - 9].to_vec(), "damaged"),
        (changed(99, !whole[99]), "damaged"),
        (changed(29, b'2'), "later version"),
    ] {
        std::fs::write(folder.path("state"), bytes).unwrap();
        run("-p 7 --checkpoint state").assert_fails(2, words);
    }
}

/// A pass is found by a digest of its inputs, so this fails if pruning or the random numbers change.
#[test]
fn a_checkpoint_of_version_1_keeps_its_work() {
    let (folder, saved) = (Folder::with(&[]), include_bytes!("checkpoints/wiedemann-1"));
    std::fs::write(folder.path("state"), saved).unwrap();
    folder.run("random -p 65521 40 42 --seed 1 -o a").ok();
    assert_eq!(folder.run("rank -p 65521 a --checkpoint state").ok(), "40\n");
    assert!(std::fs::read(folder.path("state")).unwrap() == saved, "a pass was run again");
}
