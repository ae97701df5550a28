//! What the parts of a walk take, in *ticks* of about a nanosecond, and the layout that is cheapest by that.
//!
//! The figures are fitted to times with AVX2. They are the same on every processor, so that runs repeat.

use super::system::System;
use super::walk::Layout;

pub const TICKS_PER_WORK: u64 = 14;

/// With more, 32 equations would leave too many systems that have a solution.
const MAX_INNER: usize = 26;

pub struct Costs {
    pub step: u64,
    /// Finding a lane and solving its system.
    pub hit: u64,
    /// Evaluating all polynomials on one solution of that.
    pub sieve: u64,
}

impl Costs {
    pub fn of(layout: Layout) -> Self {
        let inner = layout.inner as u64;
        let degree = layout.degree as u64;
        let reductions = inner * (inner + 1) / 2;
        let additions = inner * (degree - 1) + degree;
        // About half of the variables are true in a point, and each set of those is looked up.
        let half = layout.variables as u64 / 2;
        let sets = (0..degree).fold(1, |sets, size| sets * half.saturating_sub(size) / (size + 1));
        Self {
            step: 8 + 4 * additions + 7 * reductions / 4,
            hit: 60 + 2 * reductions,
            sieve: 20 + 2 * sets,
        }
    }
}

/// Each further inner variable halves the steps, but leaves fewer equations, and so more hits.
pub fn cheapest_layout(system: &System) -> Layout {
    let variables = system.order.len();
    let ticks = |layout: &Layout| {
        let costs = Costs::of(*layout);
        let equations = system.linear_rows(layout.inner).len().min(layout.width);
        let solutions = (variables as f64 - equations as f64).exp2();
        let hits = solutions.min(((variables - layout.inner) as f64).exp2());
        layout.steps() as f64 * costs.step as f64
            + hits * costs.hit as f64
            + solutions * costs.sieve as f64
    };
    let layouts = (0..=variables.min(MAX_INNER)).flat_map(|inner| {
        [16, 32].map(|width| Layout { variables, degree: system.degree, inner, width })
    });
    layouts
        .min_by(|a, b| ticks(a).total_cmp(&ticks(b)))
        .expect("there is one without inner variables")
}
