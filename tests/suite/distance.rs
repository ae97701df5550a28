//! Distances through the Rust interface, and certificates that show something else.

use std::sync::mpsc::channel;
use std::time::Duration;

use xorlib::ErrorKind;
use xorlib::distance::{
    Code, Distance, ErrorModel, Fault, Matrix, Method, Options, Pauli, Progress, Side,
};

use crate::checker::Folder;
use crate::codes::{Input, bicycle, check, circulant};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/distance-1");

/// The bivariate bicycle codes of Bravyi and others: [[72,12,6]] for 6, and [[144,12,12]] for 12.
fn bivariate(length: usize) -> Input {
    let a = circulant((length, 6), &[(3, 0), (0, 1), (0, 2)]);
    let b = circulant((length, 6), &[(0, 3), (1, 0), (2, 0)]);
    let (x, z) = bicycle(&a, &b);
    Input::Css(x, z, Side::Both)
}

/// The extended quadratic residue code of length 48, whose distance is 12.
fn residue_code() -> Input {
    let squares = Vec::from_iter((1..24).map(|root| (root * root % 47, 0)));
    let mut checks = circulant((47, 1), &squares);
    checks.columns = 48;
    for row in &mut checks.rows {
        row.push(47);
    }
    checks.rows.push((0..48).collect());
    Input::Classical(checks)
}

/// A repetition code with faulty measurements. Errors on a bit may also spread to the next round.
fn repeated(bits: usize, rounds: usize) -> Input {
    let mut model = ErrorModel::default();
    let at = |check: usize, round: usize| round * (bits - 1) + check;
    for round in 0..rounds {
        model.coordinates.extend((0..bits - 1).map(|check| vec![check as f64, round as f64]));
        for bit in 0..bits {
            for later in (round..rounds).take(2) {
                let left = (bit > 0).then(|| at(bit - 1, round));
                let right = (bit < bits - 1).then(|| at(bit, later));
                let observables = Vec::from_iter((bit == 0).then_some(0));
                model.faults.push(Fault {
                    detectors: left.into_iter().chain(right).collect(),
                    observables,
                });
            }
            if bit > 0 && round > 0 {
                let detectors = vec![at(bit - 1, round - 1), at(bit - 1, round)];
                model.faults.push(Fault { detectors, observables: vec![] });
            }
        }
    }
    Input::Model(model)
}

fn certify(input: &Input, folder: &Folder, limit: Option<u64>) -> Distance {
    let certificate = Some(folder.path("certificate"));
    let options = Options { certificate, certificate_limit: limit, ..Options::default() };
    input.code().unwrap().distance(options).unwrap()
}

#[test]
fn known_distances_are_found_and_checked() {
    let five_qubits = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"].map(String::from).to_vec();
    for (input, distance) in [
        (bivariate(12), 12),
        (residue_code(), 12),
        (Input::Stabilizer(five_qubits), 3),
        (repeated(5, 6), 5),
        (repeated(31, 4), 31),
    ] {
        let folder = Folder::new();
        let found = certify(&input, &folder, None);
        assert_eq!(
            (found.lower, found.upper, found.certificate),
            (distance, distance, Some(Ok(())))
        );
        assert_eq!(input.check(&folder), Ok(distance));
    }
}

#[test]
fn symmetry_and_overlap_keep_the_tree_small() {
    let code = bivariate(12).code().unwrap();
    assert_eq!((code.length(), code.dimension()), (144, 12));
    let found = code.distance(Options::default()).unwrap();
    // One side takes 33,000 nodes without symmetry.
    assert!(found.is_exact() && found.nodes < 10_000, "{found:?}");
    assert_eq!(code.distance(Options::default()), Ok(found));
    assert_eq!(code.questions(11).unwrap().len(), 1);
}

#[test]
fn each_method_finds_the_distance_alone_on_any_number_of_threads() {
    for (input, method) in
        [(bivariate(12), Method::Tree), (residue_code(), Method::InformationSets)]
    {
        for threads in [1, 2, 5] {
            let options = Options { method: Some(method), threads, ..Options::default() };
            let found = input.code().unwrap().distance(options).unwrap();
            assert_eq!((found.lower, found.upper), (12, 12));
        }
    }
}

