//! Builds the walks for a query in stages, each with a price that is known before it is paid.
//!
//! The first stage solves the XORs. Each later one takes the constraints up to one degree more. It yields
//! a walk, or else linear equations, after which the degrees start again with fewer parameters.

use super::chains::Chains;
use super::monomials::{MAX_DEGREE, Ranks};
use super::parameters::Parameters;
use super::polynomials::{MAX_ROWS, Polynomials};
use super::roles::Roles;
use super::search::Gray;
use super::system::System;
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::types::{ClauseStore, Interrupted, Lit, Options, Search, Stop, can_allocate};

/// A longer clause would need most of its literals to be constant for a low degree.
const MAX_CLAUSE: usize = 2 * MAX_DEGREE;

/// Unless it is forced, a walk needs this many equations. With fewer, the sweep checks its zeros faster.
const MIN_EQUATIONS: usize = 8;

/// Fitted to measured times.
const LITERALS_PER_WORK: u64 = 2;
const TERMS_PER_WORK: u64 = 3;
const CELLS_PER_WORK: u64 = 8;
const WORK_PER_MONOMIAL: u64 = 4;
const BYTES_PER_MONOMIAL: u64 = 128;

enum Stage {
    Linear(Roles, Chains),
    Polynomial { parameters: Parameters, degree: usize, rows: usize },
    Done,
}

pub struct Builder {
    stage: Stage,
    price: u64,
    /// The negated literals of each short clause that is not part of a gate.
    factors: ClauseStore,
    is_forced: bool,
    max_bytes: u64,
}

impl Builder {
    pub fn new(
        constraints: &Constraints,
        assumptions: &[Lit],
        gates: &[Gate],
        options: &Options,
    ) -> Option<Self> {
        let roles = Roles::find(constraints, assumptions, gates)?;
        let factors = negated_clauses(constraints, assumptions, &roles);
        let is_forced = options.search() != Search::Auto;
        let chains = Chains::join(constraints, &roles);
        let rows = chains.sums.len();
        let most_equations = factors.len() + if roles.gates.is_empty() { 0 } else { rows };
        let cells = (rows * (constraints.vars.len() - chains.links.len())) as u64;
        let builder = Self {
            stage: Stage::Linear(roles, chains),
            price: constraints.xor_literals as u64 / LITERALS_PER_WORK
                + elimination_work(cells, rows),
            factors,
            is_forced,
            max_bytes: options.matrix_budget(),
        };
        // Elimination may fill half of the cells, and each of those becomes a variable of four bytes.
        (builder.has_enough(most_equations) && builder.fits(2 * cells)).then_some(builder)
    }

    /// The work of the next stage, if there is one.
    pub fn price(&self) -> Option<u64> {
        (!matches!(self.stage, Stage::Done)).then_some(self.price.max(1))
    }

    fn has_enough(&self, equations: usize) -> bool {
        self.is_forced || equations >= MIN_EQUATIONS
    }

    fn fits(&self, bytes: u64) -> bool {
        bytes <= self.max_bytes && can_allocate(bytes as usize)
    }

    /// Does the next stage. If that is interrupted, it can be repeated.
    pub fn advance(
        &mut self,
        constraints: &Constraints,
        assumptions: &[Lit],
        stop: Stop,
    ) -> Result<Option<Gray>, Interrupted> {
        match &self.stage {
            Stage::Linear(roles, chains) => {
                match Parameters::solve(constraints, roles.clone(), chains, stop)? {
                    Some(parameters) => self.prepare(parameters, 2),
                    None => self.stage = Stage::Done,
                }
                Ok(None)
            }
            &Stage::Polynomial { ref parameters, degree, rows } => {
                let matrix =
                    Polynomials::new(parameters, &self.factors, degree).write(rows, stop)?;
                let system = System::reduce(&matrix, rows, parameters.vars.len(), degree, stop)?;
                let mut parameters = parameters.clone();
                let linear = system.linear_equations();
                if !linear.is_empty() {
                    parameters.restrict(&linear);
                    self.prepare(parameters, 2);
                    return Ok(None);
                }
                let gray = Gray::new(&system, parameters.clone(), constraints, assumptions);
                self.prepare(parameters, degree + 1);
                Ok(Some(gray))
            }
            Stage::Done => Ok(None),
        }
    }

