//! Constraints with the variables that are counted: the whole input, or a part of it.

use super::problem::Problem;

/// The variables that occur are numbered from 1, in their order.
#[derive(Clone)]
pub struct Instance {
    pub problem: Problem,
    /// The user's number of each variable.
    pub variables: Vec<i32>,
    /// The counted variables, ascending.
    pub projection: Vec<i32>,
}

impl Instance {
    /// `shown` is ascending, and in the numbers of `problem`. Without it, all variables are counted.
    pub fn new(problem: &Problem, shown: Option<&[i32]>) -> Self {
        let variables = problem.variables();
        let is_shown = |variable| shown.is_none_or(|shown| shown.binary_search(variable).is_ok());
        let counted = variables.iter().zip(1..).filter(|(variable, _)| is_shown(*variable));
        let projection = counted.map(|(_, number)| number).collect();
        Self { problem: problem.renumbered(&variables), variables, projection }
    }

    /// The instance that has only the constraints of `problem`, which are some of those in this one.
    pub fn restricted_to(&self, problem: &Problem) -> Self {
        let mut part = Self::new(problem, Some(&self.projection));
        for variable in &mut part.variables {
            *variable = self.user_number(*variable);
        }
        part
    }

    pub fn user_number(&self, variable: i32) -> i32 {
        self.variables[variable as usize - 1]
    }
}
