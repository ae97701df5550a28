//! Every option, declared once with its default, range and help.

use super::error::{Error, ErrorKind, Result};

/// The declaration of one option.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OptionSpec {
    /// The name that `set_option` takes.
    pub name: &'static str,
    /// The value before it is set.
    pub default: i64,
    /// The smallest value.
    pub min: i64,
    /// The largest value.
    pub max: i64,
    /// What it does.
    pub help: &'static str,
}

macro_rules! options {
    ($($key:ident $name:literal = $default:expr, $min:expr, $max:expr, $help:literal;)*) => {
        #[derive(Clone, Copy)]
        enum Key { $($key),* }

        /// All options of [`Engine`](crate::Engine) and the solver.
        pub const OPTIONS: &[OptionSpec] = &[
            $(OptionSpec { name: $name, default: $default, min: $min, max: $max, help: $help }),*
        ];
    };
}

options! {
    Gauss "gauss" = 1, 0, 1,
        "recover XORs and eliminate; with 0, native XORs only propagate one by one";
    ProofFormat "proof-format" = 0, 0, 1,
        "0 for VeriPB, 1 for DRAT";
    MaxXorSize "max-xor-size" = 10, 0, 12,
        "the most variables in an XOR recovered from clauses";
    MatrixBudget "matrix-budget" = 256 << 20, 0, 1 << 36,
        "the most bytes for one dense matrix; XORs of a larger one propagate one by one";
    Assist "assist" = 0, 0, 2,
        "engine only: 1 leaves to the host's clauses what they do well, and rests idle matrices; \
         2, for a host that lends work, leaves all recovered XORs to the searches";
    Search "search" = 0, 0, 10,
        "0 chooses; 1 CaDiCaL, or the host that lends work; 2 the built-in loop; under a weight bound, \
         3 violated rows, 4 information sets, 5 decoding; in the algebra, \
         6 substitution, 7 evaluation, 8 the built-in loop with linearised products, \
         9 with names for the terms of XORs, 10 evaluation along a Gray code";
    Seed "seed" = 0, 0, i64::MAX,
        "starts the random choices of a search or a count; the same seed gives the same run";
    Stress "stress" = 0, 0, 1,
        "for testing: restart, reduce, simplify and switch strategy very often";
    Threads "threads" = 1, 1, 1024,
        "solver only: the threads that share a hard query; with more than one, runs do not repeat";
    MaxProofBytes "max-proof-bytes" = 0, 0, i64::MAX,
        "the most bytes of a proof, which fails like a full disk rather than grow larger; 0 for no bound";
    TapeBudget "tape-budget" = 512 << 20, 0, 1 << 34,
        "solver only: the most bytes of memory in which search notes its steps for a proof that is written \
         afterwards; beyond that, a refutation is searched for again";
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProofFormat {
    VeriPb,
    Drat,
}

/// In the order of the option's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    Auto,
    Cadical,
    Builtin,
    /// These three need a weight bound, and leave the rest to the built-in loop.
    Sparse,
    Dense,
    Decoding,
    /// The searches in the algebra; what does not suit them goes to the built-in loop.
    Substitution,
    Evaluation,
    Linearised,
    Terms,
    Gray,
}

#[derive(Clone)]
pub struct Options {
    values: [i64; OPTIONS.len()],
    /// Set for one thread of a team: its number there. Such a thread must report to the others often.
    pub seat: Option<usize>,
    /// Whether a proof is likely to be asked for after the search.
    pub expects_proof: bool,
}

impl Default for Options {
    fn default() -> Self {
        let values = std::array::from_fn(|index| OPTIONS[index].default);
        Self { values, seat: None, expects_proof: false }
    }
}

