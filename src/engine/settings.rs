//! What a host tells the engine about itself.

use super::constraints::InputXor;
use super::tuning::{self, Tuning};
use crate::types::Options;

#[derive(Clone, Copy)]
pub struct Settings {
    pub gauss: bool,
    pub matrix_budget: u64,
    /// The host propagates the clauses of recovered XORs itself, and prefers speed to completeness.
    pub assist: bool,
    /// The host also has the clauses of each short native XOR.
    pub expands_short_xors: bool,
    /// The engine leaves out every XOR whose clauses the host has, so that the host may simplify them.
    pub leaves_clauses_alone: bool,
    /// The host assigns the switches of dormant XORs itself, so those must propagate like any other.
    pub keeps_dormant: bool,
    pub tuning: &'static Tuning,
}

impl Settings {
    pub fn new(options: &Options, assist: bool) -> Self {
        Self {
            gauss: options.gauss(),
            matrix_budget: options.matrix_budget(),
            assist,
            expands_short_xors: false,
            leaves_clauses_alone: false,
            keeps_dormant: false,
            tuning: options.pick(&tuning::NORMAL, &tuning::STRESS),
        }
    }

    /// For a host outside the library.
    pub fn of_outside_host(options: &Options) -> Self {
        Self {
            leaves_clauses_alone: options.host_lends(),
            keeps_dormant: true,
            ..Self::new(options, options.assist())
        }
    }

    /// Whether the host has clauses that say what this XOR says.
    pub fn host_has_clauses(&self, input: &InputXor) -> bool {
        input.native_line.is_none() || self.expands_short_xors && input.is_short()
    }
}
