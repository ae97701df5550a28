//! Lists the solutions of the linear system in one lane.

/// A word of this file has a sum of columns in its upper half, and in its lower half which columns those are.
const HALF: u32 = 32;

/// Values of all but the inner variables, for which the linear system has a solution.
pub struct Hit {
    pub point: u64,
    /// The column of each inner variable, and then the sum that they must make.
    pub columns: Vec<u32>,
}

#[derive(Default)]
pub struct Solutions {
    current: Option<u64>,
    /// The sets of inner variables whose columns add up to zero; a basis of them.
    kernel: Vec<u64>,
    listed: u64,
    pivots: Vec<u64>,
}

impl Solutions {
    pub fn start(&mut self, hit: &Hit) {
        self.kernel.clear();
        self.pivots.clear();
        let (&wanted, columns) = hit.columns.split_last().expect("the sum is there");
        for (variable, &column) in columns.iter().enumerate() {
            let reduced = self.reduce(u64::from(column) << HALF | 1 << variable);
            match reduced >> HALF {
                0 => self.kernel.push(reduced),
                _ => self.pivots.push(reduced),
            }
        }
        let solution = self.reduce(u64::from(wanted) << HALF);
        debug_assert!(solution >> HALF == 0, "a hit has a solution");
        self.current = Some(hit.point | solution);
        self.listed = 0;
    }

    fn reduce(&self, word: u64) -> u64 {
        self.pivots.iter().fold(word, |word, pivot| word.min(word ^ pivot))
    }

    /// The values of all variables; `None` once all solutions are listed.
    pub fn current(&self) -> Option<u64> {
        self.current
    }

    /// The part of the solutions that comes after the current one.
    pub fn part_ahead(&self) -> f64 {
        let all = (self.kernel.len() as f64).exp2();
        self.current.map_or(0.0, |_| 1.0 - (self.listed + 1) as f64 / all)
    }

    pub fn advance(&mut self) {
        self.listed += 1;
        let change = self.kernel.get(self.listed.trailing_zeros() as usize);
        self.current = self.current.zip(change).map(|(point, change)| point ^ change);
    }
}
