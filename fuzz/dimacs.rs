//! The reader never panics, reads the same however its input is cut into pieces, and reads back
//! what it accepted.

#![no_main]

use xorlib::dimacs::{Dimacs, Entry, Kind, Line};

mod pieces;

use pieces::ByteByByte;

fn print(dimacs: &Dimacs) -> String {
    let hard = if dimacs.kind() == Kind::Wcnf { "h " } else { "" };
    let line = |entry| {
        let (start, literals) = match entry {
            Entry::Hard(Line::Clause(literals)) => (hard.into(), literals),
            Entry::Hard(Line::Xor(literals)) => ("x".into(), literals),
            Entry::Hard(Line::AtLeast(count, literals)) => (format!("k {count} "), literals),
            Entry::Soft(weight, literals) => (format!("{weight} "), literals),
            _ => unreachable!("the reader has no other kind of line"),
        };
        assert!(literals.iter().all(|&literal| literal != 0 && literal != i32::MIN));
        let words: String = literals.iter().map(|literal| format!("{literal} ")).collect();
        format!("{start}{words}0\n")
    };
    dimacs.entries().map(line).collect()
}

/// A file that shows itself to be WCNF only late reads as it does if that is known from the start.
fn check_wcnf(bytes: &[u8]) {
    let presumed = Dimacs::read_any(bytes, Kind::Wcnf);
    if let Ok(dimacs) = Dimacs::read_any(bytes, Kind::Cnf)
        && dimacs.kind() == Kind::Wcnf
    {
        let presumed = presumed.as_ref().unwrap();
        assert_eq!(print(&dimacs), print(presumed));
        assert_eq!(dimacs.variables(), presumed.variables());
        assert!(Dimacs::read_icnf(bytes).is_err());
    }
    if let Ok(dimacs) = presumed
        && dimacs.kind() == Kind::Wcnf
    {
        let text = print(&dimacs);
        assert_eq!(print(&Dimacs::read_wcnf(text.as_bytes(), Kind::Wcnf).unwrap()), text);
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check_wcnf(bytes);
    let whole = Dimacs::parse_knf(bytes).map(|dimacs| print(&dimacs));
    assert_eq!(whole, Dimacs::parse_knf(ByteByByte(bytes)).map(|dimacs| print(&dimacs)));
    if let Ok(dimacs) = Dimacs::read_icnf(bytes) {
        let text = print(&dimacs);
        assert_eq!(
            print(&Dimacs::parse_knf(format!("p cnf 0 0\n{text}").as_bytes()).unwrap()),
            text
        );
        let variables = dimacs.variables();
        let lines = dimacs.lines().count();
        assert!(variables.is_sorted());
        for (above, cube) in dimacs.cubes() {
            assert!(
                above <= lines && cube.iter().all(|l| variables.binary_search(&l.abs()).is_ok())
            );
        }
    }
});
