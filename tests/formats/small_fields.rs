//! Digit rows, alist, MeatAxe, FLINT, LinBox and Octave.

use modblas::io::{Format, Reader, Writer};

use crate::{assert_reads, assert_refuses, field};

const BITS: &str = "1 1 0 / 0 1 1";
const ALIST: &str = "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n";

#[test]
fn digit_rows() {
    for file in
        ["110\n011", "# H\n 110 # first\n\n 011\n", "Parity checks\n110\n011", "2 3\n110\n011"]
    {
        assert_reads(file, BITS);
    }
    let ternary = Reader::new("120\n021".as_bytes()).matrix(field(3)).unwrap();
    assert_eq!(ternary.to_string(), "1 2 0\n0 2 1");
    assert_reads("101\n110", "101 / 110");
    assert_reads("# 2 x 3 matrix\n101\n190", "1 0 1 / 1 9 0");
    assert_refuses("110\n011\n01", "line 3: the row has 2 digits, but line 1 has 3");
    assert_refuses("110\n011\n0x1", "line 3, column 2");
    assert_refuses("3 3\n110\n011", "promises 3 rows");
}

#[test]
fn alist() {
    assert_reads(ALIST, BITS);
    assert_reads(ALIST.replace(" 0", ""), BITS);
    assert_reads("2 1\n1 1\n0 1\n1\n\n1\n2", "0 1");
    assert_reads("2 1 5\n1 2\n1 1\n2\n1 3\n1 4\n1 3 2 4", "3 4");
    assert_refuses(ALIST.replace("2 3\n", "1 3\n"), "row 2 and of column 1 disagree");
    assert_refuses(ALIST.replace("2 3\n", "2 4\n"), "line 9, column 2: \"4\" is too large");
    assert_refuses(ALIST.replace("2 3\n", ""), "truncated");
    assert_refuses(format!("{ALIST}1"), "follows the last row");
}

#[test]
fn meataxe() {
    for file in [
        "matrix field=2 rows=2 cols=3\n110\n011",
        "matrix field=11 nor=2 noc=3\n 1 1\n 0\n 0 1 1",
        "integer matrix rows=2 cols=3\n1 1 0\n0 1 1",
        " 1     2     2     3\n110\n011",
        "6 11 2 3\n1 1 0\n0 1 1",
    ] {
        assert_reads(file, BITS);
    }
    assert_reads("2 5 3 3\n2\n3\n1", "0 1 0 / 0 0 1 / 1 0 0");
    assert_refuses("matrix field=7 rows=1 cols=2\n17", "line 2, column 2: \"7\" is too large");
    assert_refuses("matrix field=7 rows=2 cols=2\n12", "truncated");
    assert_refuses("matrix field=7 rows=1 cols=2\n12\n34", "follows the 1 x 2 matrix");
}

#[test]
fn flint_and_linbox() {
    assert_reads("2 3  1 1 0 0 1 1", BITS);
    assert_reads("1 0  ", "1 0");
    assert_reads("1 2  1/2 -3", "1/2 -3");
    assert_reads("1 2  3 4\n5 6 10 8", "1 2 3 4 / 5 6 10 8");
    assert_reads("<0 x 3 integer matrix mod 7>", "# 0 x 3 matrix");
    assert_reads("3 2 S\n2 0 5 1 -6\n0\n1 1 7", "5 -6 / 0 0 / 0 7");
    assert_refuses("1 2 S\n1 2 5", "too large for a column");
    assert_refuses("2 2 S\n1 0 5 1 1 6", "follows the entries");
}

#[test]
fn octave() {
    let saved =
        |variable: &str| format!("# Created by Octave\n# name: A\n# type: {variable}\n\n\n");
    for (variable, expected) in [
        ("matrix\n# rows: 2\n# columns: 3\n 1 1 0\n 0 1.0 1", BITS),
        ("int32 matrix\n# ndims: 2\n 2 3\n  1\n  0\n  1\n  1\n  0\n  1", BITS),
        ("sparse bool matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n1 2 1", "0 1 / 0 0"),
        ("diagonal matrix\n# rows: 2\n# columns: 3\n4\n5", "4 0 0 / 0 5 0"),
        ("permutation matrix\n# size: 3\n# orient: c\n2\n3\n1", "0 0 1 / 1 0 0 / 0 1 0"),
        ("matrix\n# rows: 2\n# columns: 0\n\n", "# 2 x 0 matrix"),
        ("scalar\n5", "5"),
    ] {
        assert_reads(saved(variable), expected);
    }
    for (variable, cause) in [
        ("matrix\n# rows: 2\n# columns: 2\n 1 2", "truncated"),
        ("matrix\n# rows: 1\n# columns: 2\n 1 2\n 3 4", "follows the 1 x 2"),
        ("matrix\n# rows: 1\n# columns: 3\n 1", "missing"),
        ("sparse matrix\n# nnz: 2\n# rows: 2\n# columns: 2\n1 2 1", "1 of its 2"),
        ("complex matrix\n# rows: 1\n# columns: 1\n (1,2)", "\"complex matrix\""),
        ("matrix\n# ndims: 3\n 1 1 1\n 1", "3 dimensions"),
        ("scalar\n5\n\n# name: B\n# type: scalar\n6", "line 6: a second variable"),
    ] {
        assert_refuses(saved(variable), cause);
    }
}

#[test]
fn each_writer_follows_its_format() {
    let written = |file: &str, format| {
        let mut text = Vec::new();
        let done =
            Reader::new(file.as_bytes()).convert(Some(field(7)), Writer::new(&mut text, format));
        done.map_or_else(|error| error.to_string(), |()| String::from_utf8(text).unwrap())
    };
    for (file, format, expected) in [
        ("1 1 0\n0 1 1", Format::Alist, ALIST),
        ("1 1 0\n0 1 1", Format::Digits, "110\n011\n"),
        ("1 0 1\n1 1 0", Format::Digits, "# 2 x 3 matrix\n101\n110\n"),
        ("1 -1", Format::MeatAxe, "matrix field=7 rows=1 cols=2\n16\n"),
        ("1 2\n3 4", Format::Flint, "2 2  1 2 3 4\n"),
        ("0 5\n0 0", Format::Ijv, "1 2 5\n2 2 0\n"),
        ("0 5", Format::Ijv0, "0 1 5\n"),
    ] {
        assert_eq!(written(file, format), expected);
    }
    assert!(written("1 2", Format::Alist).contains("row 1, column 2 is not 0 or 1"));
}

#[test]
fn residues_modulo_a_prime_power_are_not_written_as_a_field() {
    let ring = modblas::AnyRing::modulo(4_u8).unwrap();
    let a = modblas::AnyMatrix::from_unsigned(&ring, (1, 1), &[2]).unwrap();
    let error = a.write(Writer::new(Vec::new(), Format::MeatAxe)).unwrap_err();
    assert!(error.to_string().contains("4 is not prime"), "{error}");
}
