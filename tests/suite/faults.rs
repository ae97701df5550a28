//! Outputs that fail or stall. Faults that need a process of their own are in `c-tests/faults.c`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex};

use crate::bindings::*;
use crate::c_solver::{CSolver, c};
use crate::checker::{Folder, UNSAT};
use crate::formulas::{dimacs, parse, pigeonhole, tseitin};

#[test]
fn a_full_disk_stops_the_search_and_fails_the_handle() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    let solver = CSolver::new();
    assert_eq!(c!(xorlib_set_proof_fd(solver.handle, full.as_raw_fd())), XORLIB_OK);
    solver.add(&pigeonhole(14));
    assert_eq!(solver.solve(&[]), 0);
    assert_eq!(solver.finish(), XORLIB_ERROR_IO);
    assert!(solver.error().unwrap().contains("cannot write the proof: No space left"));
}

#[test]
fn a_damaged_formula_leaves_the_proof_unfinished() {
    let folder = Folder::new();
    let full = File::options().write(true).open("/dev/full").unwrap();
    let solver = CSolver::certified(&folder);
    assert_eq!(c!(xorlib_set_formula_fd(solver.handle, full.as_raw_fd())), XORLIB_OK);
    solver.add(&parse("0"));
    assert_eq!(solver.finish(), XORLIB_ERROR_IO);
    drop(solver);
    assert!(!folder.read("proof").contains("conclusion"));
}

#[test]
fn the_proof_and_the_formula_cannot_share_a_file() {
    let file = tempfile::tempfile().unwrap();
    let solver = CSolver::new();
    let copy = file.try_clone().unwrap();
    assert_eq!(c!(xorlib_set_proof_fd(solver.handle, file.as_raw_fd())), XORLIB_OK);
    assert_eq!(c!(xorlib_set_formula_fd(solver.handle, copy.as_raw_fd())), XORLIB_ERROR_ARGUMENT);
    drop(solver);
}

#[test]
fn a_non_blocking_descriptor_gets_the_whole_proof() {
    let (mut reader, writer) = UnixStream::pair().unwrap();
    writer.set_nonblocking(true).unwrap();
    let collector = std::thread::spawn(move || {
        let mut proof = Vec::new();
        let mut buffer = [0; 97];
        while let count @ 1.. = reader.read(&mut buffer).unwrap() {
            proof.extend(&buffer[..count]);
        }
        proof
    });
    let folder = Folder::new();
    let formula = tseitin(2000, 5);
    let solver = CSolver::new();
    assert_eq!(c!(xorlib_set_proof_fd(solver.handle, writer.as_raw_fd())), XORLIB_OK);
    solver.add(&formula);
    assert_eq!((solver.solve(&[]), solver.finish()), (20, XORLIB_OK));
    drop(writer);
    folder.write("proof", collector.join().unwrap());
    folder.write("formula.cnf", dimacs(&formula));
    assert_eq!(folder.veripb("formula.cnf", "proof").unwrap(), UNSAT);
}

/// Fails once, after `room` bytes, and would take more afterwards.
struct Flaky {
    room: Option<usize>,
    written: Arc<Mutex<Vec<u8>>>,
}

impl Write for Flaky {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.room.take_if(|room| *room == 0).is_some() {
            return Err(io::Error::other("a passing fault"));
        }
        let count = bytes.len().min(self.room.unwrap_or(usize::MAX));
        self.room = self.room.map(|room| room - count);
        self.written.lock().unwrap().write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn nothing_is_written_after_a_gap() {
    let written = Arc::default();
    let mut solver = xorlib::Solver::new();
    solver.set_proof(Flaky { room: Some(1000), written: Arc::clone(&written) }).unwrap();
    for clause in tseitin(2000, 5) {
        solver.add_clause(clause.literals()).unwrap();
    }
    assert_eq!(solver.solve(&[]).unwrap_err().kind(), xorlib::ErrorKind::Io);
    assert!(solver.finish_proof().is_err());
    assert_eq!(written.lock().unwrap().len(), 1000);
}

#[test]
fn a_panic_inside_a_search_is_an_error_for_good() {
    for search in [1, 2] {
        let mut solver = xorlib::Solver::new();
        solver.set_option("search", search).unwrap();
        solver.set_learn(100, Some(Box::new(|_| panic!("in the midst of analysis"))));
        for clause in pigeonhole(5) {
            solver.add_clause(clause.literals()).unwrap();
        }
        assert_eq!(solver.solve(&[]).unwrap_err().kind(), xorlib::ErrorKind::Internal);
        solver.set_learn(0, None);
        assert!(solver.solve(&[]).unwrap_err().to_string().contains("in the midst of analysis"));
    }
}
