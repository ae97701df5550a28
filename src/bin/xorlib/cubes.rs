//! iCNF: a formula with its cubes as `a` lines. `--write-cubes` makes such a file, and the program solves one.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use xorlib::dimacs::{Dimacs, Kind, Line};
use xorlib::{Answer, Cubes, ErrorKind, Interrupted, Solver, Terminate};

use crate::arguments::Arguments;
use crate::failure::Result;
use crate::process;
use crate::report::{self, Report};
use crate::steps::{Finding, conflicts_left, load, model, new_solver};

/// Returns false if it was asked to stop, and has left the file alone.
pub fn write(path: &Path, count: usize, dimacs: &Dimacs, solver: &mut Solver) -> Result<bool> {
    if dimacs.cubes().len() > 0 {
        return Err("the input has cubes already".into());
    }
    if dimacs.kind() == Kind::Wcnf {
        return Err("WCNF cannot be split into cubes".into());
    }
    if !load(dimacs.lines(), solver)? {
        return Ok(false);
    }
    let cubes = match solver.cubes(&[], count) {
        Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(false),
        cubes => cubes?,
    };
    let failure = |cause| format!("cannot write {}: {cause}", path.display());
    let file =
        process::open(path, libc::O_WRONLY | libc::O_CREAT | libc::O_TRUNC).map_err(failure)?;
    print(BufWriter::new(&file), dimacs, &cubes).map_err(failure)?;
    process::close(file).map_err(failure)?;
    Ok(true)
}

fn print(mut out: impl Write, dimacs: &Dimacs, cubes: &Cubes) -> io::Result<()> {
    let flags = cubes.options.iter().map(|(name, value)| format!(" --option {name}={value}"));
    writeln!(out, "p inccnf\nc solve with: xorlib{}", String::from_iter(flags))?;
    for (name, variable) in dimacs.names() {
        writeln!(out, "c variable {variable} is {name}")?;
    }
    let constraints = dimacs.lines().map(|line| match line {
        Line::Clause(literals) => (String::new(), literals),
        Line::Xor(literals) => ("x ".into(), literals),
        Line::AtLeast(count, literals) => (format!("k {count} "), literals),
        _ => unreachable!("the reader has no other kind of line"),
    });
    let cubes = cubes.cubes.iter().map(|cube| ("a ".into(), &cube.literals[..]));
    for (start, literals) in constraints.chain(cubes) {
        write!(out, "{start}")?;
        for literal in literals {
            write!(out, "{literal} ")?;
        }
        writeln!(out, "0")?;
    }
    out.flush()
}

pub fn refuse_what_cubes_exclude(arguments: &Arguments) -> Result<()> {
    if arguments.max_models > 1 {
        return Err("--maxsol cannot be used on a file with cubes".into());
    }
    if arguments.is_drat() && arguments.proof.is_some() {
        return Err("a DRAT proof cannot cover a file with cubes; use --proof-format veripb".into());
    }
    Ok(())
}

pub fn has_lines_below_a_cube(dimacs: &Dimacs) -> bool {
    dimacs.cubes().next().is_some_and(|(above, _)| dimacs.lines().nth(above).is_some())
}

/// How the search through the cubes has ended. Cubes are numbered from 1.
enum Ending {
    Model { cube: usize, has_lines_below: bool },
    Stopped { cube: Option<usize> },
    Refuted { is_covered: bool },
}

/// Solves each cube with the constraints above it, until one has a model.
pub fn solve(
    dimacs: &Dimacs,
    solver: &mut Solver,
    arguments: &Arguments,
    report: &mut Report,
) -> Result<Finding> {
    let count = dimacs.cubes().len();
    let answer = match search(dimacs, solver, |solver| conflicts_left(arguments, solver))? {
        Ending::Model { cube, has_lines_below } => {
            report.comment(&format!("cube {cube} of {count} has a model"))?;
            if has_lines_below {
                report::warning("the model need not satisfy the constraints below its cube");
            }
            return Ok(Finding::with_model(model(&dimacs.variables(), solver)?));
        }
        Ending::Stopped { cube } => {
            if let Some(cube) = cube {
                report.comment(&format!("stopped in cube {cube} of {count}"))?;
            }
            Answer::Unknown
        }
        Ending::Refuted { is_covered: true } => {
            report.comment(&format!("all {count} cubes are refuted, and with them the formula"))?;
            Answer::Unsat
        }
        Ending::Refuted { is_covered: false } => {
            report.comment(&format!("all {count} cubes are refuted"))?;
            report::warning(
                "the cubes do not cover everything: the formula may have models outside them",
            );
            Answer::Unsat
        }
    };
    Ok(Finding::without_model(answer))
}

/// Refutes the cubes once more, now with a proof.
pub fn prove(
    dimacs: &Dimacs,
    arguments: &Arguments,
    terminate: Terminate,
    output: impl Write + Send + 'static,
) -> xorlib::Result<()> {
    let mut prover = new_solver(arguments)?;
    prover.set_terminate(Some(terminate));
    prover.set_proof(output)?;
    match search(dimacs, &mut prover, |_| None)? {
        Ending::Refuted { .. } => prover.finish_proof(),
        Ending::Stopped { .. } => Err(Interrupted.into()),
        Ending::Model { cube, .. } => unreachable!("cube {cube} was refuted, but has a model"),
    }
}

/// `max_conflicts` gives the limit for the next cube.
fn search(
    dimacs: &Dimacs,
    solver: &mut Solver,
    max_conflicts: impl Fn(&Solver) -> Option<u64>,
) -> xorlib::Result<Ending> {
    let mut lines = dimacs.lines();
    let mut loaded = 0;
    for ((above, literals), cube) in dimacs.cubes().zip(1..) {
        let mut answer = Answer::Unknown;
        if load(lines.by_ref().take(above - loaded), solver)? {
            solver.limit_conflicts(max_conflicts(solver));
            answer = solver.solve_cube(literals)?;
        }
        loaded = above;
        match answer {
            Answer::Unsat => {}
            Answer::Unknown => return Ok(Ending::Stopped { cube: Some(cube) }),
            Answer::Sat => {
                return Ok(Ending::Model { cube, has_lines_below: lines.next().is_some() });
            }
        }
    }
    if !load(lines, solver)? {
        return Ok(Ending::Stopped { cube: None });
    }
    match solver.join_cubes() {
        Err(error) if error.kind() == ErrorKind::Interrupted => Ok(Ending::Stopped { cube: None }),
        is_covered => Ok(Ending::Refuted { is_covered: is_covered? }),
    }
}
