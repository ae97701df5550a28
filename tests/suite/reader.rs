//! DIMACS as people have it.

use std::io::Write;

use xorlib::dimacs::{Constraint, Dimacs};

const CLEAN: &str = "p cnf 4 3\n1 -2 0\nx 2 3 -4 0\n4 0\n";
const CONTENT: [Constraint; 3] =
    [Constraint::Clause(&[1, -2]), Constraint::Xor(&[2, 3, -4]), Constraint::Clause(&[4])];

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), Default::default()).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn read(bytes: impl AsRef<[u8]>) -> Dimacs {
    let bytes = bytes.as_ref();
    Dimacs::read(bytes).unwrap_or_else(|error| panic!("{error} in {}", bytes.escape_ascii()))
}

#[test]
fn every_form_gives_the_clean_files_content() {
    let marked = format!("\u{feff}c \u{10a}\n{CLEAN}");
    let mut forms: Vec<Vec<u8>> = vec![
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        [&b"c \xff\x00\xfe\r 5 0 \x1a\x80\n"[..], CLEAN.as_bytes()].concat(),
    ];
    for compress in [gzip, bzip2, xz] {
        let (first, second) = CLEAN.as_bytes().split_at(13);
        forms.extend([compress(CLEAN.as_bytes()), [compress(first), compress(second)].concat()]);
    }
    let texts = [
        CLEAN.replace('\n', "\r\n"),
        format!("c old Mac\n{CLEAN}").replace('\n', "\r"),
        format!("c old Mac, saved again\n{}", CLEAN.trim_end()).replace('\n', "\r") + "\n",
        CLEAN.replace("\nx", "\rc mixed\rx"),
        CLEAN.replace(' ', " \t "),
        format!("C SHOUTED\n{}", CLEAN.to_uppercase()),
        CLEAN.replace("x 2", "x2").replace("p cnf", "p xnf"),
        CLEAN.trim_end().into(),
        format!("\n\n{CLEAN}%\n0\n\n"),
        format!("{CLEAN}\x1a"),
        format!("p cnf 4 3\n{CLEAN}"),
        "p cnf 4 3\n +1\n c inside\n-2 0C\nx 2 3 -4\n0 4 0c at the end".into(),
    ];
    for form in forms.into_iter().chain(texts.map(Vec::from)) {
        let dimacs = read(&form);
        assert!(dimacs.constraints().eq(CONTENT), "{}", form.escape_ascii());
        assert_eq!(dimacs.warnings(), [], "{}", form.escape_ascii());
    }
}

#[test]
fn oddities_are_read_with_a_warning() {
    let cases = [
        ("1 2 0\nx 2 3 0\n", 2, "no 'p cnf' header"),
        ("p cnf 3 5\n1 2 0\nx 2 3 0\n", 2, "declares 5 constraints, but the file has 2"),
        ("p cnf 1 1\n1 2 0\n", 1, "variable 2 occurs"),
        (
            "p cnf 3 4\n1 0\n1 2\n-3 0\n2\n3 0\n",
            3,
            "2 lines may lack their final 0, the first being line 3",
        ),
        ("p cnf 1 1\n1 0\n0\n", 2, "the 0 on line 3 may be stray"),
        ("p cnf 1 1\n1 0\nc a comment\r-1 0\n", 1, "the clause after it is not read"),
        ("p cnf 1 1\nc ind 1 7 0\n1 0\n", 1, "variable 7 occurs"),
        ("p cnf 1 1\nx 0\n", 1, "x line without literals"),
        ("p cnf 1 1\nc ind 1 two 0\n1 0\n", 1, "not a list of variables"),
    ];
    for (text, constraints, warning) in cases {
        let dimacs = read(text);
        assert_eq!(dimacs.constraints().count(), constraints, "{text}");
        assert!(dimacs.warnings()[0].message.contains(warning), "{:?}", dimacs.warnings());
    }
    assert_eq!(read("p cnf 3 1\n1 2 0\nx 2 3 0\n").constraints().count(), 2);
}

#[test]
fn bad_input_names_its_line_and_cause() {
    let cases = [
        ("p cnf 1 1\n\n1", 3, "no final 0"),
        ("", 1, "neither a header nor a clause"),
        ("1 2\nx 3 0\n", 1, "no final 0"),
        ("p xnf 3 1\n-1+2 1+3 0\n", 2, "XNF"),
        ("p cnf 3 1\nx T 1 2 0\n", 2, "ANF"),
        ("p cnf 3 1\nx 1 .2 2 3 0\n", 2, "ANF"),
        ("p wcnf 2 1\n", 1, "'wcnf'"),
        ("p cnf 2 1\ne 1 2 0\n", 2, "'e'"),
        ("p cnf 2\n", 1, "two counts"),
        ("p cnf 2 1 7\n", 1, "two counts"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n", 3, "second header"),
        ("1 2147483648 0\n", 1, "1 to 2147483647"),
        ("-2147483648 0\n", 1, "1 to 2147483647"),
        ("1 - 2 0\n", 1, "'-'"),
        ("1.5 0\n", 1, "'1.5'"),
        ("p cnf 00000000000000000000000000000000000000002 1\n", 1, "two counts"),
        ("1 0\n%\n2 0\n", 3, "follows the end mark"),
        ("1 0\n\0\0\0\0", 2, "not a text file"),
    ];
    for (text, line, cause) in cases {
        let error = Dimacs::read(text.as_bytes()).unwrap_err();
        assert!(error.line == line && error.message.contains(cause), "{text}: {error}");
    }
}

#[test]
fn compressed_input_that_is_cut_anywhere_is_refused() {
    for compressed in [gzip, bzip2, xz].map(|compress| compress(CLEAN.as_bytes())) {
        for length in 1..compressed.len() {
            assert!(
                Dimacs::read(&compressed[..length]).is_err(),
                "{}",
                compressed[..length].escape_ascii()
            );
        }
    }
}

#[test]
fn header_counts_are_not_trusted() {
    assert_eq!(read("p cnf 4 1\n2 0\n").variables(), [1, 2, 3, 4]);
    let dimacs = read("p cnf 99999999999 99999999999\n2 -2147483647 0\n");
    assert_eq!((dimacs.variables(), dimacs.is_plain_cnf()), (vec![2, i32::MAX], false));
}

#[test]
fn projection_lines_add_up() {
    assert_eq!(
        read("c ind 3 1 0\nc p show 2 3 0\nc independent 9 0\n").projection(),
        Some(&[1, 2, 3][..])
    );
    assert_eq!(read("c ind 3 0 1 0 0 2\n").projection(), Some(&[1, 2, 3][..]));
    for line in ["c ind 1\r2 0", "c\rp\rshow 1 0\r2", "c\u{feff} \u{feff} ind 1 \u{feff}2 0"] {
        assert_eq!(read(format!("{CLEAN}{line}\n")).projection(), Some(&[1, 2][..]), "{line}");
    }
    assert_eq!(read("c p show 0\n").projection(), Some(&[][..]));
    assert_eq!(read(CLEAN).projection(), None);
}
