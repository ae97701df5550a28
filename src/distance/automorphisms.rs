//! Generators of the automorphisms of a coloured graph, from `canonaut`, a port of nauty.
//!
//! Its callbacks carry no context, and its request to stop is global. So one search runs at a time.
//! Nothing here is trusted: the callers verify each generator.

use std::sync::atomic::Ordering::Relaxed;

use canonaut::refine::GraphContext;
use canonaut::search::canonicalize;
use canonaut::structs::{CanonautOptions, DenseGraph, Statistics};
use canonaut::support::KILL_REQUEST;
use parking_lot::Mutex;

/// The graph is a dense matrix, and one refinement of a larger one could not be interrupted in time.
pub const MAX_VERTICES: usize = 12_000;
/// The search gets this many nodes, divided by the square of the number of vertices.
const BUDGET: usize = 4_000_000_000;
const MAX_NODES: usize = 5_000;
/// The search is recursive.
const MAX_DEPTH: u32 = 100;

struct Run {
    nodes_left: usize,
    generators: Vec<Vec<u32>>,
}

static TURN: Mutex<()> = Mutex::new(());
static RUN: Mutex<Run> = Mutex::new(Run { nodes_left: 0, generators: Vec::new() });

/// The generators that were found within the budget. The vertices are numbered colour by colour, and
/// `colours` has the size of each.
pub fn generators(colours: &[usize], edges: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<u32>> {
    let size: usize = colours.iter().sum();
    if size > MAX_VERTICES {
        return Vec::new();
    }
    let mut graph = DenseGraph::new(size);
    for (one, other) in edges {
        graph.add_edge(one, other);
    }
    let mut labels: Vec<u32> = (0..size as u32).collect();
    // A zero ends a colour.
    let cell = |&count: &usize| (0..count).rev().map(|left| u32::from(left > 0));
    let mut cells: Vec<u32> = colours.iter().flat_map(cell).collect();
    let mut options = CanonautOptions {
        default_partition: false,
        // The canonical form is of no use here, but without it version 1.0.0 ends at the first generator.
        get_canonical: true,
        user_automorphism_procedure: Some(|_, images, _, _, _, _| {
            RUN.lock().generators.push(images.to_vec());
        }),
        user_node_procedure: Some(|_, _, _, depth, _, _, _, _, _| {
            let mut run = RUN.lock();
            run.nodes_left = run.nodes_left.saturating_sub(1);
            if run.nodes_left == 0 || depth > MAX_DEPTH {
                KILL_REQUEST.store(1, Relaxed);
            }
        }),
        ..CanonautOptions::default()
    };
    let _turn = TURN.lock();
    let nodes_left = (BUDGET / (size * size + 1)).min(MAX_NODES);
    *RUN.lock() = Run { nodes_left, generators: Vec::new() };
    canonicalize(
        &graph.adjacency,
        &mut labels,
        &mut cells,
        None,
        &mut vec![0; size],
        &mut options,
        &mut Statistics::new(),
        &mut [],
        graph.words_per_vertex,
        size as u32,
        Some(&mut vec![0; graph.adjacency.len()]),
        &mut GraphContext::new(size),
    );
    KILL_REQUEST.store(0, Relaxed);
    std::mem::take(&mut RUN.lock().generators)
}
