//! Finds a few *inputs* from which all other variables can be computed.
//!
//! A gate defines its output once its inputs are known, and an XOR defines its last unknown variable.
//! Inputs are picked greedily, in each of two ways. Then each is dropped again if the others turn out to
//! define it.

use std::cmp::Reverse;

use crate::detect::Gate;
use crate::engine::Constraints;
use crate::types::{Interrupted, Lit, Stop, Var, poll};

/// Sweeping this many inputs takes days.
const MAX_INPUTS: usize = 48;
const MAX_PICKS: usize = 64;

/// Sweeping this many takes no longer than looking for fewer.
const FEW_INPUTS: usize = 18;

#[derive(Clone, Copy)]
enum Greed {
    /// The variable that feeds the most gates, as the unknowns of a polynomial system do.
    MostGates,
    /// A variable of the XOR with the fewest unknowns. This follows a cipher from its key, round by round.
    NearestXor,
}

/// Occurrences visited for one unit of work.
const VISITS_PER_WORK: u64 = 8;

/// How a variable gets its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Input,
    /// A unit clause or an assumption.
    Fixed(bool),
    Gate(u32),
    Xor(u32),
}

pub struct Definitions {
    pub inputs: Vec<Var>,
    /// By variable; `None` for one that nothing constrains.
    pub sources: Vec<Option<Source>>,
    /// The variables that have a source, each after those that define it.
    pub order: Vec<Var>,
}

impl Definitions {
    pub fn find(
        constraints: &Constraints,
        assumptions: &[Lit],
        gates: &[Gate],
        work: &mut u64,
        stop: Stop,
    ) -> Result<Option<Self>, Interrupted> {
        let mut closure = Closure::new(constraints, assumptions, gates);
        let found = closure.choose_inputs(stop);
        *work += closure.visits / VISITS_PER_WORK;
        Ok(found?.map(|inputs| Self { inputs, sources: closure.sources, order: closure.order }))
    }

    /// The places of the XORs that define no variable, the shortest first.
    pub fn checked_xors(&self, constraints: &Constraints) -> Vec<usize> {
        let mut is_defining = vec![false; constraints.xors.len()];
        for source in self.sources.iter().flatten() {
            if let Source::Xor(index) = *source {
                is_defining[index as usize] = true;
            }
        }
        let active = constraints.active_xors().map(|(index, _)| index);
        let mut xors = Vec::from_iter(active.filter(|&index| !is_defining[index]));
        xors.sort_by_key(|&index| constraints.xors[index].xor.vars.len());
        xors
    }

    /// The places of the clauses that the definitions do not make true.
    pub fn checked_clauses(&self, constraints: &Constraints, gates: &[Gate]) -> Vec<usize> {
        let mut is_defining = vec![false; constraints.clauses.len()];
        for source in self.sources.iter().flatten() {
            if let Source::Gate(index) = *source {
                for &clause in &gates[index as usize].clauses {
                    is_defining[clause as usize] = true;
                }
            }
        }
        let is_checked = |(index, clause): &(usize, &[Lit])| {
            !is_defining[*index] && !clause.iter().any(|&lit| self.is_fixed_true(lit))
        };
        constraints.unabsorbed_clauses().filter(is_checked).map(|(index, _)| index).collect()
    }

    pub fn is_fixed_true(&self, lit: Lit) -> bool {
        self.sources[lit.var().index()] == Some(Source::Fixed(lit.is_positive()))
    }
}

/// What follows from some inputs. Gates and then XORs are numbered together, as *rules*.
struct Closure<'a> {
    constraints: &'a Constraints,
    gates: &'a [Gate],
    /// By variable: a gate that has it as its output.
    gate_of: Vec<Option<&'a Gate>>,
    fixed: Vec<Lit>,
    /// The rules that wait for variable `v` are `waiting[starts[v]..starts[v + 1]]`.
    starts: Vec<u32>,
    waiting: Vec<u32>,
    /// By rule: how many variables must be known before it defines one.
    needs: Vec<i32>,
    /// By rule: how many of those it still waits for.
    missing: Vec<i32>,
    sources: Vec<Option<Source>>,
    order: Vec<Var>,
    queue: Vec<Var>,
    visits: u64,
}

