//! iCNF: a formula with its cubes as `a` lines. `--write-cubes` makes such a file, and the program solves one.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use xorlib::dimacs::{Dimacs, Line};
use xorlib::{Answer, Cubes, ErrorKind, Solver};

use crate::arguments::Arguments;
use crate::failure::Result;
use crate::process;
use crate::report::{self, Report};
use crate::steps::{conflicts_left, load, model};

/// Returns false if it was asked to stop, and has left the file alone.
pub fn write(path: &Path, count: usize, dimacs: &Dimacs, solver: &mut Solver) -> Result<bool> {
    if dimacs.cubes().len() > 0 {
        return Err("the input has cubes already".into());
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

/// Solves each cube with the constraints above it, until one has a model.
pub fn solve(
    dimacs: &Dimacs,
    solver: &mut Solver,
    arguments: &Arguments,
    report: &mut Report,
) -> Result<(Answer, Vec<i32>)> {
    let count = dimacs.cubes().len();
    let mut lines = dimacs.lines();
    let mut loaded = 0;
    for ((above, cube), number) in dimacs.cubes().zip(1..) {
        let mut answer = Answer::Unknown;
        if load(lines.by_ref().take(above - loaded), solver)? {
            solver.limit_conflicts(conflicts_left(arguments, solver));
            answer = solver.solve_cube(cube)?;
        }
        loaded = above;
        match answer {
            Answer::Unsat => continue,
            Answer::Unknown => report.comment(&format!("stopped in cube {number} of {count}"))?,
            Answer::Sat => {
                report.comment(&format!("cube {number} of {count} has a model"))?;
                if lines.next().is_some() {
                    report::warning("the model need not satisfy the constraints below its cube");
                }
                return Ok((answer, model(&dimacs.variables(), solver)?));
            }
        }
        return Ok((answer, Vec::new()));
    }
    if !load(lines, solver)? {
        return Ok((Answer::Unknown, Vec::new()));
    }
    let is_covered = match solver.join_cubes() {
        Err(error) if error.kind() == ErrorKind::Interrupted => {
            return Ok((Answer::Unknown, Vec::new()));
        }
        is_covered => is_covered?,
    };
    if is_covered {
        report.comment(&format!("all {count} cubes are refuted, and with them the formula"))?;
    } else {
        report.comment(&format!("all {count} cubes are refuted"))?;
        report::warning(
            "the cubes do not cover everything: the formula may have models outside them",
        );
    }
    Ok((Answer::Unsat, Vec::new()))
}
