//! Approximate model counting by hashing, as in ApproxMC 6, with certificates.
//!
//! Each random XOR keeps about half of the models. A *round* adds them until few enough are left to list,
//! and scales that number up; the count is the median of a few rounds.
//!
//! This file takes the input, and `task.rs` runs a count. First `parts/` splits off what can be counted
//! exactly, and `support/` and `simplify/` make the rest smaller. Then `round.rs` chooses cells, and
//! `cell.rs` lists their models with a [`Solver`](crate::Solver), unless `census.rs` can hash every model.

mod arithmetic;
mod cell;
mod census;
mod certificate;
mod hash;
mod instance;
mod multiplier;
mod number;
mod parts;
mod problem;
mod round;
mod simplify;
mod support;
mod task;
mod tolerance;
mod walk;
mod workshop;

use std::path::PathBuf;
use std::sync::Arc;

use self::certificate::Certificate;
use self::instance::Instance;
use self::multiplier::Multiplier;
pub use self::number::Count;
use self::problem::Problem;
use self::task::Task;
use self::tolerance::Tolerance;
pub use self::workshop::Status;
use self::workshop::Workshop;
use crate::formats::dimacs::terms::MAX_OWN_VARIABLE;
use crate::formats::dimacs::{Dimacs, Kind, Line};
use crate::solver::Terminate;
use crate::types::{Error, Result, Statistics, check_literals, guard};

/// Counts the models of clauses, XORs and weight bounds, or their distinct parts on a projection.
///
/// The result is within a factor of `1 + epsilon` of the truth, except with probability `delta` over the
/// seed. A call with a bad argument changes nothing. Constraints may be added between counts.
///
/// ```
/// let mut counter = xorlib::Counter::new();
/// counter.add_clause(&[1, 2])?;
/// counter.add_xor(&[2, 3], true)?;
/// assert_eq!(counter.count()?.to_string(), "3");
/// counter.set_projection(Some(&[3, 100]))?;
/// assert_eq!(counter.count()?.to_u128(), Some(4));
/// # Ok::<(), xorlib::Error>(())
/// ```
#[derive(Default)]
pub struct Counter {
    problem: Problem,
    declared_variables: u64,
    /// Whether the variables above `MAX_OWN_VARIABLE` are helpers, which are not counted.
    has_helpers: bool,
    /// The variables that have names. The numbers between them are no variables, unless they occur.
    named: Vec<i32>,
    /// Ascending.
    projection: Option<Vec<i32>>,
    multiplier: Multiplier,
    tolerance: Tolerance,
    certificate: Option<PathBuf>,
    workshop: Workshop,
}

impl Counter {
    /// A counter with no constraints, for `epsilon` 0.8 and `delta` 0.2.
    pub fn new() -> Self {
        Self::default()
    }

    /// `epsilon` is at least 0.001, and `delta` is between 0 and 1. `None` keeps a value as it is.
    pub fn set_tolerance(&mut self, epsilon: Option<f64>, delta: Option<f64>) -> Result<()> {
        let old = self.tolerance;
        self.tolerance =
            Tolerance::new(epsilon.unwrap_or(old.epsilon), delta.unwrap_or(old.delta))?;
        Ok(())
    }

    /// Sets one of [`OPTIONS`](crate::OPTIONS). `seed` chooses the hashes; the others can change how
    /// long a count takes, but not its result.
    pub fn set_option(&mut self, name: &str, value: i64) -> Result<()> {
        self.workshop.options.set(name, value)
    }

    /// Has each count write its certificate into `folder`, which is made if need be.
    pub fn set_certificate(&mut self, folder: Option<PathBuf>) {
        self.certificate = folder;
    }

    /// Polls `terminate` during `count`, which fails with [`ErrorKind::Interrupted`](crate::ErrorKind)
    /// once it returns true.
    pub fn set_terminate(&mut self, terminate: Option<Terminate>) {
        self.workshop.terminate = terminate.map(|terminate| Arc::new(terminate.into()));
    }

    /// Tells `status` of each step of a count.
    pub fn set_status(&mut self, status: Option<Status>) {
        self.workshop.status = status;
    }

    /// Counts the assignments of these variables that extend to a model. With `None`, as at first, that
    /// is all variables from 1 to the largest that is used or declared. Of a translation, it is its own
    /// variables: no helpers, and no numbers that lie unused between names.
    pub fn set_projection(&mut self, variables: Option<&[i32]>) -> Result<()> {
        if let Some(bad) = variables.into_iter().flatten().find(|&&variable| variable < 1) {
            return Err(Error::argument(format!(
                "a projection takes variables from 1 on, not {bad}"
            )));
        }
        self.projection = variables.map(<[i32]>::to_vec);
        if let Some(projection) = &mut self.projection {
            projection.sort_unstable();
            projection.dedup();
        }
        Ok(())
    }

