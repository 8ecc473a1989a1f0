//! The commands without `-p`.

use super::*;

const FILES: [(&str, &str); 5] = [
    ("a", "2 1\n-1 0.5"),
    ("b", "1 1/3"),
    ("low", "1 2 3\n2 4 6"),
    ("huge", "1e30"),
    ("vast", "1000000 1000000 M\n1 1 2\n5 7 1/2\n1000000 3 -1\n0 0 0\n"),
];

#[test]
fn every_command_is_exact_and_passes_its_check() {
    let folder = Folder::with(&FILES);
    for (command, answer) in [
        ("solve a b", "1/12\n5/6\n"),
        ("solve --left a b", "5/12 -1/6\n"),
        ("det a", "2\n"),
        ("det huge", "1000000000000000000000000000000\n"),
        ("rank low", "1\n"),
        ("rank vast", "3\n"),
        ("det vast", "0\n"),
        ("inv a", "1/4 -1/2\n1/2 1\n"),
        ("rref low", "1 2 3\n0 0 0\n"),
        ("rref --pivots vast", "1 3 7\n"),
        ("rref --transform low", "0 1/2\n1 -1/2\n"),
        ("nullspace low", "-2 1 0\n-3 0 1\n"),
        ("nullspace --left low", "-2 1\n"),
        ("charpoly a", "2 -5/2 1\n"),
        ("mul a b", "7/3\n-5/6\n"),
    ] {
        assert_eq!(folder.run(command).ok(), answer, "{command}");
        let verified = folder.run(&format!("{command} --verify"));
        assert!(verified.ok() == answer && verified.stderr.contains("verified"), "{verified:?}");
    }
}

#[test]
fn json_and_files_keep_fractions() {
    let folder = Folder::with(&FILES);
    assert_eq!(folder.run("det a --json").json(), serde_json::json!({"modulus": null, "det": "2"}));
    assert_eq!(folder.run("inv a --json").json()["entries"][1], serde_json::json!(["1/2", 1]));
    for name in ["x.mtx", "x.sms", "x.csv", "x.json"] {
        folder.run(&format!("inv a -o {name}")).ok();
        assert_eq!(folder.run(&format!("inv {name}")).ok(), "2 1\n-1 1/2\n");
    }
    folder.run("inv a -o x.npy").assert_fails(2, "not a 64-bit integer");
}

#[test]
fn missing_answers_and_bad_requests_are_named() {
    let folder = Folder::with(&FILES);
    folder.run("solve low b --verify").assert_fails(1, "inconsistent");
    folder.run("inv vast --verify").assert_fails(1, "its rank is 3");
    folder.run("det low").assert_fails(2, "2 x 3");
    folder.run("rank a --method wiedemann").assert_fails(2, "not over Q");
    assert!(folder.run("solve low low").stderr.contains("2 of the 3 unknowns"));
    let swollen = "1e100000 ".repeat(501);
    Outcome::of(&mut folder.command("rank -"), &swollen).assert_fails(2, "column 501");
}

#[test]
fn bench_times_the_integer_operations() {
    for operation in ["zsolve", "zdet", "zinv", "zcharpoly"] {
        let timed =
            Folder::with(&[]).run(&format!("bench {operation} -p 2^70 -n 8 --reps 1 --json"));
        assert!(timed.json()["seconds"].as_f64().unwrap() > 0.0);
    }
}
