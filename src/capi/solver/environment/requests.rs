//! Remembers what the environment has asked of one solver, so that it can give way to the program.
//!
//! The program knows nothing of these requests. So where one of them would make a call of the program
//! fail, the request is dropped, and the call goes through.

use super::files::{self, Loss};
use super::options;
use crate::capi::outputs::Role;
use crate::solver::Solver;
use crate::types::{Error, ErrorKind, Result};

const FORMAT_OPTION: &str = "proof-format";
const THREADS_OPTION: &str = "threads";
/// DRAT numbers its helper variables above the formula's, and they must stay below 2^31.
const LARGEST_DRAT_VARIABLE: u32 = 1 << 30;

/// The part of one solver's proof that the environment chose, and not the program.
#[derive(Default)]
pub struct Requests {
    is_writing_proof: bool,
    is_proof_requested: bool,
    is_drat_requested: bool,
    are_threads_requested: bool,
    /// By role, why a file that was asked for is not there.
    uncreated: [Option<Error>; 2],
    loss: Loss,
}

impl Requests {
    /// The environment has set this option.
    pub fn note_option(&mut self, name: &str, value: i64) {
        match name {
            THREADS_OPTION => self.are_threads_requested = true,
            FORMAT_OPTION => self.is_drat_requested = value == 1,
            _ => {}
        }
    }

    /// The solver writes the files that the environment asks for. `wanted` says which, by role.
    pub fn note_created(&mut self, wanted: [bool; 2]) {
        self.is_proof_requested = wanted[Role::Proof as usize];
        self.is_writing_proof = self.is_proof_requested;
    }

    /// The files that the environment asks for could not be created.
    pub fn note_uncreated(&mut self, wanted: [bool; 2], cause: &Error) {
        self.uncreated = wanted.map(|is_wanted| is_wanted.then(|| cause.clone()));
    }

    /// Where the requested files record a failure to write.
    pub fn loss(&self) -> Loss {
        self.loss.clone()
    }

    /// The program has chosen this output itself.
    pub fn override_output(&mut self, role: Role) {
        self.uncreated[role as usize] = None;
        if let Role::Proof = role {
            self.is_writing_proof = true;
            self.is_proof_requested = false;
        }
    }

    /// Sets an option for the program. DRAT and threads exclude each other, and then the program's choice
    /// overrides the environment's.
    pub fn set_option(&mut self, solver: &mut Solver, name: &str, value: i64) -> Result<()> {
        let (rival, default, is_requested) = match name {
            FORMAT_OPTION => (THREADS_OPTION, 1, &mut self.are_threads_requested),
            _ => (FORMAT_OPTION, 0, &mut self.is_drat_requested),
        };
        match solver.set_option(name, value) {
            Err(cause) if cause.kind() == ErrorKind::Unsupported && *is_requested => {
                solver.set_option(rival, default).map_err(|_| cause)?;
                *is_requested = false;
                solver.set_option(name, value)?;
            }
            outcome => outcome?,
        }
        // From now on this option is the program's own choice.
        self.is_drat_requested &= name != FORMAT_OPTION;
        self.are_threads_requested &= name != THREADS_OPTION;
        Ok(())
    }

    /// To be called once the proof is finished. Says why the requested files are not whole.
    pub fn finish(&mut self) -> Result<()> {
        self.is_writing_proof = false;
        let failure = self.uncreated.iter().flatten().next().or(self.loss.cause());
        failure.cloned().map_or(Ok(()), Err)
    }

    /// Adds a constraint or costs over `literals` with `add`. If a DRAT proof that the program did not ask
    /// for is in the way, that proof is given up.
    pub fn add<T>(
        &mut self,
        solver: &mut Solver,
        literals: &[i32],
        add: impl Fn(&mut Solver) -> Result<T>,
    ) -> Result<T> {
        self.admit(solver, literals)?;
        match add(solver) {
            Err(cause)
                if cause.kind() == ErrorKind::Unsupported
                    && (self.is_proof_requested || self.is_drat_requested) =>
            {
                self.give_up_drat(solver, &cause.to_string())?;
                add(solver)
            }
            outcome => outcome,
        }
    }

    /// Gives up a requested DRAT proof if `literals` would make it fail in the middle of a solve.
    pub fn admit(&mut self, solver: &mut Solver, literals: &[i32]) -> Result<()> {
        let is_too_large = |literal: &i32| literal.unsigned_abs() > LARGEST_DRAT_VARIABLE;
        if self.is_drat_requested && self.is_writing_proof && literals.iter().any(is_too_large) {
            self.give_up_drat(solver, "DRAT has no room for helpers above variable 2^30")?;
        }
        Ok(())
    }

    fn give_up_drat(&mut self, solver: &mut Solver, cause: &str) -> Result<()> {
        let variable = if self.is_drat_requested { options::VARIABLE } else { files::VARIABLES[0] };
        self.loss.record(Error::new(ErrorKind::Unsupported, format!("{variable}: {cause}")));
        self.is_writing_proof = false;
        solver.finish_proof()
    }
}