impl<'a> Closure<'a> {
    fn new(constraints: &'a Constraints, assumptions: &[Lit], gates: &'a [Gate]) -> Self {
        let each_use = |visit: &mut dyn FnMut(Var, usize)| {
            for (rule, gate) in gates.iter().enumerate() {
                for input in &gate.inputs {
                    visit(input.var(), rule);
                }
            }
            for (index, input) in constraints.active_xors() {
                for &var in &input.xor.vars {
                    visit(var, gates.len() + index);
                }
            }
        };
        let variables = constraints.vars.len();
        let mut starts = vec![0; variables + 1];
        // An XOR does not wait for the variable that it defines.
        let mut needs = [vec![0; gates.len()], vec![-1; constraints.xors.len()]].concat();
        each_use(&mut |var, rule| {
            starts[var.index()] += 1;
            needs[rule] += 1;
        });
        for var in 1..starts.len() {
            starts[var] += starts[var - 1];
        }
        let mut waiting = vec![0; starts[variables] as usize];
        each_use(&mut |var, rule| {
            starts[var.index()] -= 1;
            waiting[starts[var.index()] as usize] = rule as u32;
        });
        let units = constraints.clauses.iter().filter(|clause| clause.len() == 1).flatten();
        let fixed = units.chain(assumptions).copied().collect();
        let mut gate_of = vec![None; variables];
        for gate in gates {
            gate_of[gate.output.var().index()] = Some(gate);
        }
        Self {
            constraints,
            gates,
            gate_of,
            fixed,
            starts,
            waiting,
            needs,
            missing: Vec::new(),
            sources: Vec::new(),
            order: Vec::new(),
            queue: Vec::new(),
            visits: 0,
        }
    }

    fn waiting_for(&self, var: Var) -> std::ops::Range<usize> {
        self.starts[var.index()] as usize..self.starts[var.index() + 1] as usize
    }

    /// Returns the fewest inputs that it finds, and leaves in `sources` how they define the other variables.
    fn choose_inputs(&mut self, stop: Stop) -> Result<Option<Vec<Var>>, Interrupted> {
        self.restart(&[]);
        let candidates = self.candidates();
        let mut best: Option<Vec<Var>> = None;
        for greed in [Greed::MostGates, Greed::NearestXor] {
            if best.as_ref().is_some_and(|inputs| inputs.len() <= FEW_INPUTS) {
                break;
            }
            let Some(picks) = self.pick(greed, &candidates) else { continue };
            let Some(inputs) = self.prune(picks, stop)? else { continue };
            if best.as_ref().is_none_or(|best| inputs.len() < best.len()) {
                best = Some(inputs);
            }
        }
        if let Some(inputs) = &best {
            self.restart(inputs);
        }
        Ok(best)
    }

    fn pick(&mut self, greed: Greed, candidates: &[Var]) -> Option<Vec<Var>> {
        self.restart(&[]);
        let mut picks = Vec::new();
        let mut candidates = candidates.iter().copied();
        while picks.len() <= MAX_PICKS {
            let nearest = match greed {
                Greed::MostGates => None,
                Greed::NearestXor => self.lacked_by_nearest_xor(),
            };
            let Some(var) = nearest.or_else(|| candidates.find(|&var| self.is_unknown(var))) else {
                return Some(picks);
            };
            picks.push(var);
            self.learn(var, Source::Input);
            self.propagate();
        }
        None
    }

    fn is_unknown(&self, var: Var) -> bool {
        self.sources[var.index()].is_none()
    }

