//! A matrix whose columns have at most two even rows, as a graph: the rows are its vertices, and the columns its
//! edges. An edge with fewer rows ends at one more vertex, the *boundary*.
//!
//! One other row must be odd. Adding even rows to it changes no solution, and takes all edges of a spanning
//! forest out of it. The edges that are left in it are the *seam*. A solution is then a cycle that crosses the
//! seam an odd number of times.

use super::matrix::{Demand, Matrix};
use crate::search::weight::lists::Lists;

const UNREACHED: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Edge {
    /// On the seam, they are ordered so that all edges cross it in the same direction, as far as that has a meaning.
    pub ends: [u32; 2],
    pub is_seam: bool,
}

impl Edge {
    pub fn other_end(self, vertex: u32) -> u32 {
        self.ends[0] ^ self.ends[1] ^ vertex
    }
}

pub struct Graph {
    pub odd_row: u32,
    /// By column.
    pub edges: Vec<Edge>,
    /// The edges at each vertex.
    pub incident: Lists,
    pub boundary: u32,
    /// By vertex: whether its row was added to the odd one.
    pub is_added: Vec<bool>,
}

impl Graph {
    /// `None` if a column has too many rows.
    pub fn new(matrix: &Matrix, odd_row: u32) -> Option<Self> {
        let boundary = matrix.demands.len() as u32;
        let mut edges = Vec::new();
        for column in matrix.columns.iter() {
            let mut even =
                column.iter().filter(|&&row| matrix.demands[row as usize] == Demand::Even);
            let second = even.next().copied().unwrap_or(boundary);
            let first = even.next().copied().unwrap_or(boundary);
            if even.next().is_some() {
                return None;
            }
            edges.push(Edge { ends: [first, second], is_seam: column.contains(&odd_row) });
        }
        let ends =
            edges.iter().zip(0..).flat_map(|(edge, index)| edge.ends.map(|end| (end, index)));
        let incident = Lists::from_pairs(boundary as usize + 1, ends);
        let is_added = vec![false; incident.len()];
        let mut graph = Self { odd_row, edges, incident, boundary, is_added };
        graph.clear_forest();
        graph.orient_seam();
        Some(graph)
    }

    pub fn vertices(&self) -> usize {
        self.incident.len()
    }

    /// The forest avoids the boundary. In a planar code, the whole seam then lies along one side.
    fn clear_forest(&mut self) {
        let mut is_reached = vec![false; self.vertices()];
        is_reached[self.boundary as usize] = true;
        let mut queue = Vec::new();
        let mut next = 0;
        for root in 0..self.boundary {
            if !std::mem::replace(&mut is_reached[root as usize], true) {
                queue.push(root);
            }
            while let Some(&vertex) = queue.get(next) {
                next += 1;
                for &index in self.incident.get(vertex) {
                    let edge = self.edges[index as usize];
                    let other = edge.other_end(vertex) as usize;
                    if !std::mem::replace(&mut is_reached[other], true) {
                        self.is_added[other] = self.is_added[vertex as usize] ^ edge.is_seam;
                        queue.push(other as u32);
                    }
                }
            }
        }
        for edge in &mut self.edges {
            edge.is_seam ^=
                self.is_added[edge.ends[0] as usize] ^ self.is_added[edge.ends[1] as usize];
        }
    }

    /// An edge at the boundary starts there. Each other edge is turned so that its ends are near those of the
    /// first seam edge of its component.
    fn orient_seam(&mut self) {
        let mut steps = [vec![UNREACHED; self.vertices()], vec![UNREACHED; self.vertices()]];
        for index in 0..self.edges.len() {
            let Edge { ends, is_seam } = self.edges[index];
            if !is_seam || ends[0] == self.boundary {
                continue;
            }
            let [from, to] = ends.map(|end| end as usize);
            if steps[0][from] == UNREACHED {
                self.count_steps(ends[0], &mut steps[0]);
                self.count_steps(ends[1], &mut steps[1]);
            }
            if steps[0][to] + steps[1][from] < steps[0][from] + steps[1][to] {
                self.edges[index].ends.reverse();
            }
        }
    }

    /// Fills in how many edges lead from `start` to each vertex, avoiding the seam and the boundary.
    fn count_steps(&self, start: u32, steps: &mut [u32]) {
        steps[start as usize] = 0;
        let mut queue = vec![start];
        let mut next = 0;
        while let Some(&vertex) = queue.get(next) {
            next += 1;
            for &index in self.incident.get(vertex) {
                let edge = self.edges[index as usize];
                let other = edge.other_end(vertex);
                if !edge.is_seam && other != self.boundary && steps[other as usize] == UNREACHED {
                    steps[other as usize] = steps[vertex as usize] + 1;
                    queue.push(other);
                }
            }
        }
    }
}
