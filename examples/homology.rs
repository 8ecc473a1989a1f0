//! The integer homology of a simplicial complex, from the Smith forms of its boundary matrices.
//!
//! The faces here are the sets of disjoint edges on 9 points. H_2 has torsion, which no rank modulo
//! a single prime can tell from a free part.

use std::collections::HashMap;

use modblas::{BigInt, RationalMatrix};

const POINTS: usize = 9;

/// Edges in ascending order.
type Face = Vec<(usize, usize)>;

/// The faces with one more edge.
fn extended(faces: &[Face]) -> Vec<Face> {
    let edges = || (0..POINTS).flat_map(|a| (a + 1..POINTS).map(move |b| (a, b)));
    let fits = |face: &Face, (a, b)| face.iter().all(|&(c, d)| c < a && d != a && d != b);
    let longer = |face: &Face| {
        Vec::from_iter(
            edges().filter(|&edge| fits(face, edge)).map(|edge| [face, &[edge][..]].concat()),
        )
    };
    faces.iter().flat_map(longer).collect()
}

/// A row for each face: the alternating sum of its sides.
fn boundary(faces: &[Face], sides: &[Face]) -> modblas::Result<RationalMatrix> {
    let number: &HashMap<&Face, usize> = &sides.iter().zip(0..).collect();
    let entries = faces.iter().enumerate().flat_map(|(row, face)| {
        (0..face.len()).map(move |k| {
            (row, number[&[&face[..k], &face[k + 1..]].concat()], if k % 2 == 0 { 1 } else { -1 })
        })
    });
    RationalMatrix::from_entries(faces.len(), sides.len(), entries)
}

fn main() -> modblas::Result<()> {
    let (mut faces, mut rank_below, mut groups) = (extended(&[Vec::new()]), 0, Vec::new());
    while !faces.is_empty() {
        let above = extended(&faces);
        let factors = boundary(&above, &faces)?.invariant_factors()?;
        // The cycles over the boundaries: a cyclic part for each factor, and the rest is free.
        let mut group = format!("Z^{}", faces.len() - rank_below - factors.len());
        for run in factors.chunk_by(PartialEq::eq).filter(|run| run[0] > BigInt::from(1)) {
            group += &format!(" + (Z/{})^{}", run[0], run.len());
        }
        println!("H_{} = {group}", groups.len());
        groups.push(group);
        (faces, rank_below) = (above, factors.len());
    }
    assert_eq!(groups, ["Z^1", "Z^0", "Z^42 + (Z/3)^8", "Z^70"]);
    Ok(())
}
