//! Codes and error models as people have them.

use xorlib::codes::{Description, ErrorModel, Matrix, Paulis};

use crate::reader::{gzip, utf16, xz};

/// Each is the matrix with the rows 1101 and 0110.
pub const MATRICES: [&str; 14] = [
    "1101\n0110\n",
    "1 1 0 1\n\n  0\t1 1 0",
    "# checks\n1,1,0,1 # the first\n0, 1, 1, 0,\n,,,\n",
    "\"1\";\"1\";\"0\";\"1\"\n0;1;1;0\n",
    "1.0e+00 1.000000000000000000e+00 0.0e+00 1.\n0.0 1.0 1.0 -0.0\n",
    "True,True,False,True\nFALSE,TRUE,TRUE,FALSE\n",
    "[[1 1 0 1]\n [0 1 1 0]]\n",
    "[[1, 1, 0, 1],\n [0, 1, 1, 0]]\n",
    "%%MatrixMarket matrix coordinate integer general\n% c\n2 4 6\n2 3 1\n1 1 1\n1 2 1\n1 3 0\n1 4 1\n2 2 1\n",
    "%%MatrixMarket matrix coordinate pattern general\n2 4 5\n1 1\n1 2\n1 4\n2 2\n2 3\n",
    "%%matrixmarket MATRIX array real general\n%\n2 4\n1.0\n0\n1\n1e0\n0\n1\n1\n0\n",
    "%%MatrixMarket matrix array unsigned-integer general\n2 4\n1\n0\n1\n1\n0\n1\n1\n0\n",
    "4 2\n2 3\n1 2 1 1\n3 2\n1 0\n1 2\n2 0\n1 0\n1 2 4\n2 3 0\n",
    "4 2\n2 3\n1 2 1 1\n3 2\n1\n2 1\n2\n1\n4 1 2\n2 3\n",
];

/// Each has the rows 011, 110 and 100.
pub const SYMMETRIC: [&str; 2] = [
    "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n2 1\n3 1\n2 2\n",
    "%%MatrixMarket matrix array integer symmetric\n3 3\n0\n1\n1\n1\n0\n0\n",
];

/// Each is XIY and IZZ.
pub const PAULIS: [&str; 7] = [
    "XIY\nIZZ\n",
    "+X_Y\n-_ZZ # as Stim prints them\n",
    "-iX_Y\niIZZ\n",
    "xiy\nizz\n",
    "X I Y\n- I Z Z\n",
    "[\"X\", \"I\", \"Y\"],\n\"+IZZ\",\n",
    "[1 0 1|0 0 1]\n000 | 011\n",
];

