//! Lists models, in time linear in their number.
//!
//! Each model is excluded by a clause, and a solver pays for all of those in every later solve. So once
//! they cost as much as the search, the space is split on a variable. Each part gets a solver of its own,
//! which has only the clauses of the models in that part.

use super::answer::Answer;
use super::incremental::{Solver, State};
use crate::types::{Error, Result, check_literals};

/// A part is not split before it has this many models.
const MIN_MODELS: usize = 128;

/// The models in which all `literals` are true, with those found so far as their values on the projection.
#[derive(Default)]
struct Part {
    literals: Vec<i32>,
    found: Vec<Vec<bool>>,
}

/// The models of a [`Solver`] that differ on a projection; see [`Solver::models`].
pub struct Models<'a> {
    /// The user's solver. It gets the clause against each model, even while another solver does the
    /// searching, so that its proof and its formula file have them all.
    owner: &'a mut Solver,
    projection: Vec<i32>,
    /// The clauses that `owner` had at the start.
    input_clauses: usize,
    part: Part,
    /// The solver of `part`, unless that is still the whole space.
    searcher: Option<Solver>,
    waiting: Vec<Part>,
    has_model: bool,
}

impl Solver {
    /// Starts listing the models that differ on the variables `projection`. Asking for the next model
    /// adds a clause against the last one, which stays for good.
    ///
    /// ```
    /// let mut solver = xorlib::Solver::new();
    /// solver.add_xor(&[1, 2, 3], true)?;
    /// let mut models = solver.models(&[1, 2])?;
    /// let mut count = 0;
    /// while models.find_next()? == xorlib::Answer::Sat {
    ///     count += usize::from(models.solver().value(3)?);
    /// }
    /// assert_eq!(count, 2);
    /// # Ok::<(), xorlib::Error>(())
    /// ```
    pub fn models(&mut self, projection: &[i32]) -> Result<Models<'_>> {
        check_literals(projection)?;
        Ok(Models {
            input_clauses: self.formula.constraints.clauses.len(),
            owner: self,
            projection: projection.to_vec(),
            part: Part::default(),
            searcher: None,
            waiting: Vec::new(),
            has_model: false,
        })
    }
}

