//! Small random codes and error models, with and without symmetry.

use fastrand::Rng;
use xorlib::distance::{ErrorModel, Fault, Matrix, Side};

use crate::codes::{Input, anticommute, beside, bicycle, circulant, transposed};

pub fn random_input(rng: &mut Rng, kind: usize) -> Input {
    match kind % 10 {
        0 => Input::Classical(random_checks(rng)),
        1 => {
            let checks = random_checks(rng);
            let count = rng.usize(1..4);
            let logicals = random_matrix(rng, count, checks.columns);
            Input::WithLogicals(checks, logicals)
        }
        2..5 => {
            let (x, z) = random_css(rng);
            Input::Css(x, z, [Side::X, Side::Z, Side::Both, Side::Both][rng.usize(..4)])
        }
        5 => Input::Stabilizer(random_stabilizers(rng)),
        6 => {
            let qubits = rng.usize(3..15);
            let mut strings = scrambled_paulis(rng, qubits);
            let logicals = strings.split_off(2 * (qubits - rng.usize(1..3)));
            let checks = strings.into_iter().step_by(2).skip(rng.usize(..2).min(qubits - 3));
            Input::PaulisWithLogicals(checks.collect(), logicals[rng.usize(..2)..].to_vec())
        }
        _ => Input::Model(random_model(rng)),
    }
}

fn random_matrix(rng: &mut Rng, rows: usize, columns: usize) -> Matrix {
    let one_in = rng.u8(2..5);
    let mut row = |_| (0..columns).filter(|_| rng.u8(..one_in) == 0).collect();
    Matrix { columns, rows: (0..rows).map(&mut row).collect() }
}

fn random_circulant(rng: &mut Rng, orders: (usize, usize)) -> Matrix {
    let count = rng.usize(2..5);
    let mut terms =
        Vec::from_iter((0..count).map(|_| (rng.usize(..orders.0), rng.usize(..orders.1))));
    terms.sort_unstable();
    terms.dedup();
    circulant(orders, &terms)
}

fn random_checks(rng: &mut Rng) -> Matrix {
    let rows = rng.usize(1..15);
    if rng.bool() {
        let columns = rows + rng.usize(..14);
        return random_matrix(rng, rows, columns);
    }
    let mut checks = random_circulant(rng, (rows, 1));
    for _ in 0..rng.usize(..3) {
        checks = beside(&checks, &random_circulant(rng, (rows, 1)));
    }
    checks
}

fn random_css(rng: &mut Rng) -> (Matrix, Matrix) {
    let (mut x, z) = match rng.u8(..4) {
        0 => {
            let mut factor = |_| {
                let columns = rng.usize(2..6);
                let rows = columns - rng.usize(..2);
                random_matrix(rng, rows, columns)
            };
            let [a, b] = [0, 1].map(&mut factor);
            hypergraph_product(&a, &b)
        }
        _ => {
            let l = rng.usize(2..8);
            let orders = (l, rng.usize(1..=21 / l));
            bicycle(&random_circulant(rng, orders), &random_circulant(rng, orders))
        }
    };
    // Without some checks, there is less symmetry and the sides differ.
    if rng.u8(..3) == 0 {
        rng.shuffle(&mut x.rows);
        x.rows.truncate(x.rows.len().saturating_sub(rng.usize(1..4)).max(1));
    }
    (x, z)
}

fn hypergraph_product(a: &Matrix, b: &Matrix) -> (Matrix, Matrix) {
    let identity = |size| circulant((size, 1), &[(0, 0)]);
    let product = |left: &Matrix, right: &Matrix| {
        let pairs =
            left.rows.iter().flat_map(|one| right.rows.iter().map(move |other| (one, other)));
        let row = |(one, other): (&Vec<usize>, &Vec<usize>)| {
            one.iter().flat_map(|i| other.iter().map(move |j| i * right.columns + j)).collect()
        };
        Matrix { columns: left.columns * right.columns, rows: pairs.map(row).collect() }
    };
    let x = beside(
        &product(a, &identity(b.columns)),
        &product(&identity(a.rows.len()), &transposed(b)),
    );
    let z = beside(
        &product(&identity(a.columns), b),
        &product(&transposed(a), &identity(b.rows.len())),
    );
    (x, z)
}