    /// An unknown variable of the XOR that has the fewest. If that is the output of a gate, this goes back
    /// through the gates to an unknown input.
    fn lacked_by_nearest_xor(&mut self) -> Option<Var> {
        self.visits += self.constraints.xors.len() as u64 / 2;
        let lacking = self.missing[self.gates.len()..].iter().zip(&self.constraints.xors);
        let (_, nearest) = lacking.filter(|(missing, _)| **missing > 0).min_by_key(|xor| xor.0)?;
        let unknown = nearest.xor.vars.iter().copied().filter(|&var| self.is_unknown(var));
        let mut var = unknown.min_by_key(|var| self.gate_of[var.index()].is_none())?;
        // Gates may form a cycle, so the steps are limited.
        for _ in 0..MAX_PICKS {
            let inputs = self.gate_of[var.index()].iter().flat_map(|gate| &gate.inputs);
            let Some(input) = inputs.map(|lit| lit.var()).find(|&v| self.is_unknown(v)) else {
                break;
            };
            var = input;
        }
        Some(var)
    }

    /// Drops each pick that the others define. Returns `None` if too many are left.
    fn prune(&mut self, mut picks: Vec<Var>, stop: Stop) -> Result<Option<Vec<Var>>, Interrupted> {
        // The last pick is known not to follow from the others.
        let mut kept = 0;
        while kept + 1 < picks.len() && kept <= MAX_INPUTS {
            poll(stop)?;
            let var = picks.remove(kept);
            self.restart(&picks);
            if self.is_unknown(var) {
                picks.insert(kept, var);
                kept += 1;
            }
        }
        Ok((picks.len() <= MAX_INPUTS).then_some(picks))
    }

    /// The variables that anything constrains and that are not known yet, the likeliest inputs first.
    fn candidates(&self) -> Vec<Var> {
        let Constraints { vars, bounds, .. } = self.constraints;
        let mut is_used = vec![false; vars.len()];
        let in_clauses = self.constraints.unabsorbed_clauses().flat_map(|(_, clause)| clause);
        let in_bounds = bounds.iter().flat_map(|input| &input.bound.terms).map(|(lit, _)| lit);
        for lit in in_clauses.chain(in_bounds) {
            is_used[lit.var().index()] = true;
        }
        let mut ranked = Vec::new();
        for var in (0..vars.len() as u32).map(Var) {
            let rules = &self.waiting[self.waiting_for(var)];
            if self.is_unknown(var) && (is_used[var.index()] || !rules.is_empty()) {
                let fed = rules.iter().filter(|&&rule| (rule as usize) < self.gates.len()).count();
                let is_output = self.gate_of[var.index()].is_some();
                ranked.push((is_output, Reverse((fed, rules.len())), var));
            }
        }
        ranked.sort_unstable();
        ranked.into_iter().map(|(.., var)| var).collect()
    }

    fn restart(&mut self, inputs: &[Var]) {
        self.missing.clone_from(&self.needs);
        self.order.clear();
        self.sources.clear();
        self.sources.resize(self.constraints.vars.len(), None);
        self.visits += (self.needs.len() + self.sources.len()) as u64 / 2;
        for index in 0..self.fixed.len() {
            self.learn(self.fixed[index].var(), Source::Fixed(self.fixed[index].is_positive()));
        }
        for &input in inputs {
            self.learn(input, Source::Input);
        }
        for rule in self.gates.len()..self.needs.len() {
            if self.needs[rule] == 0 {
                self.apply(rule);
            }
        }
        self.propagate();
    }

    fn learn(&mut self, var: Var, source: Source) {
        if self.is_unknown(var) {
            self.sources[var.index()] = Some(source);
            self.order.push(var);
            self.queue.push(var);
        }
    }

    fn propagate(&mut self) {
        while let Some(var) = self.queue.pop() {
            self.visits += 4 + self.waiting_for(var).len() as u64;
            for position in self.waiting_for(var) {
                let rule = self.waiting[position] as usize;
                self.missing[rule] -= 1;
                if self.missing[rule] == 0 {
                    self.apply(rule);
                }
            }
        }
    }

    fn apply(&mut self, rule: usize) {
        let Some(index) = rule.checked_sub(self.gates.len()) else {
            self.learn(self.gates[rule].output.var(), Source::Gate(rule as u32));
            return;
        };
        let vars = &self.constraints.xors[index].xor.vars;
        if let Some(&last) = vars.iter().find(|&&var| self.is_unknown(var)) {
            self.learn(last, Source::Xor(index as u32));
        }
    }
}
