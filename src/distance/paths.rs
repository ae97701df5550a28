//! The distance of a problem whose columns have at most two checks.
//!
//! Checks are then vertices and columns edges, with one more vertex for the boundary. A lightest logical
//! word is a cycle. From any vertex on it, breadth-first search finds an edge that closes a logical
//! cycle of no greater length.

use super::problem::{Problem, Row, distinct, odd_ones};
use crate::types::{Interrupted, Stop, poll};

#[derive(Clone, Copy)]
struct Edge {
    column: u32,
    target: usize,
    logicals: u64,
}

#[derive(Clone, Copy)]
struct Visit {
    depth: usize,
    /// The logicals that the path from the source flips.
    logicals: u64,
    /// The vertex before, and the column from there.
    parent: (usize, u32),
}

pub fn shortest_cycle(problem: &Problem, stop: Stop) -> Result<Option<Row>, Interrupted> {
    let boundary = problem.checks.len();
    let mut best = None;
    for batch in 0..problem.logicals.len().div_ceil(64) as u32 {
        let mut edges = vec![Vec::new(); boundary + 1];
        let mut sources = Vec::new();
        for (entry, column) in problem.columns.iter().zip(0..) {
            let end =
                |place| entry.checks.get(place).map_or(boundary, |&check: &u32| check as usize);
            let in_batch = entry.logicals.iter().filter(|&logical| logical / 64 == batch);
            let logicals = in_batch.fold(0, |bits, logical| bits | 1 << (logical % 64));
            edges[end(0)].push(Edge { column, target: end(1), logicals });
            edges[end(1)].push(Edge { column, target: end(0), logicals });
            if logicals != 0 {
                sources.push(end(1));
            }
        }
        let mut visits = vec![None; edges.len()];
        for source in distinct(sources).into_iter().rev() {
            poll(stop)?;
            search_from(source, &edges, &mut visits, &mut best);
        }
    }
    Ok(best)
}

/// Improves `best`. `visits` is empty before and after.
fn search_from(
    source: usize,
    edges: &[Vec<Edge>],
    visits: &mut [Option<Visit>],
    best: &mut Option<Row>,
) {
    let start = Visit { depth: 0, logicals: 0, parent: (source, 0) };
    visits[source] = Some(start);
    let mut queue = vec![(source, start)];
    let mut head = 0;
    while let Some(&(vertex, here)) = queue.get(head) {
        head += 1;
        let least = |best: &Option<Row>| best.as_ref().map_or(usize::MAX, Vec::len);
        if 2 * here.depth + 1 >= least(best) {
            break;
        }
        for edge in &edges[vertex] {
            let logicals = here.logicals ^ edge.logicals;
            let Some(there) = visits[edge.target] else {
                let visit =
                    Visit { depth: here.depth + 1, logicals, parent: (vertex, edge.column) };
                visits[edge.target] = Some(visit);
                queue.push((edge.target, visit));
                continue;
            };
            if there.logicals != logicals && here.depth + there.depth + 1 < least(best) {
                let paths = path_to(vertex, visits).chain(path_to(edge.target, visits));
                *best = Some(odd_ones(paths.chain([edge.column])));
            }
        }
    }
    for (vertex, _) in queue {
        visits[vertex] = None;
    }
}

fn path_to(vertex: usize, visits: &[Option<Visit>]) -> impl Iterator<Item = u32> {
    let steps = std::iter::successors(visits[vertex], |visit| visits[visit.parent.0]);
    steps.take_while(|visit| visit.depth > 0).map(|visit| visit.parent.1)
}
