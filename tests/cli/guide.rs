//! The `console` blocks of `docs/guide.md` print what the page says.

use std::env;
use std::path::Path;
use std::process::Command;

use super::Folder;

/// Each line that starts with `$ `, and the lines that follow it in its block.
fn transcript(page: &str) -> impl Iterator<Item = (&str, &str)> {
    let blocks = page.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let steps = blocks.flat_map(|block| block.split("\n$ ").skip(1));
    steps.map(|step| step.split_once('\n').unwrap_or((step, "")))
}

/// Without their indentation, which `uniq -c` varies from system to system.
fn lines(text: &str) -> Vec<&str> {
    text.lines().map(str::trim_start).collect()
}

#[test]
fn the_shell_examples_print_what_the_guide_shows() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_modblas")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    let folder = Folder::with(&[]);
    let steps = Vec::from_iter(transcript(include_str!("../../docs/guide.md")));
    assert!(!steps.is_empty());
    for (command, shown) in steps {
        let mut shell = Command::new("bash");
        shell.args(["-o", "pipefail", "-ec", &format!("exec 2>&1; {command}")]);
        let output = shell.env("PATH", &path).current_dir(folder.path("")).output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        assert_eq!(lines(&printed), lines(shown), "{command}");
        assert!(output.status.success(), "{command}");
    }
}
