//! Times the reduction of a random square matrix with each kernel. Usage: `dense [SIZE]`.

use std::time::Instant;

use xorlib::gf2::{BitMatrix, Kernel};

fn main() {
    let size = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(4096);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut matrix = BitMatrix::new(size, size);
    for cell in (0..size * size).filter(|_| rng.bool()) {
        matrix.flip(cell / size, cell % size);
    }
    for kernel in Kernel::available() {
        let seconds = (0..3).map(|_| {
            let mut copy = matrix.clone();
            let start = Instant::now();
            let pivots = copy.reduce(size, kernel, &mut || false).expect("never stopped");
            assert!(pivots.len() + 20 > size, "a random matrix has nearly full rank");
            start.elapsed().as_secs_f64()
        });
        println!("{} {}", kernel.name(), seconds.fold(f64::MAX, f64::min));
    }
}