impl Options {
    pub fn set(&mut self, name: &str, value: i64) -> Result<()> {
        let Some(index) = OPTIONS.iter().position(|spec| spec.name == name) else {
            let known: Vec<_> = OPTIONS.iter().map(|spec| spec.name).collect();
            let message = format!("unknown option '{name}'; the options are {}", known.join(", "));
            return Err(Error::new(ErrorKind::Option, message));
        };
        let OptionSpec { min, max, .. } = OPTIONS[index];
        if !(min..=max).contains(&value) {
            let message = format!("option '{name}' takes {min} to {max}, not {value}");
            return Err(Error::new(ErrorKind::Option, message));
        }
        let mut new = self.clone();
        new.values[index] = value;
        if new.threads() > 1 && new.proof_format() == ProofFormat::Drat {
            let message = "a DRAT proof cannot cover several threads; use the VeriPB format";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        *self = new;
        Ok(())
    }

    /// These options for one thread that does nothing but `search`. Without `has_engine`, it leaves the
    /// XORs among the clauses alone.
    pub fn confined_to(&self, search: Search, has_engine: bool) -> Self {
        let mut new = self.clone();
        new.values[Key::Search as usize] = search as i64;
        new.values[Key::Threads as usize] = 1;
        if !has_engine {
            new.values[Key::MaxXorSize as usize] = 0;
        }
        new
    }

    /// These options for the worker in this seat, which has a seed of its own.
    pub fn for_worker(&self, seat: usize) -> Self {
        let mut new = Self { seat: Some(seat), ..self.clone() };
        new.values[Key::Seed as usize] ^= seat as i64 + 1;
        new
    }

    /// The options that are not at their defaults.
    pub fn changed(&self) -> Vec<(&'static str, i64)> {
        let changed =
            OPTIONS.iter().zip(self.values).filter(|(spec, value)| spec.default != *value);
        changed.map(|(spec, value)| (spec.name, value)).collect()
    }

    fn get(&self, key: Key) -> i64 {
        self.values[key as usize]
    }

    pub fn gauss(&self) -> bool {
        self.get(Key::Gauss) == 1
    }

    pub fn proof_format(&self) -> ProofFormat {
        [ProofFormat::VeriPb, ProofFormat::Drat][self.get(Key::ProofFormat) as usize]
    }

    pub fn max_xor_size(&self) -> usize {
        if self.gauss() { self.get(Key::MaxXorSize) as usize } else { 0 }
    }

    pub fn matrix_budget(&self) -> u64 {
        self.get(Key::MatrixBudget) as u64
    }

    pub fn assist(&self) -> bool {
        self.get(Key::Assist) >= 1
    }

    /// Whether the host has promised to lend work, so that the engine may do less within its search.
    pub fn host_lends(&self) -> bool {
        self.get(Key::Assist) == 2
    }

    pub fn search(&self) -> Search {
        use Search::*;
        let all = [
            Auto,
            Cadical,
            Builtin,
            Sparse,
            Dense,
            Decoding,
            Substitution,
            Evaluation,
            Linearised,
            Terms,
            Gray,
        ];
        all[self.get(Key::Search) as usize]
    }

    pub fn seed(&self) -> u64 {
        self.get(Key::Seed) as u64
    }

    pub fn threads(&self) -> usize {
        self.get(Key::Threads) as usize
    }

    pub fn max_proof_bytes(&self) -> Option<u64> {
        Some(self.get(Key::MaxProofBytes) as u64).filter(|&bytes| bytes > 0)
    }

    /// `None` if search is to note nothing. Threads would each have only a part of a refutation.
    pub fn tape_budget(&self) -> Option<u64> {
        let is_alone = self.threads() == 1 && self.seat.is_none();
        let bytes = self.get(Key::TapeBudget) as u64;
        (self.expects_proof && is_alone && bytes > 0).then_some(bytes)
    }

    pub fn is_stressed(&self) -> bool {
        self.get(Key::Stress) == 1
    }

    /// Chooses between a module's two tables of constants. With the second, which the option `stress`
    /// selects, formulas of a dozen variables already reach every rare path.
    pub fn pick<T>(&self, normal: T, stress: T) -> T {
        if self.is_stressed() { stress } else { normal }
    }
}
