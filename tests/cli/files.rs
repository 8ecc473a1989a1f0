//! Input and output files, pipes, and failures on the way.

use std::fs;

use crate::{Folder, Outcome};

#[test]
fn the_extension_picks_the_format() {
    let folder = Folder::with(&[("a", "1 -1")]);
    for (name, start) in [
        ("b.CSV", &b"1,6\n"[..]),
        ("b.mtx", b"%%MatrixMarket"),
        ("b.sms", b"1 2 M"),
        ("b.npy", b"\x93NUMPY"),
        ("b.npz", b"PK"),
        ("b.json", b"{"),
        ("b.mtx.gz", b"\x1f\x8b"),
        ("b.other", b"1 6\n"),
    ] {
        assert_eq!(folder.run(&format!("convert -p 7 a -o {name}")).ok(), "");
        assert!(fs::read(folder.path(name)).unwrap().starts_with(start), "{name}");
        assert_eq!(folder.run(&format!("convert {name}")).ok(), "1 6\n");
    }
    assert_eq!(folder.run("convert a -o a --to csv --json").json()["format"], "csv");
    assert_eq!(fs::read(folder.path("a")).unwrap(), b"1,-1\n");
}

#[test]
fn convert_transposes() {
    let huge = "3 4000000000 M\n1 4000000000 -1\n3 1 2\n0 0 0\n";
    let folder = Folder::with(&[("a", "1 2 3\n0 1 0"), ("huge", huge)]);
    for ring in ["", "-p 7", "-p 12", "-p 2^127-1", "-q 4"] {
        assert_eq!(folder.run(&format!("convert --transpose a {ring}")).ok(), "1 0\n2 1\n3 0\n");
    }
    for (ring, last) in [("", -1), ("-p 7", 6)] {
        let turned = format!("4000000000 3 M\n1 3 2\n4000000000 1 {last}\n0 0 0\n");
        assert_eq!(folder.run(&format!("convert --transpose huge --to sms {ring}")).ok(), turned);
    }
}

#[test]
fn from_names_a_format_for_each_file() {
    let folder = Folder::with(&[("a", "2 2 1\n1 2 5"), ("b", "1\n1")]);
    assert_eq!(folder.run("mul -p 7 a b --from triplets,auto").ok(), "5\n0\n");
    folder.run("convert a --from excel").assert_fails(2, "triplets");
}

#[test]
fn messages_go_to_standard_error_and_name_the_file() {
    let folder = Folder::with(&[("a.csv", "x,y\n1,2"), ("bad.txt", "1 2\n3 four")]);
    let outcome = folder.run("convert a.csv");
    assert_eq!(outcome.ok(), "1 2\n");
    assert_eq!(outcome.stderr, "note: a.csv: skipped the heading in line 1: \"x,y\"\n");
    folder.run("convert bad.txt").assert_fails(2, "bad.txt: line 2, column 2: \"four\"");
}

#[test]
fn a_doubt_is_a_warning_that_a_flag_settles() {
    let folder = Folder::with(&[("a", "101\n110"), ("b", "GF([[0x12]], order=17)")]);
    let outcome = folder.run("rank -p 2 a");
    assert!(outcome.ok() == "1\n" && outcome.stderr.starts_with("warning: a: "), "{outcome:?}");
    for (arguments, result) in [("rank -p 2 a --from digits", "2\n"), ("det -p 0x11 b", "1\n")] {
        let outcome = folder.run(arguments);
        assert_eq!((outcome.ok(), &*outcome.stderr), (result, ""));
    }
    assert!(folder.run("det b").stderr.contains("-p 17"));
}

#[test]
fn an_empty_result_keeps_its_shape_in_a_named_format() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.run("random -p 7 0 3").ok(), "");
    folder.run("random -p 7 2 0 -o a").ok();
    let b = folder.run("random -p 7 0 3 --to text");
    assert_eq!(Outcome::of(&mut folder.command("mul -p 7 a -"), b.ok()).ok(), "0 0 0\n0 0 0\n");
}

#[test]
fn an_error_leaves_the_output_file_as_it_was() {
    let folder = Folder::with(&[("out", "old"), ("bad", "1 x")]);
    folder.run("convert bad -o out").assert_fails(2, "not a number");
    folder.run("convert bad -o absent/out").assert_fails(2, "cannot write absent/out");
    assert_untouched(&folder, 2);
}

#[track_caller]
fn assert_untouched(folder: &Folder, files: usize) {
    assert_eq!(fs::read(folder.path("out")).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), files);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[]);
    let mut child = folder.command("random -p 65521 500 500").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[cfg(target_os = "linux")]