    /// Without a projection, counts the variables up to `largest` even if they occur nowhere.
    pub fn declare_variables(&mut self, largest: u64) {
        self.declared_variables = self.declared_variables.max(largest);
    }

    /// Adds a clause.
    pub fn add_clause(&mut self, literals: &[i32]) -> Result<()> {
        self.problem.add(Line::Clause(literals))
    }

    /// Adds the constraint that the XOR of `literals` is `rhs`. For the checker of a certificate, that is
    /// an `x` line, with its first literal negated if `rhs` is false.
    pub fn add_xor(&mut self, literals: &[i32], rhs: bool) -> Result<()> {
        check_literals(literals)?;
        self.problem.push_xor(literals, rhs);
        Ok(())
    }

    /// Adds the constraint that at most `bound` of `literals` are true. Each occurrence counts. For the
    /// checker of a certificate, that is a `k` line on their negations.
    pub fn add_at_most(&mut self, literals: &[i32], bound: usize) -> Result<()> {
        let negated = Vec::from_iter(literals.iter().map(|literal| literal.wrapping_neg()));
        self.problem.add(Line::AtLeast(literals.len().saturating_sub(bound), &negated))
    }

    /// Adds one constraint of a file.
    pub fn add_line(&mut self, line: Line) -> Result<()> {
        self.problem.add(line)
    }

    /// Adds all that a file says: constraints, variables, projection and multiplier. Refuses a file that
    /// asks for a weighted count.
    pub fn add_dimacs(&mut self, dimacs: &Dimacs) -> Result<()> {
        if let Some(obstacle) = dimacs.obstacle_to_counting() {
            return Err(Error::argument(obstacle.to_string()));
        }
        if dimacs.kind() == Kind::Wcnf {
            return Err(Error::argument("WCNF cannot be counted: it asks for a cheapest model"));
        }
        if dimacs.cubes().len() > 0 {
            return Err(Error::argument("a file with cubes cannot be counted"));
        }
        let mut multiplier = self.multiplier.clone();
        multiplier.powers.extend_from_slice(dimacs.multipliers());
        multiplier.check_size(0)?;
        for line in dimacs.lines() {
            self.add_line(line)?;
        }
        self.declare_variables(dimacs.declared_variables());
        self.multiplier = multiplier;
        if dimacs.is_translation() {
            self.has_helpers = true;
            self.named.extend(dimacs.names().map(|(_, variable)| variable));
            if dimacs.names().len() == 0 {
                // Its largest variable may have cancelled.
                self.declare_variables(dimacs.largest_variable() as u64);
            }
        }
        let Some(shown) = dimacs.projection() else { return Ok(()) };
        let earlier = self.projection.as_deref().unwrap_or_default();
        self.set_projection(Some(&[earlier, shown].concat()))
    }

    /// Counts. The same input, tolerance and seed give the same result.
    pub fn count(&mut self) -> Result<Count> {
        guard(|| {
            let task = self.task()?;
            self.workshop.poll()?;
            // A folder that cannot be written is reported before the work of counting, not after it.
            let certificate = match &self.certificate {
                Some(folder) => Some(Certificate::open(folder)?),
                None => None,
            };
            let evidence = task.gather(&mut self.workshop)?;
            let count = task.estimate(&evidence, &mut || self.workshop.should_stop())?;
            if let Some(certificate) = certificate {
                certificate.write(&task, &evidence, &count, &mut self.workshop)?;
            }
            Ok(count)
        })
    }

    /// The variables that occur or have a name, ascending, without the helpers.
    fn own_variables(&self) -> Vec<i32> {
        let mut variables = self.problem.variables();
        variables.retain(|&variable| variable <= MAX_OWN_VARIABLE);
        variables.extend(&self.named);
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    fn task(&self) -> Result<Task> {
        let own = (self.has_helpers && self.projection.is_none()).then(|| self.own_variables());
        let whole = Instance::new(&self.problem, self.projection.as_deref().or(own.as_deref()));
        let variables = own.as_ref().unwrap_or(&whole.variables);
        let declared = self.declared_variables;
        let counted = match &self.projection {
            Some(projection) => projection.len() as u64,
            None if self.named.is_empty() => {
                declared.max(variables.last().map_or(0, |&last| last as u64))
            }
            None => declared + variables.iter().filter(|&&v| v as u64 > declared).count() as u64,
        };
        let unused = counted - whole.projection.len() as u64;
        self.multiplier.check_size(unused)?;
        Ok(Task {
            whole,
            unused,
            multiplier: self.multiplier.value(&mut || self.workshop.should_stop())?,
            tolerance: self.tolerance,
            seed: self.workshop.options.seed(),
        })
    }

    /// What the searches of all counts so far have done. The sizes of the input are 0.
    pub fn statistics(&self) -> Statistics {
        self.workshop.statistics
    }
}