#[test]
fn the_bounds_close_in_as_they_are_reported() {
    let (sender, receiver) = channel();
    let report = Box::new(move |progress: &Progress| sender.send(progress.clone()).unwrap());
    let options = Options { progress: Some(report), ..Options::default() };
    bivariate(12).code().unwrap().distance(options).unwrap();
    let reports = Vec::from_iter(receiver);
    assert!(reports.is_sorted_by(|a, b| a.lower <= b.lower && a.upper >= b.upper), "{reports:?}");
    assert!(reports.len() > 5 && reports[0].remaining.is_none(), "{reports:?}");
    assert_eq!(reports.last().map(|last| (last.lower, last.upper)), Some((12, 12)));
    assert_eq!(reports[reports.len() - 1].remaining, Some(Duration::ZERO));
}

#[test]
fn a_failed_certificate_loses_neither_the_bounds_nor_an_older_one() {
    let folder = Folder::new();
    let input = bivariate(6);
    certify(&input, &folder, None);
    let found = certify(&input, &folder, Some(1000));
    assert_eq!((found.lower, found.upper), (6, 6));
    assert_eq!(found.certificate.unwrap().unwrap_err().kind(), ErrorKind::Limit);

    let certificate = Some(folder.path("certificate"));
    let options = Options { certificate, terminate: Some(Box::new(|| true)), ..Options::default() };
    let found = input.code().unwrap().distance(options).unwrap();
    assert!(found.lower < 6 && found.upper >= 6, "{found:?}");
    assert_eq!(found.certificate.unwrap().unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(input.check(&folder), Ok(6));
    assert_eq!(std::fs::read_dir(folder.path("certificate")).unwrap().count(), 3);

    let options = Options { certificate: Some(folder.path("first")), ..Options::default() };
    assert_eq!(input.code().unwrap().distance(options).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let dense = |rows: &[&[u8]]| Matrix::from_dense(rows);
    let matrix = |columns, rows: &[&[usize]]| Matrix {
        columns,
        rows: rows.iter().map(|row| row.to_vec()).collect(),
    };
    let css =
        |x: &[&[usize]], z: &[&[usize]]| Code::css(&matrix(2, x), &matrix(2, z), Side::Both).err();
    let model = |detectors: Vec<usize>, observables: Vec<usize>| {
        let faults = vec![Fault { detectors, observables }];
        Code::error_model(&ErrorModel { faults, ..ErrorModel::default() }).err()
    };
    for (error, cause) in [
        (dense(&[&[1, 0], &[1]]).err(), "row 0 has 2 entries, and row 1 has 1"),
        (dense(&[&[1, 0], &[0, 2]]).err(), "row 1 has the entry 2 in column 1"),
        (
            css(&[&[0, 1], &[1]], &[&[0, 1]]),
            "row 1 of the X checks and row 0 of the Z checks do not",
        ),
        (css(&[&[0, 1]], &[&[0, 1]]), "no logical qubit"),
        (css(&[&[0, 2]], &[]), "row 0 of the X checks names column 2"),
        (css(&[], &[&[1, 1]]), "row 0 of the Z checks names column 1 twice"),
        (Code::css(&matrix(2, &[]), &matrix(3, &[]), Side::X).err(), "unequal widths"),
        (Code::classical(&matrix(1, &[&[0]])).err(), "no logical bit"),
        (Code::classical(&matrix(0, &[])).err(), "no logical bit"),
        (Code::classical(&matrix(usize::MAX, &[])).err(), "more than the limit"),
        (
            Code::stabilizer(&["XX", "ZZ", "ZI"]).err(),
            "row 0 and row 2 of the checks do not commute",
        ),
        (Code::stabilizer(&["XX", "Z"]).err(), "row 1 of the checks has 1 qubits"),
        (Code::stabilizer(&["XQ"]).err(), "'Q' at qubit 1"),
        (Code::stabilizer(&["XY", "YX"]).err(), "no logical qubit"),
        (Code::stabilizer(&[""; 0]).err(), "no logical qubit"),
        (Code::paulis_with_logicals(&["XX"], &["ZI"]).err(), "row 0 of the logicals and row 0 of"),
        (Code::with_logicals(&matrix(2, &[&[0]]), &matrix(2, &[&[0]])).err(), "a sum of checks"),
        (model(vec![0], vec![3, 3]), "no error flips an observable"),
        (model(vec![usize::MAX], vec![0]), "are detected"),
    ] {
        let message = error.map(|error| error.to_string()).unwrap_or_default();
        assert!(message.contains(cause), "{message:?} lacks {cause:?}");
    }
}

#[test]
fn the_checker_rejects_what_was_changed() {
    let folder = Folder::new();
    let input = bivariate(6);
    let found = certify(&input, &folder, None);
    let assert_rejected = |name: &str, change: &dyn Fn(&str) -> String, cause: &str| {
        let name = format!("certificate/{name}");
        let text = folder.read(&name);
        folder.write(&name, change(&text));
        let printed = input.check(&folder).unwrap_err();
        assert!(printed.contains(cause), "{printed}");
        folder.write(&name, text);
    };
    let in_summary = |old: &str, new: &str, cause: &str| {
        assert_rejected("certificate.json", &|text| text.replacen(old, new, 1), cause);
    };
    in_summary("\"distance\": 6", "\"distance\": 7", "claims another distance");
    in_summary("\"version\": 1", "\"version\": 2", "cannot read the format");
    in_summary("\"both\"", "\"x\"", "is for the side 'x'");
    let witness = format!("{:?}", found.witness);
    let other = (0..72).find(|qubit| !found.witness.contains(qubit)).unwrap();
    in_summary(
        &witness,
        &format!("{:?}", [&[other], &found.witness[1..]].concat()),
        "fails a check",
    );
    let Input::Css(x, z, _) = &input else { unreachable!() };
    let stabilizers = if found.paulis[0] == Pauli::X { x } else { z };
    in_summary(&witness, &format!("{:?}", stabilizers.rows[0]), "is not logical");

    // A heavier logical error is a true witness, but the proofs do not reach up to it.
    let is_apart = |row: &&Vec<usize>| !row.iter().any(|qubit| found.witness.contains(qubit));
    let heavier = [&found.witness[..], stabilizers.rows.iter().find(is_apart).unwrap()].concat();
    let letters = found.paulis[0].to_string().repeat(6);
    let overstate = |text: &str| {
        let text = text.replacen(&witness, &format!("{heavier:?}"), 1);
        text.replace("\"distance\": 6", "\"distance\": 12").replace(&letters, &letters.repeat(2))
    };
    assert_rejected("certificate.json", &overstate, "VeriPB does not accept");

    let drop_logical = |text: &str| {
        let (before, after) = text.split_once("\n[[").unwrap();
        format!("{before}\n[[{}", after.split_once("], [").unwrap().1)
    };
    assert_rejected("certificate.json", &drop_logical, "its logicals are incomplete");

    // The first step on an orbit gets a permutation that is no symmetry: two of its images trade places.
    let break_symmetry = |text: &str| {
        let line = text
            .lines()
            .find(|line| line.starts_with("dom") && !line.ends_with("subproof"))
            .unwrap();
        let mut words = Vec::from_iter(line.split(' '));
        let colon = words.iter().position(|&word| word == ":").unwrap();
        words.swap(colon + 2, colon + 4);
        text.replace(line, &words.join(" "))
    };
    assert_rejected("lower-1.pbp", &break_symmetry, "VeriPB does not accept");
    assert_rejected("lower-2.pbp", &|text| text[..text.len() / 2].into(), "VeriPB does not accept");

    // With a third of the Z checks gone, it is another code.
    let mut fewer = z.clone();
    fewer.rows.truncate(24);
    assert!(Input::Css(x.clone(), fewer, Side::Both).check(&folder).is_err());
    assert_eq!(input.check(&folder), Ok(6));
}

#[test]
fn a_stored_certificate_still_holds() {
    let [x, z] = ["x.txt", "z.txt"].map(|name| format!("{STORED}/{name}"));
    assert_eq!(check(&Folder::new(), &[&x, &z, STORED]), Ok(5));
}
