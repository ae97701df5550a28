//! The solver from Rust: `cargo run --example assumptions`.

fn main() -> xorlib::Result<()> {
    let mut solver = xorlib::Solver::new();
    solver.add_xor(&[1, 2], true)?;
    assert_eq!(solver.solve(&[1, 2])?, xorlib::Answer::Unsat);
    println!("x1 ^ x2 = 1 rules out x1 and x2 together");
    Ok(())
}