/// The images of Z and X on each qubit in turn, under a random Clifford circuit.
fn scrambled_paulis(rng: &mut Rng, qubits: usize) -> Vec<String> {
    let mut rows: Vec<(u32, u32)> =
        (0..qubits).flat_map(|at| [(0, 1 << at), (1 << at, 0)]).collect();
    for _ in 0..qubits * rng.usize(2..30) {
        let [a, b, gate] = [qubits, qubits, 3].map(|limit| rng.usize(..limit));
        for (x, z) in &mut rows {
            if gate == 0 {
                *x ^= *z & 1 << a;
            } else if gate == 1 {
                *z ^= *x & 1 << a;
            } else if a != b {
                *x ^= (*x >> a & 1) << b;
                *z ^= (*z >> b & 1) << a;
            }
        }
    }
    let letter = |x: u32, z: u32| ['I', 'X', 'Z', 'Y'][(x & 1 | (z & 1) << 1) as usize];
    rows.iter().map(|(x, z)| (0..qubits).map(|at| letter(x >> at, z >> at)).collect()).collect()
}

fn random_stabilizers(rng: &mut Rng) -> Vec<String> {
    let qubits = rng.usize(2..17);
    match rng.u8(..3) {
        0 => {
            let count = qubits - rng.usize(..3).min(qubits - 1);
            scrambled_paulis(rng, qubits).into_iter().step_by(2).take(count).collect()
        }
        1 => loop {
            let first: String =
                (0..qubits).map(|_| ['I', 'I', 'X', 'Y', 'Z'][rng.usize(..5)]).collect();
            let shifts =
                Vec::from_iter((0..qubits).map(|at| [&first[at..], &first[..at]].concat()));
            if !shifts.iter().any(|shift| anticommute(shift, &first)) {
                break shifts;
            }
        },
        // A CSS code, of which some qubits may have their X and Z exchanged.
        _ => {
            let orders = (qubits.div_ceil(2) + 2, 1);
            let (x, z) = bicycle(&random_circulant(rng, orders), &random_circulant(rng, orders));
            let exchanged = if rng.bool() { rng.u32(..) } else { 0 };
            let spell = |row: &Vec<usize>, kind: u32| -> String {
                let letter = |at: usize| ['X', 'Z'][(exchanged >> at & 1 ^ kind) as usize];
                (0..x.columns).map(|at| if row.contains(&at) { letter(at) } else { 'I' }).collect()
            };
            x.rows
                .iter()
                .map(|row| spell(row, 0))
                .chain(z.rows.iter().map(|row| spell(row, 1)))
                .collect()
        }
    }
}

/// A few shapes of fault, at each place of a ring and in each round. A fault flips an observable when
/// it reaches round the ring. Some faults also flip the detectors of a second basis.
fn random_model(rng: &mut Rng) -> ErrorModel {
    let places = rng.usize(2..9);
    let rounds = rng.usize(1..=48 / places).min(9);
    let has_boundary = rng.u8(..3) == 0;
    let mut faults = Vec::new();
    for shape in 0..rng.usize(1..5) {
        let size = [1, 1, 2, 3][rng.usize(..4)];
        let steps = Vec::from_iter((0..size).map(|_| (rng.usize(..3), rng.usize(..2))));
        let observable = shape % 2 * rng.usize(..2);
        for (place, round) in
            (0..places).flat_map(|place| (0..rounds).map(move |round| (place, round)))
        {
            let mut fault = Fault { detectors: vec![round * places + place], observables: vec![] };
            for &(right, later) in steps.iter().filter(|step| round + step.1 < rounds) {
                let is_across = place + right >= places;
                fault.observables.extend(is_across.then_some(observable));
                let detector = (round + later) * places + (place + right) % places;
                fault.detectors.extend((!is_across || !has_boundary).then_some(detector));
            }
            faults.push(fault);
        }
    }
    let first = places * rounds;
    if has_boundary {
        let edge = |round| Fault { detectors: vec![round * places], observables: vec![] };
        faults.extend((0..rounds).map(edge));
    }
    let is_whole = rng.bool();
    for _ in 0..rng.usize(..2) * rng.usize(..12) {
        let detectors = vec![first + rng.usize(..4), first + 4 + rng.usize(..4)];
        let place = rng.usize(..faults.len());
        let mut both = faults[place].clone();
        both.detectors.extend(&detectors);
        faults.extend([Fault { detectors, observables: vec![] }, both]);
    }
    faults.retain(|_| is_whole || rng.u8(..12) > 0);
    rng.shuffle(&mut faults);
    let point =
        |at: usize| vec![(at % places) as f64, f64::from(at >= first), (at / places) as f64];
    let known = if rng.u8(..5) > 0 { first + 8 } else { rng.usize(..first) };
    ErrorModel { faults, coordinates: (0..known).map(point).collect() }
}
