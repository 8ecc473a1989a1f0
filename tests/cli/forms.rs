//! Composite moduli, and the forms over Z.

use super::Folder;

fn folder() -> Folder {
    Folder::with(&[
        ("hill", "2 13\n13 2"),
        ("upper", "2 1\n0 3"),
        ("row", "2 1 1"),
        ("tall", "2 4\n3 1\n5 5"),
        ("b", "1\n2"),
        ("one", "1"),
        ("half", "1 1/2"),
    ])
}

#[test]
fn each_command_answers_and_verifies() {
    let folder = folder();
    for (arguments, expected) in [
        ("inv -p 26 hill", "20 13\n13 20\n"),
        ("pow -p 26 hill -1", "20 13\n13 20\n"),
        ("det -p 26 hill", "17\n"),
        ("charpoly -p 2^32 hill", "4294967131 4294967292 1\n"),
        ("mul -p 2^64-1 hill b", "28\n17\n"),
        ("solve -p 26 hill b", "20\n1\n"),
        ("trsm -p 25 upper b", "21\n9\n"),
        ("trsm -p 6 --unit upper b", "5\n2\n"),
        ("nullspace -p 6 upper", "1 4\n"),
        ("howell -p 4 row", "2 1 1\n0 2 2\n"),
        ("howell -p 5 tall", "1 2\n"),
        ("hermite tall", "1 7\n0 10\n0 0\n"),
        ("hermite --transform tall", "0 -3 2\n0 -5 3\n1 1 -1\n"),
        ("smith tall", "1 1\n10 1\n"),
        ("smith --factor s tall", "1 0\n0 10\n0 0\n"),
        ("solve --integer row one", "0\n0\n1\n"),
        ("solve --integer half one", "1\n0\n"),
        ("nullspace --integer row", "1 0 -2\n0 1 -1\n"),
        ("nullspace --integer --left tall", "1 1 -1\n"),
    ] {
        let outcome = folder.run(&format!("{arguments} --verify"));
        assert_eq!(outcome.ok(), expected, "{arguments}");
        assert!(outcome.stderr.contains("verified"), "{outcome:?}");
    }
    for command in ["smith --factor u tall -o u", "smith --factor v tall -o v", "mul u tall -o ua"]
    {
        folder.run(command).ok();
    }
    assert_eq!(folder.run("mul ua v").ok(), "1 0\n0 10\n0 0\n");
    assert!(folder.run("det -p 256 hill").stderr.contains("for the field GF(256), use -q 256"));
    assert!(folder.run("validate -p 6,8 -n 1,5 --ops howell,hermite,smith,gemm,trsm").status == 0);
}

#[test]
fn refusals_name_their_cause() {
    let folder = folder();
    for (arguments, status, words) in [
        ("inv -p 6 upper --verify", 1, "its determinant 0 has no inverse"),
        ("trsm -p 4 upper b", 1, "the 2 on its diagonal in row 1"),
        ("solve -p 6 upper b --verify", 1, "inconsistent modulo 6"),
        ("solve --integer upper b --verify", 1, "no integer solution"),
        ("rank -p 6 hill", 2, "howell"),
        ("rref -p 6 hill", 2, "howell"),
        ("lu -p 6 hill", 2, "howell"),
        ("minpoly -p 6 hill", 2, "howell"),
        ("random -p 6 2 2 --rank 1", 2, "not prime"),
        ("det -p 6 hill --method sparse", 2, "modulo a prime"),
        ("howell -p 6 half", 2, "shares a factor with 6"),
        ("howell hill", 2, "hermite"),
        ("howell -p 1 hill", 2, "at least 2"),
        ("howell -p 2^64 hill", 2, "from 2^64 on"),
        ("smith half", 2, "row 1, column 2"),
        ("solve --integer -p 7 hill b", 2, "cannot be used with"),
    ] {
        let outcome = folder.run(arguments);
        assert!(
            outcome.status == status && outcome.stderr.contains(words),
            "{arguments}: {outcome:?}"
        );
    }
}
