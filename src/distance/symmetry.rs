//! The symmetries of a problem, and the columns that a search must start from.

use std::cmp::Reverse;

use super::automorphisms::generators;
use super::echelon::Echelon;
use super::problem::{Problem, Row, distinct, mapped};
use crate::types::{Partition, Result, Stop};

/// The image of each column.
pub type Permutation = Vec<u32>;

/// Permutations that take checks to checks, and logical words to logical words.
pub fn symmetries(problem: &Problem, stop: Stop) -> Result<Vec<Permutation>> {
    let length = problem.len();
    let checks = distinct_rows(&problem.checks);
    let stabilizers = distinct_rows(&problem.stabilizers);
    let edges = incidences(checks.iter().chain(&stabilizers).copied(), length);
    let mut found = generators(&[length, checks.len(), stabilizers.len()], edges);
    for images in &mut found {
        images.truncate(length);
    }
    found.retain(|images| is_permutation(images, length) && takes(&checks, images, &checks));
    if !found.is_empty() {
        let rows = [&problem.checks[..], &problem.logicals].concat();
        let span = Echelon::of_rows(&rows, length, 0, stop)?;
        let is_kept = |row: &Row, images: &[u32]| span.express(&mapped(row, images)).is_some();
        found.retain(|images| problem.logicals.iter().all(|row| is_kept(row, images)));
    }
    Ok(found)
}

/// Whether a permutation of the qubits exchanges the X checks with the Z checks.
pub fn can_swap(length: usize, x_checks: &[Row], z_checks: &[Row]) -> bool {
    let x_checks = distinct_rows(x_checks);
    let z_checks = distinct_rows(z_checks);
    if x_checks.len() != z_checks.len() {
        return false;
    }
    // Two more vertices stand for the two kinds of check.
    let count = 2 * x_checks.len();
    let kinds = (0..count).map(|check| (length + check, length + count + 2 * check / count));
    let edges = incidences(x_checks.iter().chain(&z_checks).copied(), length).chain(kinds);
    generators(&[length, count, 2], edges).iter().any(|images| {
        let images = &images[..length];
        is_permutation(images, length)
            && takes(&x_checks, images, &z_checks)
            && takes(&z_checks, images, &x_checks)
    })
}

/// The orbits that meet a logical, in the order in which they are searched. Every logical word has an
/// image that contains the first column of one of them, and no column of an earlier one.
pub fn root_orbits(problem: &Problem, symmetries: &[Permutation]) -> Vec<Row> {
    let mut partition = Partition::default();
    partition.grow(problem.len());
    for images in symmetries {
        for (&image, column) in images.iter().zip(0..) {
            partition.join(image, column);
        }
    }
    let mut orbits = vec![Row::new(); problem.len()];
    for column in 0..problem.len() as u32 {
        orbits[partition.find(column) as usize].push(column);
    }
    orbits.retain(|orbit| orbit.iter().any(|&column| !problem.column(column).logicals.is_empty()));
    // A heavy column starts a small tree, and with it gone the other trees have better bounds.
    let degree = |orbit: &Row| problem.column(orbit[0]).checks.len();
    orbits.sort_by_key(|orbit| (Reverse(degree(orbit)), Reverse(orbit.len()), orbit[0]));
    orbits
}

fn distinct_rows(rows: &[Row]) -> Vec<&Row> {
    distinct(rows.iter().filter(|row| !row.is_empty()))
}

/// The edges between columns and rows, whose vertices come after the `length` columns.
fn incidences<'a>(
    rows: impl Iterator<Item = &'a Row>,
    length: usize,
) -> impl Iterator<Item = (usize, usize)> {
    let rows = rows.zip(length..);
    rows.flat_map(|(row, vertex)| row.iter().map(move |&column| (column as usize, vertex)))
}

fn is_permutation(images: &[u32], length: usize) -> bool {
    images.len() == length && distinct(images.iter().copied()).into_iter().eq(0..length as u32)
}

/// Whether the image of each of `rows` is among `targets`, which are sorted.
fn takes(rows: &[&Row], images: &[u32], targets: &[&Row]) -> bool {
    rows.iter().all(|row| targets.binary_search(&&mapped(row, images)).is_ok())
}
