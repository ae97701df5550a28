//! Clients that ask many questions of one solver, as model checkers and counters do. The benchmark
//! times them, and the tests count their work.

use fastrand::Rng;
use xorlib::{Answer, Solver};

pub struct Workload {
    pub name: &'static str,
    /// Its size in the benchmark.
    pub size: i32,
    pub run: fn(&mut Client, i32),
}

pub const WORKLOADS: &[Workload] = &[
    Workload { name: "unrolling", size: 2000, run: unroll_from_reset },
    Workload { name: "unrolling-free", size: 400, run: unroll_from_any_state },
    Workload { name: "sweep", size: 50_000, run: sweep_assumptions },
    Workload { name: "activation", size: 50_000, run: activate_clauses },
    Workload { name: "backbone", size: 48, run: backbone_of_a_product },
    Workload { name: "backbone-linear", size: 2000, run: backbone_of_a_register },
    Workload { name: "parity-queries", size: 30, run: ask_about_parities },
    Workload { name: "hashes", size: 400, run: hash_in_rounds },
    Workload { name: "loose-xors", size: 40_000, run: solve_loose_xors },
];

pub struct Client {
    pub solver: Solver,
    /// Whether gates are added as XORs, or as clauses.
    is_native: bool,
    variables: i32,
    rng: Rng,
}

impl Client {
    pub fn new(solver: Solver, is_native: bool) -> Self {
        Self { solver, is_native, variables: 0, rng: Rng::with_seed(1) }
    }

    fn fresh(&mut self, count: i32) -> Vec<i32> {
        self.variables += count;
        (self.variables - count + 1..=self.variables).collect()
    }

    fn random_literal(&mut self, variables: &[i32]) -> i32 {
        variables[self.rng.usize(..variables.len())] * if self.rng.bool() { 1 } else { -1 }
    }

    fn clause(&mut self, literals: &[i32]) {
        self.solver.add_clause(literals).unwrap();
    }

    fn and(&mut self, a: i32, b: i32) -> i32 {
        let output = self.fresh(1)[0];
        let clauses = [&[-output, a][..], &[-output, b], &[output, -a, -b]];
        for clause in &clauses {
            self.clause(clause);
        }
        output
    }

    fn xor(&mut self, a: i32, b: i32) -> i32 {
        let output = self.fresh(1)[0];
        if self.is_native {
            self.solver.add_xor(&[a, b, output], false).unwrap();
        } else {
            let clauses = [[a, b, -output], [a, -b, output], [-a, b, output], [-a, -b, -output]];
            for clause in &clauses {
                self.clause(clause);
            }
        }
        output
    }

    fn is_sat(&mut self, assumptions: &[i32]) -> bool {
        self.solver.solve(assumptions).unwrap() == Answer::Sat
    }

    fn increment(&mut self, bits: &mut [i32]) {
        let mut carry = bits[0];
        bits[0] = -bits[0];
        for bit in &mut bits[1..] {
            let sum = self.xor(*bit, carry);
            carry = self.and(*bit, carry);
            *bit = sum;
        }
    }

    /// `x[i] = x[i - 17] ^ x[i - 31]`.
    fn shift_register(&mut self, gates: i32) -> Vec<i32> {
        let mut bits = self.fresh(31);
        for index in 31..31 + gates as usize {
            bits.push(self.xor(bits[index - 17], bits[index - 31]));
        }
        bits
    }

    /// Asks of each variable whether a model has it the other way, and fixes those that none has.
    fn backbone(&mut self, variables: &[i32]) -> usize {
        assert!(self.is_sat(&[]));
        let value = |solver: &Solver, var: i32| if solver.value(var).unwrap() { var } else { -var };
        let mut candidates: Vec<i32> = variables.iter().map(|&v| value(&self.solver, v)).collect();
        let mut fixed = 0;
        while let Some(literal) = candidates.pop() {
            if self.is_sat(&[-literal]) {
                candidates.retain(|&other| self.solver.value(other).unwrap());
            } else {
                self.clause(&[literal]);
                fixed += 1;
            }
        }
        fixed
    }
}

/// Can a 16-bit counter be full after this step?
fn unroll_from_reset(client: &mut Client, steps: i32) {
    let mut bits = client.fresh(16);
    for bit in &bits {
        client.clause(&[-bit]);
    }
    for _ in 0..steps {
        client.increment(&mut bits);
        assert!(!client.is_sat(&bits));
    }
}

