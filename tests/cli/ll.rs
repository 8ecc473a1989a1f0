//! `ll`, as far as it works without Coq. `.ci/ll` has the proofs.

use std::fs;

use modblas::Field;
use modblas::sparse::{Formatted, Layout, SparseMatrix};
use serde_json::{Value, json};

use crate::{Folder, Outcome};

const P: u64 = 101;
const SMALL: &str = "5 0 7\n0 0 0\n2 9 0\n";
const DENSE_PRODUCT: &str = "def product(A, x): A -> [sum(id * x)]";

fn shipped(name: &str) -> String {
    fs::read_to_string(format!("{}/proofs/ll/{name}.ll", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn run(program: &str, arguments: &str) -> Outcome {
    let folder = Folder::with(&[("f.ll", program), ("a", SMALL), ("x", "1\n2\n3\n")]);
    Outcome::of(folder.command(arguments).env("PATH", ""), "")
}

fn build(body: &str) -> Outcome {
    run(&format!("def build: {body}\ndef product(_, x): x"), "ll run f.ll -p 11 a")
}

/// Shapes that blocks do and do not divide, from empty to full, with rows of equal length.
fn matrices() -> Vec<SparseMatrix> {
    let cases = [(0, 3, 9), (3, 0, 9), (1, 1, 9), (4, 4, 0), (4, 6, 9), (7, 5, 4), (11, 13, 1)];
    Vec::from(cases.map(|(m, n, ninths): (usize, usize, usize)| {
        let places = (0..m * n).filter(|at| (at * at * 31 + at * 7 + 3) % 97 % 9 < ninths);
        let entries = places.map(|at| (at / n, at % n, 1 + at as u64 * 37 % (P - 1)));
        SparseMatrix::from_entries(Field::new(P).unwrap(), m, n, entries).unwrap()
    }))
}

fn folder_with(program: &str, a: &SparseMatrix) -> Folder {
    let file = |(m, n), entries: Vec<(usize, usize, u64)>| {
        let lines = entries.iter().map(|(i, j, value)| format!("{} {} {value}\n", i + 1, j + 1));
        let (count, lines) = (entries.len(), String::from_iter(lines));
        format!("%%MatrixMarket matrix coordinate integer general\n{m} {n} {count}\n{lines}")
    };
    let x = file((a.cols(), 1), (0..a.cols()).map(|j| (j, 0, j as u64 + 2)).collect());
    Folder::with(&[("f.ll", program), ("a", &file(a.shape(), a.entries().collect())), ("x", &x)])
}

fn items(list: &Value) -> impl Iterator<Item = &Value> + Clone {
    list.as_array().unwrap().iter()
}

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap()
}

/// Lists of (index, value), laid end to end: their starts, the indices and the values.
fn packed<'a>(lines: impl Iterator<Item = &'a Value>) -> (Vec<usize>, Vec<u32>, Vec<&'a Value>) {
    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    for line in lines {
        indices.extend(items(line).map(|pair| number(&pair[0]) as u32));
        values.extend(items(line).map(|pair| &pair[1]));
        starts.push(indices.len());
    }
    (starts, indices, values)
}

/// The arrays that a program built, in the engine's type.
fn formatted(built: &Value, layout: Layout, shape: (usize, usize)) -> modblas::Result<Formatted> {
    let field = Field::new(P)?;
    let index = |value: &Value| number(value) as u32;
    let numbers = |values: Vec<&Value>| Vec::from_iter(values.into_iter().map(number));
    match layout {
        Layout::Csr | Layout::Csc => {
            let (starts, indices, values) = packed(items(built));
            let from_arrays = if layout == Layout::Csr { Formatted::csr } else { Formatted::csc };
            from_arrays(field, shape, &starts, &indices, &numbers(values))
        }
        Layout::Coo => {
            let entry = |it: &Value| (index(&it[0]), index(&it[1][0]), number(&it[1][1]));
            Formatted::coo(field, shape, &Vec::from_iter(items(built).map(entry)))
        }
        Layout::Jagged => {
            let order = Vec::from_iter(items(&built[0]).map(index));
            let (starts, cols, values) = packed(items(&built[1]));
            Formatted::jagged(field, shape, &order, &starts, &cols, &numbers(values))
        }
        Layout::SparseCsr => {
            let rows = Vec::from_iter(items(built).map(|row| index(&row[0])));
            let (starts, cols, values) = packed(items(built).map(|row| &row[1]));
            Formatted::sparse_csr(field, shape, &rows, &starts, &cols, &numbers(values))
        }
        Layout::RegisterBlocked(r, c) => {
            let (starts, cols, blocks) = packed(items(built));
            let values = numbers(blocks.into_iter().flat_map(items).flat_map(items).collect());
            Formatted::register_blocked(field, shape, (r, c), &starts, &cols, &values)
        }
        Layout::CacheBlocked(r, c) => {
            let (starts, cols, _) = packed(items(built));
            let mut blocks = Vec::new();
            for (band, placed) in items(built).enumerate() {
                for block in items(placed) {
                    let at = |pair: &Value| index(&pair[0]) as usize;
                    let entries = items(&block[1]).flat_map(|row| {
                        items(&row[1]).map(move |entry| (at(row), at(entry), number(&entry[1])))
                    });
                    let (m, n) = (r.min(shape.0 - band * r), c.min(shape.1 - at(block) * c));
                    let inner = SparseMatrix::from_entries(field, m, n, entries.clone())?;
                    // The constructor sorts, and drops zeros and empty rows: it must have found none.
                    assert!(inner.entries().eq(entries));
                    assert!(items(&block[1]).all(|row| items(&row[1]).next().is_some()));
                    blocks.push(inner);
                }
            }
            Formatted::cache_blocked(field, shape, (r, c), &starts, &cols, &blocks)
        }
        _ => unreachable!("no program has this layout"),
    }
}

#[test]
fn each_format_builds_the_arrays_of_the_engine() {
    let resized = |name, side: usize| {
        let program = shipped(name).replace(&format!("r = {side}"), "r = 2");
        program.replace(&format!("c = {side}"), "c = 3")
    };
    for (program, layout) in [
        (shipped("csr"), Layout::Csr),
        (shipped("csc"), Layout::Csc),
        (shipped("coo"), Layout::Coo),
        (shipped("jagged"), Layout::Jagged),
        (shipped("sparse-csr"), Layout::SparseCsr),
        (shipped("register-blocked"), Layout::RegisterBlocked(4, 4)),
        (resized("register-blocked", 4), Layout::RegisterBlocked(2, 3)),
        (shipped("cache-blocked"), Layout::CacheBlocked(64, 64)),
        (resized("cache-blocked", 64), Layout::CacheBlocked(2, 3)),
    ] {
        for a in matrices() {
            let built = folder_with(&program, &a).run("ll run f.ll -p 101 a --json").json();
            let ours = formatted(&built["format"], layout, a.shape()).unwrap();
            // `Debug` shows every array.
            assert_eq!(format!("{ours:?}"), format!("{:?}", Formatted::new(&a, layout).unwrap()));
        }
    }
}

#[test]
fn each_format_multiplies() {
    let names = "csr csc coo jagged sparse-csr register-blocked cache-blocked ellpack";
    for (name, a) in
        names.split(' ').flat_map(|name| matrices().into_iter().map(move |a| (name, a)))
    {
        let mut dense = vec![[0]; a.rows()];
        a.entries()
            .for_each(|(i, j, value)| dense[i][0] = (dense[i][0] + value * (j as u64 + 2)) % P);
        let product = folder_with(&shipped(name), &a).run("ll run f.ll -p 101 a x --json").json();
        assert_eq!(product["entries"], json!(dense), "{name}");
    }
    let folder = Folder::with(&[("f.ll", &shipped("csr")), ("a", "-1 -2\n0 3\n"), ("x", "-1 -1")]);
    assert_eq!(folder.run("ll run f.ll -p 2^64-1 a x").ok(), format!("3\n{}\n", u64::MAX - 3));
}

#[test]
fn ellpack_pads_its_rows() {
    let arrays = "([[0, 2], [0, 0], [0, 1]], [[5, 7], [0, 0], [2, 9]])\n";
    assert_eq!(run(&shipped("ellpack"), "ll run f.ll -p 11 a").ok(), arrays);
}

#[test]
fn expressions_have_their_values() {
    for line in include_str!("ll/expressions.txt").lines().filter(|line| !line.starts_with("//")) {
        let (body, value) = line.split_once(" => ").unwrap();
        assert_eq!(build(body).ok().trim_end(), value, "{body}");
    }
}

#[test]
fn errors_give_line_and_column() {
    for (body, cause) in [
        ("[len", "line 2, column 1: expected `]`, but found `def`"),
        ("len $", "line 1, column 16: the character '$' (U+0024) has no meaning"),
        ("4294967296", "line 1, column 12: `4294967296` is no whole number below 2^32"),
        ("len # note", "line 1, column 16: expected `def` or `param`, but found `#`; a comment"),
        ("[len = 0 ?]", "line 1, column 22: expected an expression, but found `]`"),
        ("\n  [size]", "line 2, column 4: `size` is not defined"),
        ("build", "line 1, column 12: `build` is not defined above this definition"),
        ("id\ndef build: id", "line 2, column 5: `build` is already defined"),
        ("id\nparam c = 0", "line 2, column 11: expected a positive number"),
        ("#", "line 1, column 12: `#` needs a comprehension"),
        ("[a, b: a]", "line 1, column 13: these names need a pair, but here there is [scalar]"),
        ("a, a = (1, 2): a", "line 1, column 15: `a` is bound twice"),
        ("[len ?]", "line 1, column 13: a condition needs bool, but here there is nat"),
        ("true ? len | id", "line 1, column 17: the branches give nat and [[scalar]]"),
        ("len -> [id]", "line 1, column 19: a comprehension takes a list, but here there is nat"),
        ("[[id * n]]", "line 1, column 17: `mul` takes (nat, nat) or (scalar, scalar), but here"),
        (
            "[[id < 1]]",
            "line 1, column 17: `lt` takes (nat, nat), but here there is (scalar, number)",
        ),
        ("unzip", "line 1, column 12: `unzip` cannot take [[scalar]]"),
    ] {
        build(body).assert_fails(2, &format!("f.ll: {cause}"));
    }
    for (program, cause) in [
        ("", "the program needs a `def build`"),
        ("def build: id", "the program needs a `def product`"),
        ("version 2", "line 1, column 9: this modblas reads version 1 of LL, not 2"),
        ("def build: id\r\ndef product: fst", "line 2, column 5: `product` must give [scalar]"),
    ] {
        run(program, "ll prove f.ll").assert_fails(2, cause);
    }
}

#[test]
fn size_and_nesting_have_limits() {
    let wrapped = |open: &str, close: &str, n| format!("{}m{}", open.repeat(n), close.repeat(n));
    assert_eq!(build(&wrapped("(", ")", 99)).ok(), "3\n");
    let shapes =
        [("(", ")"), ("[", "]"), ("!", ""), ("", "+1"), ("", "->id"), ("a:", ""), ("m?m|", "")];
    for (open, close) in shapes {
        build(&wrapped(open, close, 9000)).assert_fails(2, "nests more than 100 levels");
    }
    build(&" ".repeat(1 << 16)).assert_fails(2, "at most 65536 bytes");
    build(&wrapped("", "->(id, id)", 40)).assert_fails(2, "more than 64 parts");
    let chain = |body: &str, n: usize| {
        let links =
            (0..n).map(|k| format!("def f{}: {}\n", k + 1, body.replace('f', &format!("f{k}"))));
        let links = String::from_iter(links);
        run(
            &format!("def f0: id\n{links}def build: f{n}\n{DENSE_PRODUCT}"),
            "ll run f.ll -p 11 a x",
        )
    };
    assert_eq!(chain("rev(rev(f))", 60).ok(), "4\n0\n9\n");
    chain("f", 300).assert_fails(2, "nests more than 200 levels");
    chain("f -> f", 50).assert_fails(2, "over 20000 expressions");
}

#[test]
fn runs_have_limits() {
    build("range(4000000000)").assert_fails(2, "line 1, column 12: the run takes more than");
    build("range(200000000)").assert_fails(2, "the run makes more than 134217728 cells");
    build("4000000000 -> id * id * id").assert_fails(2, "column 34: a number reaches 2^64");
    build("repeat(9000, range(9000))").assert_fails(2, "too many to print");
    let large =
        SparseMatrix::from_entries(Field::new(P).unwrap(), 9000, 9000, [(0, 0, 1)]).unwrap();
    let outcome = folder_with(&shipped("csr"), &large).run("ll run f.ll -p 101 a x");
    outcome.assert_fails(2, "A is 9000 x 9000, but LL takes at most 4194304 entries");
}

#[test]
fn bad_operands_are_named() {
    let csr = shipped("csr");
    run(&csr, "ll run f.ll -p 11 a a").assert_fails(2, "X must be 3 x 1, but it is 3 x 3");
    run(&csr, "ll run f.ll -p 11 a -o y").assert_fails(2, "needs the vector X");
    run(&csr, "ll run g.ll -p 11 a x").assert_fails(2, "cannot read g.ll");
    run(&csr, "ll prove f.ll -o a").assert_fails(2, "cannot write a");
    run(&csr, "ll prove f.ll").assert_fails(2, "apt install coq");
    let outcome = run(&format!("{csr}def spare: nonsense"), "ll run f.ll -p 11 a x");
    assert!(outcome.ok() == "4\n0\n9\n" && outcome.stderr.contains("`spare` is not used"));
}

#[test]
fn a_wrong_product_is_not_printed_and_gets_a_counterexample() {
    let wrong = shipped("csr").replace("x[j]", "x[#]");
    run(&wrong, "ll run f.ll -p 11 a x").assert_fails(3, "has 8 at index 0, but A x has 4");
    let example =
        "m = 1, n = 2\nA = [[0, a0_1]]\nx = [x0, x1]\nproduct = [a0_1*x0]\nA x = [a0_1*x1]";
    run(&wrong, "ll prove f.ll").assert_fails(1, example);
    let outcome = run(&wrong, "ll prove f.ll --json");
    let object: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(
        (outcome.status, object),
        (1, json!({ "proved": false, "counterexample": example }))
    );

    let uncut = shipped("register-blocked").replace(" -> take(m, id)", "");
    run(&uncut, "ll run f.ll -p 11 a x").assert_fails(3, "has length 4, but A x has length 3");
    run(&uncut, "ll prove f.ll").assert_fails(1, "m = 1, n = 1, r = 4, c = 4");
}
