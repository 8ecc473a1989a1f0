//! Extension fields, and the files that name them.

use crate::Folder;

#[test]
fn the_field_of_aes_inverts_its_mixing_step() {
    let folder = Folder::with(&[("a", "2 3 1 1\n1 2 3 1\n1 1 2 3\n3 1 1 2")]);
    for poly in ["0x11b", "283", "x^8+x^4+x^3+x+1"] {
        let outcome = folder.run(&format!("inv -q 2^8 --poly {poly} a --verify"));
        assert!(outcome.ok().starts_with("14 11 13 9\n9 14 11 13\n"), "{outcome:?}");
    }
    assert_eq!(folder.run("det -q 4 a --json").json()["modulus"], "GF(2^2, x^2+x+1)");
    assert_eq!(folder.run("det -q 7 a --json").json(), folder.run("det -p 7 a --json").json());
}

#[test]
fn every_dense_command_takes_a_field() {
    let folder = Folder::with(&[("u", "2 3\n0 -1"), ("b", "1\n3")]);
    for q in ["4", "3^5", "2^127", "18446744073709551557^2"] {
        folder.run(&format!("random -q {q} 6 6 --rank 4 --seed 1 -o s.json")).ok();
        folder.run(&format!("random -q {q} 6 6 --rank 6 --seed 2 -o a.mtx")).ok();
        for command in [
            "mul a.mtx s.json",
            "solve a.mtx s.json",
            "trsm u b",
            "inv a.mtx",
            "pow a.mtx -5",
            "rref s.json",
            "howell s.json",
            "nullspace s.json --left",
            "nullspace s.json --count 1",
            "charpoly s.json",
            "minpoly a.mtx",
            "det a.mtx",
            "lu s.json",
        ] {
            let outcome = folder.run(&format!("{command} -q {q} --verify"));
            assert!(!outcome.ok().is_empty() && outcome.stderr.contains("verified"), "{outcome:?}");
            assert!(!outcome.stderr.contains("warning"), "{outcome:?}");
        }
        assert_eq!(folder.run(&format!("rank -q {q} s.json")).ok(), "4\n");
        folder.run(&format!("inv -q {q} s.json")).assert_fails(1, "over GF(");
        folder.run(&format!("bench lu -q {q} -n 3 --reps 1")).ok();
    }
}

#[test]
fn what_gives_no_field_or_no_element_is_refused() {
    let folder = Folder::with(&[
        ("a", "1 2\n3 4"),
        ("early", "1 1\n5 1"),
        ("half", "1/2"),
        ("long", "1e40"),
    ]);
    for (arguments, cause) in [
        ("det -q 4 early", "line 2, column 1: \"5\" is not an element"),
        ("det -q 4 --from digits early", "line 2, column 1: \"5\" is not an element"),
        ("det -q 4 a", "line 2, column 2: \"4\" is not an element of GF(2^2), which has 0 to 3"),
        ("det -q 9 half", "is not an element"),
        ("det -q 2^127 long", "is not an element"),
        ("det -q 12 a", "neither a prime nor a power"),
        ("det -q 1 a", "neither a prime nor a power"),
        ("det -q 2^128 a", "below 2^128"),
        ("det -q 2^4000 a", "below 2^128"),
        ("det -q 256 --poly 0x101 a", "x^8+1 is reducible"),
        ("det -q 256 --poly x^7+x+1 a", "needs degree 8"),
        ("det -q 256 --poly x^8+y a", "expected a polynomial"),
        ("det -q 7 --poly x+1 a", "has no polynomial"),
        ("det -p 2 --poly x^2+x+1 a", "cannot be used with"),
        ("det -p 2 -q 4 a", "cannot be used with"),
        ("solve -q 9 --integer a a", "cannot be used with"),
        ("rank -q 9 --method sparse a", "not over GF(3^2"),
        ("bench zdet -q 9 -n 2", "works over Z"),
        ("validate -q 9 --ops howell", "the operations are"),
        ("validate -q 2^67 -n 1 --exhaustive", "over GF(2^67"),
    ] {
        folder.run(arguments).assert_fails(2, cause);
    }
}

#[test]
fn files_over_fields_are_read_or_warned_of() {
    let folder = Folder::with(&[
        ("axe", "1 9 1 3\n087\n"),
        ("integers", "5 9 1 3\n4 -1 3\n"),
        ("gap", "[ [ 0*Z(2), Z(2)^0, Z(2^2), Z(2^2)^2, Z(2^4)^4, Z(16)^15 ] ]"),
        ("sage", "matrix(GF(9), [[4]])"),
        ("code", "%%MatrixMarket matrix array integer general\n% Field: GF(9)\n1 1\n1"),
    ]);
    for (arguments, matrix, warning) in [
        ("-q 9 axe", "0 8 7\n", ""),
        ("-q 9 integers", "1 2 0\n", ""),
        ("-q 16 gap", "0 1 6 7 3 1\n", ""),
        ("-q 9 --poly x^2+1 axe", "0 8 7\n", "leave out --poly"),
        ("-q 81 axe", "0 8 7\n", "use -q 9"),
        ("-p 9 axe", "0 8 7\n", "use -q 9"),
        ("-q 9 sage", "4\n", "multiples of 1"),
        ("-q 9 code", "1\n", "exponents"),
    ] {
        let outcome = folder.run(&format!("convert {arguments}"));
        assert_eq!(outcome.ok(), matrix);
        assert!(outcome.stderr.contains(warning), "{outcome:?}");
        assert_eq!(outcome.stderr.contains("warning:"), !warning.is_empty(), "{outcome:?}");
    }
    folder
        .run("convert -q 4 gap")
        .assert_fails(2, "is written in GF(2^4), which is no subfield of GF(2^2)");
    folder.run("convert -q 16 --poly 25 gap").assert_fails(2, "leave out --poly");
    folder.run("convert -p 2 gap").assert_fails(2, "use -q 2^2");
    folder.run("convert -q 9 --poly 10 axe --to meataxe").assert_fails(2, "Conway's");
    assert_eq!(
        folder.run("convert -q 9 axe --to meataxe").ok(),
        "matrix field=9 rows=1 cols=3\n087\n"
    );
    folder.run("convert -q 9 --poly 10 axe -o a.json").ok();
    assert!(folder.run("convert -q 9 a.json").stderr.contains("modulo \"x^2+1\""));
    assert_eq!(folder.run("convert -q 9 --poly 10 a.json").stderr, "");
}

#[test]
fn validation_covers_fields_and_replays_their_inputs() {
    let folder = Folder::with(&[("a.txt", "255 2\n3 254")]);
    let run = "validate -q 4,9 -n 1,6 --samples 3 --checkpoint run --json";
    let lines = folder.run(run).json()["lines"].clone();
    assert_eq!(lines[0]["modulus"], "GF(2^2, x^2+x+1)");
    assert_eq!(folder.run(run).json()["lines"], lines);
    folder.run(&run.replace("4,9", "4,27")).assert_fails(2, "of another run");
    folder.run("validate -q 256 --poly 283 --ops inverse --replay .").ok();
    folder.run("validate -q 18446744073709551557^2 --poly x^2+2 --ops pluq --replay .").ok();
    folder.run("validate -q 16 --ops inverse --replay .").assert_fails(2, "not an element");
}
