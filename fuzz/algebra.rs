//! The readers of XNF and ANF never panic, read the same however their input is cut into pieces, leave
//! DIMACS as it was, and let no helper pass for one of the file's variables.

#![no_main]

use xorlib::algebra::{MAX_OWN_VARIABLE, Source, Translator};
use xorlib::dimacs::{Dimacs, Kind, Line};

mod pieces;

use pieces::ByteByByte;

fn read(input: impl std::io::Read) -> Option<Dimacs> {
    let source = Source::read(input, Kind::Cnf).ok()?;
    Some(Translator::new().translate(source, 0).unwrap())
}

fn check_variables(dimacs: &Dimacs) {
    let own = dimacs.variables();
    assert!(own.is_sorted_by(|one, next| one < next));
    assert_eq!(own.last().copied().unwrap_or(0), dimacs.largest_variable());
    assert!(dimacs.largest_variable() <= MAX_OWN_VARIABLE);
    let mut last_helper = MAX_OWN_VARIABLE;
    for line in dimacs.lines() {
        let (Line::Clause(literals) | Line::Xor(literals) | Line::AtLeast(_, literals)) = line
        else {
            unreachable!("the reader has no other kind of line")
        };
        for variable in literals.iter().map(|literal| literal.abs()) {
            assert!(variable > MAX_OWN_VARIABLE || own.binary_search(&variable).is_ok());
            assert!(variable <= last_helper + 1);
            last_helper = last_helper.max(variable);
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(source) = Source::parse_polynomial(&String::from_utf8_lossy(bytes)) {
        check_variables(&Translator::new().translate(source, 0).unwrap());
    }
    let Some(dimacs) = read(bytes) else { return };
    assert!(dimacs.lines().eq(read(ByteByByte(bytes)).unwrap().lines()));
    if dimacs.is_translation() {
        check_variables(&dimacs);
    } else {
        assert!(dimacs.entries().eq(Dimacs::read_any(bytes, Kind::Cnf).unwrap().entries()));
    }
});