mod linux {
    use std::io::Write;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::process::{Command, Stdio};

    use super::*;

    /// Runs a shell script in which `$0` is the command.
    fn shell(folder: &Folder, script: &str) -> Outcome {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_modblas")]).current_dir(&folder.0);
        Outcome::of(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), "")
    }

    #[test]
    fn a_write_that_runs_out_of_room_leaves_the_file() {
        let folder = Folder::with(&[("out", "old")]);
        let script = "trap '' XFSZ; ulimit -f 8; \"$0\" random -p 65521 300 300 -o out";
        shell(&folder, script).assert_fails(2, "cannot write out: ");
        assert_untouched(&folder, 1);
        for (arguments, name) in [
            ("info > /dev/full", "standard output"),
            ("random -p 7 2 2 > /dev/full", "standard output"),
            ("random -p 7 2 2 -o /dev/full", "/dev/full"),
        ] {
            shell(&folder, &format!("\"$0\" {arguments}"))
                .assert_fails(2, &format!("cannot write {name}: "));
        }
    }

    #[test]
    fn a_killed_process_leaves_the_file() {
        let folder = Folder::with(&[("out", "old")]);
        let mut child = folder.command("convert - -o out").spawn().unwrap();
        // More than a pipe holds, so the command has opened its output and is reading.
        child.stdin.as_mut().unwrap().write_all(&b"1 2\n".repeat(100_000)).unwrap();
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!(fs::read(folder.path("out")).unwrap(), b"old");
    }

    #[test]
    fn links_and_permissions_survive() {
        let folder = Folder::with(&[("out", "old"), ("a", "5")]);
        fs::set_permissions(folder.path("out"), fs::Permissions::from_mode(0o600)).unwrap();
        symlink("out", folder.path("link")).unwrap();
        folder.run("convert a -o link").ok();
        assert_eq!(fs::read(folder.path("out")).unwrap(), b"5\n");
        assert_eq!(fs::metadata(folder.path("out")).unwrap().permissions().mode() & 0o777, 0o600);
    }

    #[test]
    fn a_matrix_that_outgrows_memory_is_refused() {
        let folder = Folder::with(&[]);
        let script = "ulimit -v 100000; yes '1 2 3 4 5 6 7 8' | \"$0\" convert -p 7 -";
        shell(&folder, script).assert_fails(2, "does not fit in memory");
    }

    #[test]
    fn far_too_much_is_refused_before_memory_fills() {
        let sparse =
            |rows: u32, cols: u32| format!("{rows} {cols} M\n1 1 2\n{rows} {cols} 3\n0 0 0\n");
        let folder = Folder::with(&[
            ("huge", &sparse(1_000_000_000, 1_000_000_000)),
            ("column", &sparse(1_000_000_000, 1)),
            ("large", &sparse(30_000_000, 30_000_000)),
            ("row", &sparse(1, 200_000_000)),
            ("tall", "100000000 1 M\n0 0 0\n"),
            ("empty", "0 4000000000 M\n0 0 0\n"),
            ("one", "1"),
            ("twos", &format!("{}\n", "2 ".repeat(16)).repeat(16)),
            ("big.ll", "def build: range(100000000)\ndef product(r, x): x"),
        ]);
        for (arguments, cause) in [
            ("pow huge 0", "a diagonal of 1000000000 ones"),
            ("rref --transform huge", "a diagonal of 1000000000 ones"),
            ("trsm --unit huge column", "a diagonal of 1000000000 ones"),
            ("pow huge 10^30", "the limit is 2^28"),
            ("pow twos 2^25", "the power needs at least"),
            ("lu -p 7 empty --json", "the order of 0 rows and 4000000000 columns"),
            ("lu -p 7 empty --factor q", "a 4000000000 x 4000000000 matrix"),
            ("rref -q 256 row", "the order of 200000000 rows or columns"),
            ("howell -p 2 row", "the order of 200000000 rows or columns"),
            ("solve -q 256 row one", "the order of 200000000 rows or columns"),
            ("rank -q 256 row --verify", "rows or columns"),
            ("rref -q 256 --verify tall", "the order of 100000000 rows or columns"),
            ("nullspace -p 7 large", "a count of null vectors"),
            ("validate -q 2^127 -n 1000", "the big-integer reference at size 1000"),
            ("bench zdet -p 100 -n 20000", "a dense 20000 x 20000 integer matrix"),
            ("ll run big.ll -p 7 one", "the rest of the run needs"),
        ] {
            let script = format!("ulimit -v 786432; \"$0\" --threads 1 {arguments}");
            shell(&folder, &script).assert_fails(2, cause);
        }
    }
}
