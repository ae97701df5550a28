//! Recovers weight bounds from sequential counters and totalizers.
//!
//! Both are trees of unary adders; a sequential counter is the tree that adds one input at a time. An
//! adder of two groups of inputs has, for each way to split a count j between them, the clause "if the
//! left has t and the right has j - t, then both have j". So starting from the inputs, a literal is
//! understood as "j of this group are true" once all those clauses are there. The same clauses without
//! a conclusion say that the group never reaches j.
//!
//! This reads neither numbers nor signs nor the order of clauses, and ignores any other clauses, such
//! as those that make a counter work both ways.

use rustc_hash::FxHashMap;

use super::propagation::Propagation;
use crate::types::{Interrupted, Lit, Stop, Var, poll_rarely};

/// Reading a literal's clauses is repeated as its neighbours are understood. Counters need about three
/// readings of each clause; this cuts other formulas short.
const READINGS_PER_CLAUSE: usize = 24;

const NONE: u32 = u32::MAX;

struct Group {
    /// The two that it joins; or `NONE` twice, for one input.
    parts: [u32; 2],
    input: Lit,
    size: u32,
    /// The lowest count that the group cannot reach, given as the fact about that count. If the fact has
    /// an output, this also has the unit clause that makes the output false.
    ceiling: Option<(u32, Option<u32>)>,
}

/// If at least `count` inputs of a group are true, then so is `output`. Without one, they never are.
pub struct Fact {
    pub count: u32,
    pub output: Option<Lit>,
    pub origin: Origin,
    group: u32,
}

/// Why a fact holds.
pub enum Origin {
    /// Its literal is the input itself.
    Input,
    /// This clause says so, for one input.
    Copy(u32),
    /// Suppose the count is reached. Then the output of one fact of each link is true: the first link
    /// gives the left group its least share, and each later one moves one more from the right group to
    /// the left. The clauses exclude every split on the way.
    Sum { links: Vec<[Option<u32>; 2]>, clauses: Vec<u32> },
}

/// A clause, read as "if these facts' outputs are true".
#[derive(Clone, Copy)]
struct Premises {
    facts: [u32; 2],
    clause: u32,
}

#[derive(Default)]
pub struct Counters {
    pub facts: Vec<Fact>,
    groups: Vec<Group>,
    joined: FxHashMap<[u32; 2], u32>,
    /// The fact whose output each literal is.
    meanings: Vec<u32>,
}

impl Counters {
    /// Counting starts from both literals of the variables that `is_input`, and from each literal that
    /// no clause can make true.
    pub fn find(formula: &Propagation, is_input: &[bool], stop: Stop) -> Result<Self, Interrupted> {
        let mut counters =
            Self { meanings: vec![NONE; 2 * formula.variables()], ..Self::default() };
        for lit in (0..2 * formula.variables() as u32).map(Lit) {
            let is_start = is_input[lit.var().index()] || formula.clauses_with(lit).is_empty();
            if is_start && !formula.clauses_with(!lit).is_empty() {
                counters.groups.push(Group {
                    parts: [NONE; 2],
                    input: lit,
                    size: 1,
                    ceiling: None,
                });
                let group = counters.groups.len() as u32 - 1;
                counters.add(Fact { count: 1, output: Some(lit), origin: Origin::Input, group });
            }
        }
        let endings = counters.spread(formula, stop)?;
        counters.find_ceilings(endings);
        Ok(counters)
    }

    pub fn size(&self, fact: &Fact) -> usize {
        self.groups[fact.group as usize].size as usize
    }

    pub fn inputs(&self, fact: &Fact) -> Vec<Lit> {
        let mut inputs = Vec::new();
        let mut pending = vec![fact.group];
        while let Some(group) = pending.pop() {
            match self.groups[group as usize] {
                Group { parts: [NONE, _], input, .. } => inputs.push(input),
                Group { parts, .. } => pending.extend(parts),
            }
        }
        inputs
    }

    /// The inputs of `fact`, unless a variable is among them twice.
    pub fn distinct_inputs(&self, fact: &Fact) -> Option<Vec<Lit>> {
        let mut inputs = self.inputs(fact);
        inputs.sort_unstable();
        let vars = |pair: &[Lit]| -> [Var; 2] { [pair[0].var(), pair[1].var()] };
        inputs.windows(2).map(vars).all(|[a, b]| a != b).then_some(inputs)
    }

