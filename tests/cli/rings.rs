//! Every dense command in every ring, and powers.

use serde_json::json;

use crate::Folder;

const WIDE: [&str; 6] = ["2^127-1", "2^1024-105", "2^61-1", "2^63+29", "2^64-2^32+1", "2^64-59"];

#[test]
fn every_dense_command_takes_a_prime_of_a_word_or_more() {
    let folder =
        Folder::with(&[("a", "-1 -2\n-3 -5"), ("u", "-1 -2\n0 -1"), ("s", "-1 -2\n-2 -4")]);
    for p in WIDE {
        // Each answer is the residue of the one over Q.
        for command in [
            "mul a a",
            "solve a u",
            "trsm u a",
            "inv a",
            "pow a -7",
            "rref s",
            "nullspace s",
            "charpoly a",
            "minpoly s",
            "det a",
            "rank s",
        ] {
            std::fs::write(folder.path("exact"), folder.run(command).ok()).unwrap();
            let outcome = folder.run(&format!("{command} -p {p} --verify"));
            assert_eq!(
                outcome.ok(),
                folder.run(&format!("convert -p {p} exact")).ok(),
                "{command}"
            );
            assert!(outcome.stderr.contains("verified"), "{outcome:?}");
        }
        folder.run(&format!("random -p {p} 40 50 --rank 17 -o r.json")).ok();
        assert_eq!(folder.run(&format!("lu -p {p} r.json --json --verify")).json()["rank"], 17);
        folder.run(&format!("bench mul -p {p} -n 20 --reps 1")).ok();
    }
}

#[test]
fn json_holds_what_a_double_would_round_as_text() {
    let folder = Folder::with(&[("a", "-1")]);
    let object = folder.run("det -p 2^64-59 a --json").json();
    assert_eq!(
        (&object["det"], &object["modulus"]),
        (&json!("18446744073709551556"), &json!("18446744073709551557"))
    );
}

#[test]
fn powers_of_any_size_and_sign() {
    let folder = Folder::with(&[("f", "1 1\n1 0"), ("s", "1 2\n2 4"), ("wide", "1 2 3")]);
    assert_eq!(folder.run("pow f 10").ok(), "89 55\n55 34\n");
    assert_eq!(folder.run("pow f -2").ok(), "1 -1\n-1 2\n");
    assert_eq!(folder.run("pow s 0").ok(), "1 0\n0 1\n");
    // The Fibonacci numbers have period 50 modulo 101.
    assert_eq!(folder.run("pow -p 101 f 10^30+10").ok(), "89 55\n55 34\n");
    assert_eq!(folder.run("pow f -10^30+10 -p 101").ok(), "89 55\n55 34\n");
    folder.run("pow s -1").assert_fails(1, "singular");
    folder.run("pow wide 2").assert_fails(2, "square");
    folder.run("pow f 1.5").assert_fails(2, "an integer");
    folder.run("pow f 10^30").assert_fails(2, "work modulo a prime");
}

#[test]
fn a_huge_power_over_q_is_refused_only_if_it_grows() {
    let folder = Folder::with(&[
        ("shear", "1 1\n0 1"),
        ("turn", "0 -1/3\n3 0"),
        ("nilpotent", "0 1e2000 0\n0 0 1e2000\n0 0 0"),
        ("half", "1/2"),
        ("no-trace", "0 2 0\n0 0 2\n2 0 0"),
    ]);
    assert_eq!(folder.run("pow shear 10^20").ok(), "1 100000000000000000000\n0 1\n");
    assert_eq!(folder.run("pow turn 2^2000").ok(), "1 0\n0 1\n");
    assert_eq!(folder.run("pow nilpotent 2^99").ok(), "0 0 0\n".repeat(3));
    for arguments in ["half 2^29", "half -2^2000", "no-trace 2^99"] {
        folder.run(&format!("pow {arguments}")).assert_fails(2, "the limit is 2^28");
    }
}

#[test]
fn modulo_two_rows_of_any_length_are_read_into_bits() {
    let folder = Folder::with(&[]);
    for cols in [63, 64, 65, 200] {
        let text = folder.run(&format!("random -p 2 70 {cols} --rank 31 --seed 1")).ok().to_owned();
        std::fs::write(folder.path("a.txt"), &text).unwrap();
        for format in ["digits", "npy", "alist", "mtx"] {
            folder.run(&format!("convert -p 2 a.txt --to {format} -o b")).ok();
            assert_eq!(folder.run(&format!("convert -p 2 b --from {format}")).ok(), text);
            assert_eq!(folder.run(&format!("rank -p 2 b --from {format} --verify")).ok(), "31\n");
        }
    }
}