    /// The first walk that has any equation, or else the last.
    pub fn first_walk(
        mut self,
        constraints: &Constraints,
        assumptions: &[Lit],
        stop: Stop,
    ) -> Result<Option<Gray>, Interrupted> {
        let mut walk: Option<Gray> = None;
        while self.price().is_some() && !walk.as_ref().is_some_and(Gray::has_equations) {
            walk = self.advance(constraints, assumptions, stop)?.or(walk);
        }
        Ok(walk)
    }

    /// Makes the next stage that of the first degree from `least` on that has something new.
    fn prepare(&mut self, parameters: Parameters, least: usize) {
        self.stage = Stage::Done;
        for degree in least..=MAX_DEGREE {
            let estimate = Polynomials::new(&parameters, &self.factors, degree).estimate();
            let is_new = degree == 2 || estimate.highest > 0;
            let is_decided = parameters.vars.is_empty();
            if !is_new || !(is_decided || self.has_enough(estimate.polynomials)) {
                continue;
            }
            let rows = estimate.polynomials.min(MAX_ROWS);
            let monomials = Ranks::new(parameters.vars.len()).count_below(degree + 1) as u64;
            let cells = rows as u64 * monomials;
            let tables = cells / 4 + BYTES_PER_MONOMIAL * monomials;
            if self.fits(estimate.terms.saturating_mul(8).saturating_add(tables)) {
                self.price = estimate.terms / TERMS_PER_WORK
                    + cells / CELLS_PER_WORK
                    + WORK_PER_MONOMIAL * monomials
                    + elimination_work(cells, rows);
                self.stage = Stage::Polynomial { parameters, degree, rows };
            }
            return;
        }
    }
}

fn elimination_work(cells: u64, rows: usize) -> u64 {
    cells / 64 + (cells >> 16).saturating_mul(rows as u64)
}

fn negated_clauses(constraints: &Constraints, assumptions: &[Lit], roles: &Roles) -> ClauseStore {
    let mut is_of_gate = vec![false; constraints.clauses.len()];
    for &index in roles.gates.iter().flat_map(|gate| &gate.clauses) {
        is_of_gate[index as usize] = true;
    }
    let others = constraints.unabsorbed_clauses().filter(|&(index, _)| !is_of_gate[index]);
    let clauses = others.map(|(_, clause)| clause).chain(assumptions.chunks(1));
    let mut negated = ClauseStore::default();
    let mut factors = Vec::new();
    for clause in clauses.filter(|clause| clause.len() <= MAX_CLAUSE) {
        factors.clear();
        factors.extend(clause.iter().map(|&lit| !lit));
        negated.push(&factors);
    }
    negated
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gf2::Kernel;
    use crate::search::affine::method::{Method, Step};
    use crate::search::effort::Effort;

    /// No assignment satisfies it, and its clauses are too long to become equations.
    fn long_contradiction(variables: usize) -> Constraints {
        let mut constraints = Constraints::default();
        let vars = Vec::from_iter((0..variables).map(|_| constraints.vars.add_helper()));
        let all = Vec::from_iter(vars.iter().map(|var| var.lit(true)));
        constraints.push_clause(&all, Default::default());
        for signs in 0..1 << 9 {
            let clause = Vec::from_iter((0..9).map(|at| vars[at].lit(signs >> at & 1 == 1)));
            constraints.push_clause(&clause, Default::default());
        }
        constraints
    }

    #[test]
    fn the_estimate_counts_the_points_that_the_first_step_has_yet_to_check() {
        let variables = 30;
        let constraints = long_contradiction(variables);
        let mut options = Options::default();
        options.set("search", 10).unwrap();
        let builder = Builder::new(&constraints, &[], &[], &options).unwrap();
        let mut walk = builder.first_walk(&constraints, &[], &mut || false).unwrap().unwrap();

        let effort = &mut Effort { max_work: u64::MAX, max_leaves: 1024, ..Effort::default() };
        assert!(walk.run(Kernel::active(), effort) == Step::Paused);
        assert_eq!(effort.nodes, 1, "steps");
        let whole = (effort.work << (variables - 10)) as f64;
        assert!((0.9..1.1).contains(&(walk.remaining_work() / whole)));
    }
}
