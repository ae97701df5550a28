//! Recovery on small encodings, against the XORs that they are known to hold.

use super::*;

fn lit(literal: i32) -> Lit {
    Var(literal.unsigned_abs()).lit(literal > 0)
}

fn xor(vars: &[u32], rhs: bool) -> Xor {
    Xor::cancelling(vars.iter().copied().map(Var).collect(), rhs)
}

/// The clauses of `output = AND of inputs`.
fn and(output: i32, inputs: &[i32]) -> Vec<Vec<i32>> {
    let long = inputs.iter().map(|input| -input).chain([output]).collect();
    inputs.iter().map(|&input| vec![-output, input]).chain([long]).collect()
}

fn parse(text: &str) -> Vec<Vec<i32>> {
    let clause = |line: &str| line.split_whitespace().map(|word| word.parse().unwrap()).collect();
    text.split('/').map(clause).collect()
}

#[derive(Default)]
struct Session {
    store: ClauseStore,
    detector: Detector,
    variables: usize,
}

impl Session {
    /// The XORs that recovery adds to those of the scan.
    fn add(&mut self, clauses: &[Vec<i32>]) -> Vec<Xor> {
        for clause in clauses {
            let lits: Vec<Lit> = clause.iter().copied().map(lit).collect();
            self.variables = lits.iter().fold(self.variables, |n, l| n.max(l.var().index() + 1));
            self.store.push(&lits);
        }
        self.detector.scan(&self.store, 10, &mut || false, drop).unwrap();
        let findings = self.detector.recover_recent(&self.store, self.variables, 10, &mut || false);
        let mut found = Vec::new();
        self.detector.adopt(findings.unwrap(), |xor| found.push(xor));
        found
    }
}

/// In every order of clauses and literals, `clauses` give exactly `expected`.
fn assert_recovers(mut clauses: Vec<Vec<i32>>, expected: &[Xor]) {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let found: FxHashSet<Xor> = Session::default().add(&clauses).into_iter().collect();
        assert_eq!(found, expected.iter().cloned().collect(), "{clauses:?}");
        for clause in &mut clauses {
            rng.shuffle(clause);
        }
        rng.shuffle(&mut clauses);
    }
}

/// 3 = 1 ^ 2, as circuit tools write it.
fn xor_circuits() -> [Vec<Vec<i32>>; 4] {
    [
        [and(4, &[1, 2]), and(5, &[-1, -2]), and(3, &[-4, -5])].concat(),
        [and(4, &[1, -2]), and(5, &[-1, 2]), and(-3, &[-4, -5])].concat(),
        [and(-4, &[1, 2]), and(-5, &[1, 4]), and(-6, &[2, 4]), and(-3, &[5, 6])].concat(),
        [and(-4, &[-1, -2]), and(-5, &[1, 2]), and(3, &[4, 5])].concat(),
    ]
}

#[test]
fn an_xor_of_several_gates() {
    let expected = [xor(&[1, 2, 3], false), xor(&[1, 4, 5], false), xor(&[2, 4, 6], false)];
    for (circuit, count) in xor_circuits().into_iter().zip([1, 1, 3, 1]) {
        assert_recovers(circuit, &expected[..count]);
    }
}

#[test]
fn an_xor_gate_with_a_fixed_output() {
    for circuit in xor_circuits() {
        for value in [false, true] {
            let mut session = Session::default();
            let found = session.add(&[&circuit[..], &[vec![if value { 3 } else { -3 }]]].concat());
            let is_goal = |chosen: u64| {
                Xor::sum(bits::ones_of_word(chosen).map(|at| &found[at])) == xor(&[1, 2], value)
            };
            assert!((0..1 << found.len()).any(is_goal), "{found:?}");
        }
    }
}

#[test]
fn inverters_with_variables_of_their_own() {
    let inverters = parse("1 6 / -1 -6 / 2 7 / -2 -7");
    let gates = [and(4, &[1, 7]), and(5, &[6, 2]), and(-3, &[-4, -5])].concat();
    assert_recovers([inverters.clone(), gates].concat(), &[xor(&[1, 2, 3], false)]);
    let multiplexer = parse("-1 -7 3 / -1 7 -3 / 1 -2 3 / 1 2 -3");
    assert_recovers([inverters, multiplexer].concat(), &[xor(&[1, 2, 3], false)]);
}

