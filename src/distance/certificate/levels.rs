//! Covers each orbit in a few steps, since the proof pays for each symmetry that it uses.
//!
//! The first *level* of an orbit is its root. Each further level is the image of the levels before it
//! under one symmetry, as far as that is new. So they about double.

use crate::distance::problem::Row;
use crate::distance::symmetry::Permutation;

/// Each step of the proof takes time in the number of levels. Later orbits are searched column by column.
const MAX_LEVELS: usize = 600;
/// How many random products of the generators are tried for a level.
const TRIES: usize = 24;

pub struct Level {
    pub columns: Row,
    /// `None` for a root.
    pub symmetry: Option<usize>,
}

pub struct Levels {
    /// In the order of the search.
    pub levels: Vec<Level>,
    pub symmetries: Vec<Permutation>,
}

impl Levels {
    pub fn new(orbits: &[Row], generators: &[Permutation]) -> Self {
        let mut all = Self { levels: Vec::new(), symmetries: Vec::new() };
        let mut rng = fastrand::Rng::with_seed(0);
        let root = |&column: &u32| Level { columns: vec![column], symmetry: None };
        for orbit in orbits {
            if all.levels.len() >= MAX_LEVELS {
                all.levels.extend(orbit.iter().map(root));
                continue;
            }
            all.levels.push(root(&orbit[0]));
            let mut covered = vec![orbit[0]];
            while covered.len() < orbit.len() {
                let wanted = covered.len().min(orbit.len() - covered.len()).div_ceil(2);
                let symmetry = all.choose(&covered, wanted, generators, &mut rng);
                let columns: Row = news(&covered, &all.symmetries[symmetry]).collect();
                covered.extend(&columns);
                covered.sort_unstable();
                all.levels.push(Level { columns, symmetry: Some(symmetry) });
            }
        }
        all
    }

    /// A symmetry that is in use already if it adds `wanted` columns, or else the best of some new ones.
    /// One of the generators adds a column.
    fn choose(
        &mut self,
        covered: &[u32],
        wanted: usize,
        generators: &[Permutation],
        rng: &mut fastrand::Rng,
    ) -> usize {
        let gain = |images: &Permutation| news(covered, images).count();
        let known = (0..self.symmetries.len()).max_by_key(|&index| gain(&self.symmetries[index]));
        if let Some(index) = known.filter(|&index| gain(&self.symmetries[index]) >= wanted) {
            return index;
        }
        let mut product = generators[0].clone();
        let mut best =
            generators.iter().max_by_key(|images| gain(images)).unwrap_or(&product).clone();
        for _ in 0..TRIES {
            for _ in 0..rng.usize(1..8) {
                let factor = &generators[rng.usize(..generators.len())];
                product = factor.iter().map(|&image| product[image as usize]).collect();
            }
            if gain(&product) > gain(&best) {
                best.clone_from(&product);
            }
        }
        self.symmetries.push(best);
        self.symmetries.len() - 1
    }

    /// The levels up to the last one that a symmetry leads to. Only these matter to the order.
    pub fn ranked(&self) -> &[Level] {
        let last = self.levels.iter().rposition(|level| level.symmetry.is_some());
        &self.levels[..last.map_or(0, |last| last + 1)]
    }
}

/// The images of `covered`, which is sorted, that lie outside it.
fn news(covered: &[u32], images: &[u32]) -> impl Iterator<Item = u32> {
    let moved = covered.iter().map(|&column| images[column as usize]);
    moved.filter(|image| covered.binary_search(image).is_err())
}