pub const MODEL: &str = "\
# Two rounds of two.
error(0.125) D1 D0 L0
detector(1, 0) D0
error(0) D7 L3
REPEAT[rounds] 2 {
    repeat 2 { error[a \\C # tag](1e-3) D0 L1 ^ d2 D1 ^ D2 L1 # a comment
        shift_detectors 1
    }
    repeat 0 {
        error(0.5) L0
    }
    shift_detectors(0, 1.5, 9) 0
    detector(1, 0) D0
}
error(1)
logical_observable L4
";

fn read(bytes: impl AsRef<[u8]>) -> Description {
    let bytes = bytes.as_ref();
    Description::read(bytes).unwrap_or_else(|error| panic!("{error} in {}", bytes.escape_ascii()))
}

fn matrix(columns: usize, rows: &[&[u32]]) -> Matrix {
    Matrix { columns, rows: rows.iter().map(|row| row.to_vec()).collect() }
}

fn assert_all_read_as(texts: &[&str], expected: Description) {
    for text in texts {
        let marked = format!("\u{feff}{text}");
        let forms = [
            marked.clone().into_bytes(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            utf16(&marked, u16::to_le_bytes),
            gzip(text.as_bytes()),
            xz(text.as_bytes()),
        ];
        for form in forms {
            assert_eq!(read(form), expected, "{text}");
        }
    }
}

#[test]
fn every_form_of_a_matrix_gives_its_ones() {
    assert_all_read_as(&MATRICES, Description::Matrix(matrix(4, &[&[0, 1, 3], &[1, 2]])));
    assert_all_read_as(&SYMMETRIC, Description::Matrix(matrix(3, &[&[1, 2], &[0, 1], &[0]])));
    assert_all_read_as(&["1 1\n0 0\n"], Description::Matrix(matrix(2, &[&[0, 1], &[]])));
}

#[test]
fn every_form_of_pauli_strings_gives_both_parts() {
    let x = matrix(3, &[&[0, 2], &[]]);
    let z = matrix(3, &[&[2], &[1, 2]]);
    assert_all_read_as(&PAULIS, Description::Paulis(Paulis { x, z }));
}

#[test]
fn an_error_model_is_written_out() {
    let Description::ErrorModel(model) = read(MODEL) else { panic!("no error model") };
    let ErrorModel { detectors, observables, errors, coordinates } = model;
    assert_eq!([detectors, observables], [8, 5]);
    let errors = Vec::from_iter(errors.iter().map(|e| format!("{} {} {e}", e.index, e.line)));
    let expected = [
        "0 2 error(0.125) D0 D1 L0",
        "2 6 error(0.001) D0 D1",
        "3 6 error(0.001) D1 D2",
        "4 6 error(0.001) D2 D3",
        "5 6 error(0.001) D3 D4",
        "6 15 error(1.0)",
    ];
    assert_eq!(errors, expected);
    assert_eq!(coordinates[..5], [&[1.0, 0.0][..], &[], &[1.0, 1.5], &[], &[1.0, 3.0]]);
}

#[test]
fn a_circuit_is_known_as_one() {
    for text in ["QUBIT_COORDS(0, 1) 0\nR 0\n", "# c\nX 0 1\n", "REPEAT 5 {\n  MPP X0*X1\n}\n"] {
        assert_eq!(read(text), Description::Circuit(text.into()));
    }
}

#[test]
fn deep_nesting_needs_no_stack() {
    let depth = 200_000;
    let text = format!("{}error(0.1) L0\n{}", "repeat 1 {\n".repeat(depth), "}\n".repeat(depth));
    assert!(matches!(read(text), Description::ErrorModel(model) if model.errors.len() == 1));
}

/// Each with the start of its error. `MM` stands for the start of a header of Matrix Market.
const FAULTY: [(&str, &str); 37] = [
    ("# nothing\n\n", "line 2: the file has no matrix"),
    ("\u{93}NUMPY\x01\0", "line 1: this is a binary file"),
    ("1 0 1\n\n1 0\n", "line 3: this row has 2 entries, but the first has 3"),
    ("101\n121\n", "line 2: entry 2 of this row is '2', and not 0 or 1"),
    ("1 0 0.5\n", "line 1: entry 3 of this row is '0.5'"),
    ("1 0 -1\n", "line 1: entry 3 of this row is '-1'"),
    ("1,1,0\n#N/A,1,1\n", "line 2: entry 1 of this row is '#N/A'"),
    ("1,,1\n", "line 1: entry 2 of this row is ''"),
    ("[1 0; 0 1]\n", "line 1: entry 1 of this row is '1 0'"),
    ("[[1,0],[0,1]]\n", "line 1: entry 2 of this row is '0]'"),
    ("[[1 0\n  0 1]]\n", "line 1: a row in brackets must be on one line"),
    ("10|011\n", "line 1: there are 2 entries before the '|', and 3 after"),
    ("XXXX\nZZQZ\n", "line 2: entry 3 of this row is 'Q', and not I, X, Y, Z or _"),
    ("XXXX, ZZZZ\n", "line 1: entry 1 of this row is 'XXXX'"),
    ("XXXX\nZZZ\n", "line 2: this row has 3 entries"),
    ("MM coordinate complex general\n1 1 0\n", "line 1: the header has 'complex'"),
    (
        "MM coordinate integer general\n2 2 1\n2 1 2\n",
        "line 3: the entry in row 2, column 1 is '2'",
    ),
    ("MM coordinate pattern general\n2 2 1\n0 1\n", "line 3: there is no row '0'"),
    ("MM coordinate pattern general\n2 2 1\n1 3\n", "line 3: there is no column '3'"),
    ("MM coordinate pattern general\n2 2 2\n1 2\n", "line 3: the file ends after 1 of its 2"),
    ("MM coordinate pattern general\n2 2 1\n1 2\n2 2\n", "line 4: there are more than the 1"),
    (
        "MM coordinate pattern symmetric\n2 2 2\n1 2\n2 1\n",
        "line 4: row 1, column 2 is listed twice",
    ),
    ("MM coordinate pattern symmetric\n2 3 0\n", "line 2: a symmetric matrix cannot have"),
    ("MM array real general\n99999999999 2\n", "line 2: there are more than 4194304 rows"),
    ("2 1\n1 2\n1 1\n2\n1\n1\n1 1\n", "line 7: the list of row 1 disagrees"),
    ("2 1\n1 2\n1 1\n2\n1\n1\n", "line 6: the file ends too early (read as alist"),
    ("2 1\n1 2\n1 1\n2\n1\n2\n1 2\n", "line 6: there is no row 2"),
    ("error(0.1) D0\nerror(1.5) D0\n", "line 2: an error takes one probability"),
    ("error(0.1) D0 X1\n", "line 1: expected a target such as D0, L0 or ^, not 'X1'"),
    ("error(0.1) D0 ^\n", "line 1: a '^' must stand between"),
    ("error[tag(0.1) D0\n", "line 1: '[' has no ']'"),
    ("error(0.1) D0\nH 0\n", "line 2: 'H 0' is no instruction"),
    ("repeat 2 {\nerror(0.1) D0\n", "line 1: this 'repeat' block has no '}'"),
    ("error(0.1) D0\n}\n", "line 2: this '}' closes no"),
    (
        "detector D0\nrepeat 5000000 {\nerror(0.1) D0\n}\n",
        "line 2: written out, the model has more",
    ),
    ("repeat 99999 {\nrepeat 99999999999999999999999 {\n}\n}\n", "line 2: written out"),
    ("shift_detectors 4194304\nerror(0.1) D0\n", "line 2: there are more than 4194304 detectors"),
];

pub fn faulty_files() -> impl Iterator<Item = (String, &'static str)> {
    FAULTY.iter().map(|&(text, cause)| (text.replace("MM", "%%MatrixMarket matrix"), cause))
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, cause) in faulty_files() {
        let error = Description::read(text.as_bytes()).expect_err(&text).to_string();
        assert!(error.starts_with(cause), "{text}: {error}");
    }
}