impl Models<'_> {
    /// The solver, which has the last model.
    pub fn solver(&self) -> &Solver {
        self.owner
    }

    /// Limits the conflicts of the next [`find_next`](Self::find_next); see [`Solver::limit_conflicts`].
    pub fn limit_conflicts(&mut self, conflicts: Option<u64>) {
        self.owner.limit_conflicts(conflicts);
    }

    /// Passes over the model with these values on the projection. Call it before the first search.
    pub(crate) fn exclude(&mut self, values: Vec<bool>) -> Result<()> {
        let clause = self.clause_against(&values);
        self.owner.add_clause(&clause)?;
        if let Some(searcher) = &mut self.searcher {
            searcher.add_clause(&clause)?;
        }
        self.part.found.push(values);
        Ok(())
    }

    fn clause_against(&self, values: &[bool]) -> Vec<i32> {
        let other = |(&variable, &value): (&i32, &bool)| if value { -variable } else { variable };
        self.projection.iter().zip(values).map(other).collect()
    }

    /// Looks for another model. [`Answer::Unsat`] means that all have been listed.
    pub fn find_next(&mut self) -> Result<Answer> {
        if std::mem::take(&mut self.has_model) {
            let values = self.projection.iter().map(|&variable| self.owner.value(variable));
            self.exclude(values.collect::<Result<_>>()?)?;
        }
        if self.is_crowded() {
            self.split()?;
        }
        let answer = match self.searcher {
            Some(_) => self.search_parts()?,
            None => self.owner.solve(&[])?,
        };
        self.has_model = answer == Answer::Sat;
        Ok(answer)
    }

    /// Whether the clauses against the models of this part have cost as much as the search itself. Each
    /// costs every later solve about one unit of work, so n of them have cost about n squared.
    fn is_crowded(&self) -> bool {
        let found = self.part.found.len();
        let solver = self.searcher.as_ref().unwrap_or(self.owner);
        let is_stressed = solver.formula.options.is_stressed();
        if is_stressed {
            return found >= 2;
        }
        found >= MIN_MODELS && found.pow(2) as u64 >= solver.statistics().work
    }

    /// Splits on the variable that divides the known models most evenly.
    fn split(&mut self) -> Result<()> {
        let Part { literals, found } = std::mem::take(&mut self.part);
        let imbalance = |&index: &usize| {
            (2 * found.iter().filter(|values| values[index]).count()).abs_diff(found.len())
        };
        let index = (0..self.projection.len()).min_by_key(imbalance).expect("models differ");
        let (with, without) = found.into_iter().partition(|values| values[index]);
        for (sign, found) in [(1, with), (-1, without)] {
            let literals = [&literals[..], &[sign * self.projection[index]]].concat();
            self.waiting.push(Part { literals, found });
        }
        self.open_next_part()?;
        Ok(())
    }

    /// Makes a solver for the next waiting part. Returns false if no part is left.
    fn open_next_part(&mut self) -> Result<bool> {
        let Some(part) = self.waiting.pop() else { return Ok(false) };
        let formula = self.owner.formula.copy_input(self.input_clauses)?;
        let mut searcher = Solver::with_formula(formula);
        for &literal in &part.literals {
            searcher.add_clause(&[literal])?;
        }
        for values in &part.found {
            searcher.add_clause(&self.clause_against(values))?;
        }
        self.part = part;
        self.searcher = Some(searcher);
        Ok(true)
    }

    fn search_parts(&mut self) -> Result<Answer> {
        loop {
            let searcher = self.searcher.as_mut().expect("the space was split");
            match self.owner.solve_through(searcher)? {
                Answer::Unsat => {
                    if !self.open_next_part()? {
                        return self.owner.conclude_refuted();
                    }
                }
                answer => return Ok(answer),
            }
        }
    }
}

impl Solver {
    /// Solves `part`, a copy with more constraints, under this solver's callbacks, limit and counters. Its
    /// model becomes this solver's.
    fn solve_through(&mut self, part: &mut Solver) -> Result<Answer> {
        self.status()?;
        self.optimum = None;
        let before = part.statistics().of_search();
        // The clauses that `part` learns hold only in its part, so the user is not told of them.
        let learn = self.callbacks.learn.take();
        std::mem::swap(&mut self.callbacks, &mut part.callbacks);
        part.limit_conflicts(self.max_conflicts);
        let answer = part.solve(&[]);
        std::mem::swap(&mut self.callbacks, &mut part.callbacks);
        self.callbacks.learn = learn;
        let spent = part.statistics().of_search().since(before);
        self.delegated += spent;
        self.max_conflicts = self.max_conflicts.map(|limit| limit.saturating_sub(spent.conflicts));

        let (answer, verdict) = match (answer?, &mut part.state) {
            (Answer::Unsat, _) => return Ok(Answer::Unsat),
            (_, State::Sat(model)) => {
                part.switches.complete(&part.formula.constraints, model);
                self.state = State::Sat(model.clone());
                (Answer::Sat, "SAT")
            }
            (answer, _) => (answer, "UNKNOWN"),
        };
        self.queries += 1;
        self.max_conflicts = None;
        self.formula.proof.end_query(self.queries, verdict);
        self.status()?;
        Ok(answer)
    }

    /// Answers once all parts are refuted. Their solvers wrote no proof, so if a proof is wanted, this
    /// solver has to refute the formula again by itself.
    fn conclude_refuted(&mut self) -> Result<Answer> {
        self.is_refuted |= !self.formula.proof.is_on();
        match self.solve(&[])? {
            Answer::Sat => Err(Error::internal("a model was not listed")),
            answer => Ok(answer),
        }
    }
}