    fn add(&mut self, fact: Fact) -> u32 {
        let index = self.facts.len() as u32;
        if let Some(output) = fact.output {
            self.meanings[output.index()] = index;
        }
        self.facts.push(fact);
        index
    }

    /// The facts for the negations of the literals of `clause`, `conclusion` aside; `None` unless there
    /// are one or two, and all are known.
    fn premises(
        &self,
        formula: &Propagation,
        clause: u32,
        conclusion: Option<Lit>,
    ) -> Option<Premises> {
        let lits = formula.clauses.get(clause as usize);
        let mut others = lits.iter().filter(|&&lit| Some(lit) != conclusion);
        let mut meaning = || others.next().map(|&lit| self.meanings[(!lit).index()]);
        match (meaning()?, meaning(), meaning()) {
            (NONE, ..) | (_, Some(NONE), _) | (.., Some(_)) => None,
            (first, second, None) => {
                Some(Premises { facts: [first, second.unwrap_or(NONE)], clause })
            }
        }
    }

    /// Finds facts in waves: each wave looks at the literals that the facts of the last one help to imply.
    /// Returns the binary clauses which say that the outputs of two facts are not both true.
    fn spread(&mut self, formula: &Propagation, stop: Stop) -> Result<Vec<Premises>, Interrupted> {
        let mut done = 0;
        let mut readings = 0;
        let mut wave = Vec::new();
        let mut endings = Vec::new();
        let mut known = Vec::new();
        while done < self.facts.len() && readings <= READINGS_PER_CLAUSE * formula.clauses.len() {
            let new_facts = done..self.facts.len();
            done = self.facts.len();
            for fact in new_facts {
                poll_rarely(fact, stop)?;
                let output = self.facts[fact].output.expect("ceilings come last");
                for &clause in formula.clauses_with(!output) {
                    let lits = formula.clauses.get(clause as usize);
                    if lits.len() == 1 {
                        self.lower_ceiling(fact as u32, Some(clause));
                    } else if lits.len() <= 3 {
                        let is_new =
                            |lit: &&Lit| self.meanings[lit.index()] == NONE && **lit != !output;
                        for &lit in lits.iter().filter(is_new) {
                            if self.premises(formula, clause, Some(lit)).is_some() {
                                wave.push(lit);
                            }
                        }
                        // The clause is seen from both of its facts, and is listed for the later one.
                        if let Some(ending) = self.premises(formula, clause, None)
                            && ending.facts.iter().max() == Some(&(fact as u32))
                        {
                            endings.push(ending);
                        }
                    }
                }
            }
            wave.sort_unstable();
            wave.dedup();
            for lit in wave.drain(..) {
                let clauses = formula.clauses_with(lit);
                readings += clauses.len();
                known.clear();
                known.extend(clauses.iter().filter_map(|&c| self.premises(formula, c, Some(lit))));
                let is_sum = self.understand_sum(Some(lit), &known);
                if !is_sum && known.len() == clauses.len() {
                    self.understand_copy(lit, &known);
                }
            }
        }
        Ok(endings)
    }

    /// The first register of a sequential counter only repeats the first input.
    fn understand_copy(&mut self, output: Lit, known: &[Premises]) {
        let Premises { facts: [source, _], clause } = known[0];
        let Fact { group, ref origin, .. } = self.facts[source as usize];
        if matches!(origin, Origin::Input) && known.iter().all(|k| k.facts == [source, NONE]) {
            self.add(Fact { count: 1, output: Some(output), origin: Origin::Copy(clause), group });
        }
    }

    /// The two groups that `facts` are about, and the sum of their counts.
    fn sum_of(&self, facts: [u32; 2]) -> ([u32; 2], u32) {
        let [a, b] = facts.map(|fact| &self.facts[fact as usize]);
        ([a.group.min(b.group), a.group.max(b.group)], a.count + b.count)
    }

