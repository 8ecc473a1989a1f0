//! The commands that follow from elimination, modulo a prime.

use serde_json::json;

use crate::Folder;

fn folder() -> Folder {
    Folder::with(&[
        ("regular", "0 1\n2 3\n"),
        ("singular", "0 0 0\n1 2 3\n2 4 1\n"),
        ("b", "1\n5\n"),
        ("reachable", "0\n1\n2\n"),
        ("unreachable", "1\n1\n2\n"),
        ("row", "1 2 3\n"),
        ("twice", "2 0\n0 2\n"),
    ])
}

#[test]
fn each_command_gives_its_answer_and_verifies_it() {
    let folder = folder();
    for (command, answer) in [
        ("solve regular b", "1\n1\n"),
        ("solve --left singular row", "0 1 0\n"),
        ("rank singular", "2\n"),
        ("det regular", "5\n"),
        ("det singular", "0\n"),
        ("inv regular", "2 4\n1 0\n"),
        ("rref singular", "1 2 0\n0 0 1\n0 0 0\n"),
        ("rref --pivots singular", "1 3\n"),
        ("rref --transform regular", "2 4\n1 0\n"),
        ("nullspace singular", "5 1 0\n"),
        ("nullspace --left singular", "1 0 0\n"),
        ("lu --factor u regular", "2 3\n0 1\n"),
        ("charpoly twice", "4 3 1\n"),
        ("minpoly twice", "5 1\n"),
    ] {
        let outcome = folder.run(&format!("{command} -p 7 --verify"));
        assert_eq!(outcome.ok(), answer, "{command}");
        assert!(outcome.stderr.contains("verified: a wrong answer"), "{command}");
    }
}

#[test]
fn solve_says_when_there_are_many_solutions_or_none() {
    let folder = folder();
    assert_eq!(folder.run("solve -p 7 regular b").stderr, "");
    let many = folder.run("solve -p 7 singular reachable");
    assert_eq!(many.ok(), "1\n0\n0\n");
    assert!(many.stderr.contains("not unique: 1 of the 3 unknowns"));
    for (command, cause) in
        [("solve singular unreachable", "inconsistent"), ("inv singular", "its rank is 2")]
    {
        let outcome = folder.run(&format!("{command} -p 7 --verify"));
        outcome.assert_fails(1, cause);
        assert!(outcome.stderr.contains("verified"));
    }
}

#[test]
fn misfits_and_composite_moduli_are_bad_input() {
    let folder = folder();
    folder.run("rank -p 6 regular").assert_fails(2, "not prime");
    folder.run("solve -p 7 singular b").assert_fails(2, "A is 3 x 3 and B is 2 x 1");
    for command in ["det", "inv", "charpoly", "minpoly"] {
        folder.run(&format!("{command} -p 7 row")).assert_fails(2, "this one is 1 x 3");
    }
    folder.run("lu -p 7 regular -o all.txt").assert_fails(2, "--factor");
}

#[test]
fn the_four_factors_multiply_to_the_matrix() {
    let folder = folder();
    for factor in ["p", "l", "u", "q"] {
        folder.run(&format!("lu -p 7 singular --factor {factor} -o {factor}.mtx")).ok();
    }
    folder.run("mul -p 7 p.mtx l.mtx -o left.mtx").ok();
    folder.run("mul -p 7 u.mtx q.mtx -o right.mtx").ok();
    assert_eq!(folder.run("mul -p 7 left.mtx right.mtx").ok(), "0 0 0\n1 2 3\n2 4 1\n");
    assert!(folder.run("lu -p 7 regular").ok().starts_with("# P, 2 x 2\n0 1\n1 0\n# L, 2 x 2\n"));

    let object = folder.run("lu -p 7 singular --json").json();
    assert_eq!(
        (&object["row_rank_profile"], &object["col_order"]),
        (&json!([2, 3]), &json!([1, 3, 2]))
    );
    assert_eq!(object["u"]["entries"], json!([[1, 3, 2], [0, 2, 0]]));
}

#[test]
fn benchmarks_of_elimination_report_seconds() {
    for operation in ["lu", "inv", "charpoly"] {
        let report = folder().run(&format!("bench {operation} -p 2 -n 9 --reps 1 --json")).json();
        assert!(report["seconds"].as_f64().unwrap() > 0.0);
    }
}