#[test]
fn a_sum_of_three_as_an_or_of_its_cases() {
    let cases = [[1, 2, 3], [1, -2, -3], [-1, 2, -3], [-1, -2, 3]];
    let mut clauses: Vec<_> = cases.iter().zip(5..).flat_map(|(case, n)| and(n, case)).collect();
    clauses.extend(and(-4, &[-5, -6, -7, -8]));
    assert_recovers(clauses, &[xor(&[1, 2, 3, 4], false)]);
}

#[test]
fn a_shorter_clause_stands_in_for_a_canonical_one() {
    assert_recovers(parse("1 2 / 1 -2 -3 / -1 2 -3 / -1 -2 3"), &[xor(&[1, 2, 3], true)]);
    for size in 4..=10 {
        let vars: Vec<u32> = (1..=size).collect();
        let export = |lit: &Lit| lit.var().0 as i32 * if lit.is_positive() { 1 } else { -1 };
        let mut clauses: Vec<Vec<i32>> =
            xor(&vars, false).clauses().map(|clause| clause.iter().map(export).collect()).collect();
        clauses[0].remove(1);
        clauses[5].truncate(2);
        assert_recovers(clauses.clone(), &[xor(&vars, false)]);
        clauses.remove(0);
        assert_recovers(clauses, &[]);
    }
}

#[test]
fn exactly_one_is_odd() {
    for size in 3..=10 {
        let pairs = (1..=size).flat_map(|high| (1..high).map(move |low| vec![-low, -high]));
        let mut clauses: Vec<_> = pairs.chain([(1..=size).collect()]).collect();
        assert_recovers(clauses.clone(), &[xor(&Vec::from_iter(1..=size as u32), true)]);
        clauses.remove(1);
        assert_recovers(clauses, &[]);
    }
}

#[test]
fn a_guard_counts_only_once_it_is_fixed() {
    let guarded = parse("-9 1 2 3 / -9 1 -2 -3 / -9 -1 2 -3 / -9 -1 -2 3 / -8 9");
    let mut session = Session::default();
    assert_eq!(session.add(&guarded), []);
    assert_eq!(session.add(&parse("8")), [xor(&[1, 2, 3], true)]);
    assert_eq!(session.add(&parse("7")), []);
    assert!((0..4).all(|clause| session.detector.is_absorbed(clause)));
    assert!(!session.detector.is_absorbed(4) && session.detector.guards().contains(&Var(9)));
}

#[test]
fn new_clauses_of_a_large_formula_are_read_with_its_units() {
    let mut session = Session::default();
    let filler: Vec<_> = (100..100 + 2 * FEW_CLAUSES as i32).map(|v| vec![v, v + 1]).collect();
    session.add(&[filler, parse("9")].concat());
    let guard = |clause: &Vec<i32>| [&clause[..], &[-9]].concat();
    let guarded: Vec<_> = xor_circuits()[0].iter().map(guard).collect();
    assert_eq!(session.add(&guarded), [xor(&[1, 2, 3], false)]);
    assert!(session.detector.wholly_recovered_clauses < session.store.len());
}

#[test]
fn whatever_is_recovered_from_random_circuits_holds() {
    let mut recovered = 0;
    for seed in 0..1000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut literal = |below: i32| rng.i32(1..below) * if rng.bool() { 1 } else { -1 };
        let mut clauses = Vec::new();
        for output in 3..10 {
            // Now and then a gate reads a later one, or redefines an earlier one.
            let output = if seed % 3 == 0 { literal(10) } else { output };
            let below = if seed % 5 == 0 { 10 } else { output.abs().max(2) };
            clauses.extend(and(output, &[literal(below), literal(below)]));
        }
        clauses.push((0..1 + seed % 3).map(|_| literal(10)).collect());
        for xor in Session::default().add(&clauses) {
            recovered += 1;
            for values in 0..1 << 10 {
                let model: Vec<bool> = (0..10).map(|bit| values >> bit & 1 == 1).collect();
                let holds = |clause: &Vec<i32>| clause.iter().any(|&l| lit(l).is_true_in(&model));
                assert!(xor.holds(&model) || !clauses.iter().all(holds), "seed {seed}: {xor:?}");
            }
        }
    }
    assert!(recovered > 300);
}
