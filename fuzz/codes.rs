//! The readers of codes never panic, and read back what they accepted.

#![no_main]

use xorlib::codes::{Description, Fault, Matrix};

fn assert_valid(row: &[u32], columns: usize) {
    assert!(row.is_sorted_by(|one, next| one < next));
    assert!(row.iter().all(|&column| (column as usize) < columns));
}

fn matrix_market(matrix: &Matrix) -> String {
    let ones: usize = matrix.rows.iter().map(Vec::len).sum();
    let mut text = "%%MatrixMarket matrix coordinate pattern general\n".to_string();
    text += &format!("{} {} {ones}\n", matrix.rows.len(), matrix.columns);
    for (index, row) in matrix.rows.iter().enumerate() {
        assert_valid(row, matrix.columns);
        text.extend(row.iter().map(|column| format!("{} {}\n", index + 1, column + 1)));
    }
    text
}

fn instructions(errors: &[Fault]) -> String {
    errors.iter().map(|error| format!("{error}\n")).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(description) = Description::read(bytes) else { return };
    let parse = |text: String| Description::parse(text.as_bytes()).unwrap();
    match &description {
        Description::Matrix(matrix) => assert_eq!(parse(matrix_market(matrix)), description),
        Description::Paulis(paulis) => assert_eq!(parse(paulis.strings().join("\n")), description),
        Description::ErrorModel(model) => {
            assert_eq!(model.coordinates.len(), model.detectors);
            for error in &model.errors {
                assert_valid(&error.detectors, model.detectors);
                assert_valid(&error.observables, model.observables);
            }
            // A few bytes can stand for millions of errors.
            let text = instructions(&model.errors[..model.errors.len().min(100)]);
            let Description::ErrorModel(again) = parse(format!("detector D0\n{text}")) else {
                panic!("no error model: {text}")
            };
            assert_eq!(instructions(&again.errors), text);
        }
        Description::Circuit(_) => {}
    }
});
