//! Tests from the outside: through bindings made from the committed headers, and the program.
//! One binary, so that the library is linked once.

#![cfg(feature = "cli")]

#[allow(non_camel_case_types, dead_code)]
mod bindings {
    include!("bindings.in");
}

mod boxes;
mod c_engine;
mod c_solver;
mod checker;
mod codes;
mod counters;
mod decoding_graphs;
mod encodings;
mod formulas;
mod random_codes;
mod substitution;
mod terms;
mod tester;

mod affine;
mod agreement;
mod algebra_program;
mod algebra_reader;
mod checked;
mod code_agreement;
mod code_reader;
mod count;
mod cubes;
mod deferred;
mod distance;
mod distance_program;
mod engine_cases;
mod enumeration;
mod faults;
mod gray;
mod host_proofs;
mod incremental;
mod independent;
mod lending;
mod minimum;
mod program;
mod proofs;
mod reader;
mod recovery;
mod relaxations;
mod schedule;
mod solver_cases;
mod stand_in;
mod tables;
mod tape;
mod threads;
mod trimming;
mod wcnf_program;
mod wcnf_reader;
mod weight;
