//! WCNF as people have it, and how it is told from CNF.

use xorlib::Counter;
use xorlib::dimacs::{Dimacs, Entry, Kind, Line};

use crate::reader::{utf16, xz};

const CLEAN: &str = "3 -1 0\n0 2 0\nh 1 -2 0\nx 2 3 0\n5000000000 1 3 4 0\nk 1 3 4 0\n7 0\n";
const CONTENT: [Entry; 7] = [
    Entry::Soft(3, &[-1]),
    Entry::Soft(0, &[2]),
    Entry::Hard(Line::Clause(&[1, -2])),
    Entry::Hard(Line::Xor(&[2, 3])),
    Entry::Soft(5_000_000_000, &[1, 3, 4]),
    Entry::Hard(Line::AtLeast(1, &[3, 4])),
    Entry::Soft(7, &[]),
];

fn read(bytes: impl AsRef<[u8]>, presumed: Kind) -> Dimacs {
    let bytes = bytes.as_ref();
    Dimacs::read_any(bytes, presumed)
        .unwrap_or_else(|error| panic!("{error} in {}", bytes.escape_ascii()))
}

#[test]
fn every_form_gives_the_clean_files_content() {
    let headed = format!("p wcnf 4 7 6000000000\n{}", CLEAN.replace('h', "6000000000"));
    let texts = [
        CLEAN.into(),
        CLEAN.to_uppercase().replace('\n', "\r"),
        CLEAN.replace(' ', "\nc between\n").replace("k\nc between\n", "k "),
        CLEAN.replace('\n', " ").replace("h ", "h"),
        CLEAN.replace('x', "h x").replace('k', "h k"),
        format!("p wcnf 4 7\n{CLEAN}%\n0\n"),
        headed.replace("\n6000000000", "\n18446744073709551615"),
        headed.replace('x', "6000000000 x"),
        headed,
    ];
    let encoded = [xz(CLEAN.as_bytes()), utf16(CLEAN, u16::to_le_bytes)];
    for form in texts.map(Vec::from).into_iter().chain(encoded) {
        for presumed in [Kind::Cnf, Kind::Wcnf] {
            let dimacs = read(&form, presumed);
            assert!(dimacs.entries().eq(CONTENT), "{}", form.escape_ascii());
            assert_eq!(dimacs.variables(), [1, 2, 3, 4]);
            assert_eq!(dimacs.warnings(), [], "{}", form.escape_ascii());
        }
        assert!(Dimacs::read_icnf(&form[..]).is_err());
    }
}

#[test]
fn a_file_that_could_be_either_is_never_read_as_the_other_in_silence() {
    let text = "x 1 2 0\n3 -1 0\n";
    assert!(read(text, Kind::Wcnf).entries().any(|entry| entry == Entry::Soft(3, &[-1])));
    let as_cnf = read(text, Kind::Cnf);
    assert!(as_cnf.kind() == Kind::Cnf && as_cnf.warnings()[0].message.contains("WCNF"));
    let headed = read(format!("p cnf 3 2\n{text}"), Kind::Wcnf);
    assert!(headed.kind() == Kind::Cnf && headed.warnings()[0].message.contains("says CNF"));
    assert!(read("c nothing\n", Kind::Wcnf).warnings()[0].message.contains("no clauses"));
    assert_eq!(
        ["a.WCNF.xz", "wcnf", "a.wcnf.cnf"].map(Kind::of_name),
        [Kind::Wcnf, Kind::Cnf, Kind::Cnf]
    );
}

#[test]
fn bad_input_names_its_line_and_cause() {
    let cases = [
        ("h 1 0\n-3 1 0\n", 2, "whole weight"),
        ("h 1 0\n0.5 1 0\n", 2, "whole weight"),
        ("h 1 0\n18446744073709551616 1 0\n", 2, "whole weight"),
        ("1 2 0\n-3 1 0\nh 1 0\n", 3, "in clause 2"),
        ("9223372036854775807 1 0\n1 2 0\nh 1 0\n", 2, "add up to more than"),
        ("3000000000 1 0\n1 2 0\n", 1, "ends in .wcnf"),
        ("h 1 0\n1 2147483648 0\n", 2, "1 to 2147483647"),
        ("h 1 0\n5\n", 2, "no final 0"),
        ("h 1\nh 2 0\n", 1, "no final 0"),
        ("3000000000c2 0\nh 1 0\n", 1, "no final 0"),
        ("h 1 0\n5 x 1 2 0\n", 2, "have no weight"),
        ("p wcnf 2 1 9\nx 9 1 2 0\n", 2, "have no weight"),
        ("p cnf 2 1\nh 1 0\n", 2, "the header says CNF"),
        ("1 2 0\np wcnf 2 1\n", 2, "before its clauses"),
        ("h 1 0\np cnf 2 1\n", 2, "before its clauses"),
        ("p wcnf 2 1 1.5\n", 1, "whole number"),
        ("p wcnf 2 1 9 9\n", 1, "more than two counts"),
        ("h 1 0\na 1 0\n", 2, "expected a weight"),
    ];
    for (text, line, cause) in cases {
        let error = Dimacs::read_any(text.as_bytes(), Kind::Cnf).unwrap_err();
        assert!(error.line == line && error.message.contains(cause), "{text}: {error}");
    }
}

#[test]
fn only_what_veripb_reads_alike_is_plain() {
    let plain = "c remark\n\n2 1 -2 0\nh 1\n2 0\n";
    assert!(read(plain, Kind::Cnf).is_plain_wcnf() && !read(plain, Kind::Cnf).is_plain_cnf());
    for ending in ["h +1 0", "h 01 0", "H 1 0", "x 1 2 0", "C loud", "%"] {
        assert!(!read(format!("{plain}{ending}"), Kind::Cnf).is_plain_wcnf(), "{ending}");
    }
    assert!(!read(format!("p wcnf 2 2\n{plain}"), Kind::Cnf).is_plain_wcnf());
}

#[test]
fn callers_that_know_no_costs_refuse_it() {
    for text in ["h 1 0\n", "p wcnf 1 1\n1 1 0\n"] {
        let error = Dimacs::parse(text.as_bytes()).unwrap_err();
        assert!(error.message.to_lowercase().contains("wcnf"), "{error}");
        let error = Counter::new().add_dimacs(&read(text, Kind::Cnf)).unwrap_err();
        assert!(error.to_string().contains("WCNF cannot be counted"));
    }
}
