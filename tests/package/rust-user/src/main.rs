//! A program that has xorlib as a dependency.

fn main() -> xorlib::Result<()> {
    let mut solver = xorlib::Solver::new();
    solver.add_xor(&[1, 2], true)?;
    assert_eq!(solver.solve(&[1, 2])?, xorlib::Answer::Unsat);
    Ok(())
}