fn unroll_from_any_state(client: &mut Client, steps: i32) {
    let mut bits = client.fresh(16);
    for _ in 0..steps {
        client.increment(&mut bits);
        assert!(client.is_sat(&bits));
    }
}

/// Each query contradicts one gate, whose variables were not assumed before.
fn sweep_assumptions(client: &mut Client, gates: i32) {
    let bits = client.shift_register(gates);
    for window in bits.windows(32).step_by(5) {
        assert!(!client.is_sat(&[window[0], window[14], window[31]]));
    }
}

/// The same, with a clause under a new literal that is retired afterwards.
fn activate_clauses(client: &mut Client, gates: i32) {
    let bits = client.shift_register(gates);
    for window in bits.windows(32).step_by(5) {
        let switch = client.fresh(1)[0];
        client.clause(&[-switch, window[31]]);
        assert!(!client.is_sat(&[switch, window[0], window[14]]));
        client.clause(&[-switch]);
    }
}

/// A multiplier, with half of the bits of its product given.
fn backbone_of_a_product(client: &mut Client, width: i32) {
    let left = client.fresh(width);
    let right = client.fresh(width);
    let mut sum: Vec<i32> = right.iter().map(|&bit| client.and(left[0], bit)).collect();
    for (shift, &factor) in left.iter().enumerate().skip(1) {
        let mut carry = None;
        for (place, &bit) in (shift..sum.len()).zip(&right) {
            let term = client.and(factor, bit);
            let half = client.xor(sum[place], term);
            let both = client.and(sum[place], term);
            sum[place] = carry.map_or(half, |carry| client.xor(half, carry));
            let passed = carry.map(|carry| client.and(half, carry));
            carry = Some(passed.map_or(both, |passed| -client.and(-both, -passed)));
        }
    }
    for &bit in &sum {
        client.clause(&[bit]);
    }
    assert!(client.backbone(&Vec::from_iter(1..=client.variables)) > 0);
}

/// A shift register of which most of the state is given, so that some later bits are fixed.
fn backbone_of_a_register(client: &mut Client, gates: i32) {
    let bits = client.shift_register(gates);
    for pair in bits[..29].windows(2) {
        client.clause(&[pair[0], pair[1]]);
        client.clause(&[pair[0], -pair[1]]);
    }
    assert!(client.backbone(&bits) >= 28);
}

/// Sums of the same bits in two orders, said to differ: elimination wins.
fn ask_about_parities(client: &mut Client, queries: i32) {
    let mut bits = client.fresh(22);
    for _ in 0..queries {
        let [first, second] = [(); 2].map(|()| {
            client.rng.shuffle(&mut bits);
            bits[1..].iter().fold(bits[0], |sum, &bit| client.xor(sum, bit))
        });
        assert!(!client.is_sat(&[first, -second]));
    }
}

/// Each round switches ten new XORs on, lists a few models, and never uses them again.
fn hash_in_rounds(client: &mut Client, rounds: i32) {
    let bits = client.fresh(60);
    for _ in 0..90 {
        let clause = [(); 3].map(|()| client.random_literal(&bits));
        client.clause(&clause);
    }
    for _ in 0..rounds {
        let switches = client.fresh(11);
        for &switch in &switches[1..] {
            let mut xor: Vec<i32> = bits.iter().copied().filter(|_| client.rng.bool()).collect();
            xor.push(switch);
            client.solver.add_xor(&xor, client.rng.bool()).unwrap();
        }
        for _ in 0..4 {
            assert!(client.is_sat(&switches));
            let other = |&bit: &i32| if client.solver.value(bit).unwrap() { -bit } else { bit };
            let blocking: Vec<i32> = bits.iter().map(other).chain([-switches[0]]).collect();
            client.clause(&blocking);
        }
        client.clause(&[-switches[0]]);
    }
}

/// One easy query, for which a matrix would be huge.
fn solve_loose_xors(client: &mut Client, variables: i32) {
    let bits = client.fresh(variables);
    for index in 0..variables {
        let clause = [(); 3].map(|()| client.random_literal(&bits));
        client.clause(&clause);
        if index % 2 == 0 {
            let xor = [(); 3].map(|()| client.random_literal(&bits));
            client.solver.add_xor(&xor, true).unwrap();
        }
    }
    assert!(client.is_sat(&[]));
}
