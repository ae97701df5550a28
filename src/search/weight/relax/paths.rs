//! Shortest paths in a [`Graph`]: the lightest solution, and layers that show that none is lighter.
//!
//! To show that every solution costs at least some *period*, give each vertex a *height*, so that no edge climbs
//! or falls by more than it costs. Crossing the seam climbs a further period. An odd cycle must then climb
//! at least one period. The edges that cross any one height, or a height some periods from it, are an odd sum of
//! rows. So the layers between the heights of the vertices are a packing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;
use super::matrix::cancel_pairs;
use super::packing::Sum;
use super::projection::Lift;

/// Heights settle in two rounds if the seam is straight, and never if there is a solution.
const MAX_ROUNDS: usize = 4;
/// The search for a lightest solution ends once it has visited each edge about this often.
const MAX_VISITS: u64 = 64;

/// Odd sums whose widths add up to `period`, if they can be found.
pub fn find_layers(graph: &Graph, costs: &[u32], period: i64, work: &mut u64) -> Option<Vec<Sum>> {
    let heights = find_heights(graph, costs, period, work)?;
    let base = heights[graph.boundary as usize];
    let mut parts = vec![graph.odd_row];
    let mut crossings = Vec::new();
    for vertex in (0..graph.boundary).filter(|&vertex| !graph.incident.get(vertex).is_empty()) {
        let height = heights[vertex as usize] - base;
        let offset = height.rem_euclid(period);
        let is_in_odd_period = height.div_euclid(period) % 2 != 0;
        if graph.is_added[vertex as usize] ^ is_in_odd_period ^ (offset > 0) {
            parts.push(vertex);
        }
        if offset > 0 {
            crossings.push((offset, vertex));
        }
    }
    crossings.sort_unstable();

    let mut sums = Vec::new();
    let mut reached = 0;
    for level in crossings.chunk_by(|a, b| a.0 == b.0) {
        // Sums are numbered after the rows, of which there are as many as vertices beside the boundary.
        let layer = graph.boundary + sums.len() as u32;
        sums.push(Sum { parts, width: (level[0].0 - reached) as u64 });
        parts = level.iter().map(|&(_, vertex)| vertex).chain([layer]).collect();
        reached = level[0].0;
    }
    sums.push(Sum { parts, width: (period - reached) as u64 });
    Some(sums)
}

/// Starts level. Each round lowers the vertices beside the seam as far as it demands, and then the others.
fn find_heights(graph: &Graph, costs: &[u32], period: i64, work: &mut u64) -> Option<Vec<i64>> {
    let mut heights = vec![0; graph.vertices()];
    let mut lowered = BinaryHeap::new();
    for _ in 0..MAX_ROUNDS {
        *work += 2 * graph.incident.items.len() as u64;
        for (edge, &cost) in graph.edges.iter().zip(costs).filter(|(edge, _)| edge.is_seam) {
            let [from, to] = edge.ends.map(|end| end as usize);
            let highest = heights[from] + i64::from(cost) - period;
            if highest < heights[to] {
                heights[to] = highest;
                lowered.push(Reverse((highest, edge.ends[1])));
            }
        }
        if lowered.is_empty() {
            return Some(heights);
        }
        while let Some(Reverse((height, vertex))) = lowered.pop() {
            if height > heights[vertex as usize] {
                continue;
            }
            for &index in graph.incident.get(vertex) {
                let edge = graph.edges[index as usize];
                if edge.is_seam && edge.ends[0] == vertex {
                    continue;
                }
                let other = edge.other_end(vertex);
                let climb =
                    i64::from(costs[index as usize]) + if edge.is_seam { period } else { 0 };
                if height + climb < heights[other as usize] {
                    heights[other as usize] = height + climb;
                    lowered.push(Reverse((height + climb, other)));
                }
            }
        }
    }
    None
}

/// The lightest solution that costs at most `room` once it is lifted, as far as a bounded search finds one.
pub fn find_cycle(graph: &Graph, lifts: &[Lift], room: u32, work: &mut u64) -> Option<Vec<u32>> {
    let seam = graph.edges.iter().filter(|edge| edge.is_seam);
    let mut starts = Vec::from_iter(seam.map(|edge| edge.ends[0]));
    starts.sort_unstable_by_key(|&start| Reverse(start));
    starts.dedup();
    let end = *work + MAX_VISITS * graph.incident.items.len() as u64;
    let mut beyond = u64::from(room) + 1;
    let mut best = None;
    for start in starts {
        if let Some((cost, cycle)) = find_cycle_from(start, graph, lifts, beyond, work) {
            beyond = cost;
            best = Some(cycle);
        }
        if *work > end {
            break;
        }
    }
    best
}

/// The lightest one through `start`, if it costs less than `beyond`. A *state* is a vertex, doubled, plus the
/// parity of the crossings so far.
fn find_cycle_from(
    start: u32,
    graph: &Graph,
    lifts: &[Lift],
    beyond: u64,
    work: &mut u64,
) -> Option<(u64, Vec<u32>)> {
    let cross = |state: u32, index: u32| {
        let edge = graph.edges[index as usize];
        2 * edge.other_end(state / 2) + ((state % 2) ^ u32::from(edge.is_seam))
    };
    let source = 2 * start;
    let target = source + 1;
    let mut costs = vec![beyond; 2 * graph.vertices()];
    let mut arrivals = vec![0; costs.len()];
    *work += costs.len() as u64 / 8;
    costs[source as usize] = 0;
    let mut open = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((cost, state))) = open.pop()
        && state != target
    {
        if cost > costs[state as usize] {
            continue;
        }
        let edges = graph.incident.get(state / 2);
        *work += 4 + edges.len() as u64;
        for &index in edges.iter().filter(|&&index| !lifts[index as usize].is_impure) {
            let next = cross(state, index);
            let total = cost + u64::from(lifts[index as usize].cost);
            if total < costs[next as usize] {
                costs[next as usize] = total;
                arrivals[next as usize] = index;
                open.push(Reverse((total, next)));
            }
        }
    }
    if costs[target as usize] == beyond {
        return None;
    }
    let mut cycle = Vec::new();
    let mut state = target;
    while state != source {
        cycle.push(arrivals[state as usize]);
        state = cross(state, arrivals[state as usize]);
    }
    cancel_pairs(&mut cycle);
    Some((costs[target as usize], cycle))
}
