//! Runs one of `workloads.rs`, and prints its seconds, work and conflicts.
//!
//! Usage: incremental WORKLOAD clauses|xors DIVISOR [OPTION=VALUE]...
//! `DIVISOR` makes the workload that many times smaller.

mod workloads;

use std::time::Instant;

use workloads::{Client, WORKLOADS};

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let [name, encoding, divisor, options @ ..] = &arguments[..] else {
        for workload in WORKLOADS {
            println!("{}", workload.name);
        }
        return;
    };
    let workload = WORKLOADS.iter().find(|workload| workload.name == name).expect("a workload");
    let mut solver = xorlib::Solver::new();
    for option in options {
        let (name, value) = option.split_once('=').expect("OPTION=VALUE");
        solver.set_option(name, value.parse().expect("a number")).unwrap();
    }
    let mut client = Client::new(solver, encoding == "xors");
    let start = Instant::now();
    (workload.run)(&mut client, workload.size / divisor.parse::<i32>().expect("a divisor"));
    let seconds = start.elapsed().as_secs_f64();
    let statistics = client.solver.statistics();
    println!("{seconds:.5} {} {}", statistics.work, statistics.conflicts);
}