    /// Adds a fact for `output` if `known`, the clauses that conclude it, make an adder. Returns whether
    /// they do.
    fn understand_sum(&mut self, output: Option<Lit>, known: &[Premises]) -> bool {
        const TRIES: usize = 4;
        let singles = known.iter().filter(|k| k.facts[1] == NONE);
        let pairs = known.iter().filter(|k| k.facts[1] != NONE);
        // The groups and the count are guessed from a clause with two premises. For a count of one there
        // is no such clause, so the groups are taken from two clauses with one premise each.
        let mut ones =
            singles.map(|k| k.facts[0]).filter(|&fact| self.facts[fact as usize].count == 1);
        let first = ones.next();
        let second = ones.find(|&fact| Some(fact) != first);
        let either = first.zip(second).map(|(first, second)| (self.sum_of([first, second]).0, 1));
        let mut sums = pairs.take(TRIES).map(|pair| self.sum_of(pair.facts)).chain(either);
        let Some((parts, count, origin)) =
            sums.find_map(|(parts, count)| Some((parts, count, self.cover(parts, count, known)?)))
        else {
            return false;
        };
        let size = self.groups[parts[0] as usize].size + self.groups[parts[1] as usize].size;
        let next_group = self.groups.len() as u32;
        let group = *self.joined.entry(parts).or_insert(next_group);
        if group == next_group {
            self.groups.push(Group { parts, input: Lit::default(), size, ceiling: None });
        }
        let fact = self.add(Fact { count, output, origin, group });
        if output.is_none() {
            self.lower_ceiling(fact, None);
        }
        true
    }

    /// The derivation of `count` for the two groups, if `known` excludes every split of it.
    fn cover(&self, parts: [u32; 2], count: u32, known: &[Premises]) -> Option<Origin> {
        let groups = parts.map(|part| &self.groups[part as usize]);
        if parts[0] == parts[1] || (groups[0].size + groups[1].size) as usize > self.meanings.len()
        {
            return None;
        }
        // The most that each side can hold, and the ceiling that says so.
        let [(left_most, left_ceiling), (right_most, right_ceiling)] = groups.map(|group| {
            let ceiling =
                group.ceiling.filter(|&(fact, _)| self.facts[fact as usize].count <= count);
            let most = match ceiling {
                Some((fact, _)) => self.facts[fact as usize].count - 1,
                None => group.size.min(count),
            };
            (most, ceiling)
        });
        let least = count - right_most;
        let splits = (left_most + 1)
            .checked_sub(least)
            .filter(|&n| (1..=known.len()).contains(&(n as usize)))?;
        let mut clauses = vec![NONE; splits as usize];
        let mut links = vec![[None; 2]; splits as usize + 1];
        for premises in known {
            let side = |part| {
                premises
                    .facts
                    .into_iter()
                    .find(|&f| f != NONE && self.facts[f as usize].group == part)
            };
            let left = side(parts[0]);
            let right = side(parts[1]);
            let share = |fact: Option<u32>| fact.map_or(0, |fact| self.facts[fact as usize].count);
            let is_whole = (left.is_some() && right.is_some()) == (premises.facts[1] != NONE);
            if is_whole
                && share(left) + share(right) == count
                && (least..=left_most).contains(&share(left))
            {
                let split = (share(left) - least) as usize;
                clauses[split] = premises.clause;
                links[split][0] = left;
                links[split + 1][1] = right;
            }
        }
        if clauses.contains(&NONE) {
            return None;
        }
        links[0][1] = right_ceiling.map(|(fact, _)| fact);
        links[splits as usize][0] = left_ceiling.map(|(fact, _)| fact);
        clauses.extend([left_ceiling, right_ceiling].into_iter().filter_map(|ceiling| ceiling?.1));
        links.retain(|link| *link != [None; 2]);
        Some(Origin::Sum { links, clauses })
    }

    fn lower_ceiling(&mut self, fact: u32, unit: Option<u32>) {
        let Fact { count, group, .. } = self.facts[fact as usize];
        let ceiling = &mut self.groups[group as usize].ceiling;
        if ceiling.is_none_or(|(old, _)| count < self.facts[old as usize].count) {
            *ceiling = Some((fact, unit));
        }
    }

    /// Smaller groups go first, since each ceiling of a sequential counter rests on the one before.
    fn find_ceilings(&mut self, endings: Vec<Premises>) {
        let key = |ending: &Premises| {
            let (parts, count) = self.sum_of(ending.facts);
            (parts.iter().map(|&part| self.groups[part as usize].size).sum::<u32>(), parts, count)
        };
        let mut endings: Vec<_> = endings.iter().map(|ending| (key(ending), *ending)).collect();
        endings.sort_by_key(|&(key, _)| key);
        for same in endings.chunk_by(|a, b| a.0 == b.0) {
            let known: Vec<Premises> = same.iter().map(|&(_, ending)| ending).collect();
            self.understand_sum(None, &known);
        }
    }
}
