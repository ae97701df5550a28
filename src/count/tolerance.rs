//! What a tolerance asks for: how large a cell may be, how it is rounded, and how many rounds it takes.
//!
//! The constants are those of ApproxMC 6, after Yang and Meel, "Rounding Meets Approximate Model
//! Counting". The checker of certificates repeats this arithmetic, so the order of operations is fixed.

use std::f64::consts::SQRT_2;

use crate::types::{Error, Result};

/// At this tolerance a small cell already has ten million models, all of which are kept in memory.
const MIN_EPSILON: f64 = 0.001;

/// The count is within a factor of `1 + epsilon`, except with probability `delta`.
#[derive(Clone, Copy)]
pub struct Tolerance {
    pub epsilon: f64,
    pub delta: f64,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { epsilon: 0.8, delta: 0.2 }
    }
}

impl Tolerance {
    pub fn new(epsilon: f64, delta: f64) -> Result<Self> {
        if !(MIN_EPSILON..f64::INFINITY).contains(&epsilon) {
            let message =
                format!("epsilon must be finite and at least {MIN_EPSILON}, not {epsilon}");
            return Err(Error::argument(message));
        }
        if !(f64::MIN_POSITIVE..1.0).contains(&delta) {
            return Err(Error::argument(format!(
                "delta must be above 0 and below 1, not {delta:?}"
            )));
        }
        Ok(Self { epsilon, delta })
    }

    fn pivot(self) -> f64 {
        9.84 * (1.0 + 1.0 / self.epsilon) * (1.0 + 1.0 / self.epsilon)
    }

    /// The most models in a small cell.
    pub fn threshold(self) -> usize {
        (1.0 + self.pivot() * (1.0 + self.epsilon / (1.0 + self.epsilon))) as usize
    }

    /// What a small cell with this many models counts as.
    pub fn rounded(self, models: usize) -> usize {
        let pivot = self.pivot();
        let nearest = |size: f64| (size + 0.5) as usize;
        let at_least = |least: f64| models.max(nearest(least));
        match self.epsilon {
            epsilon if epsilon < SQRT_2 - 1.0 => {
                at_least((1.0 + 2.0 * epsilon).sqrt() / 2.0 * pivot)
            }
            ..1.0 => at_least(pivot / SQRT_2),
            ..3.0 => at_least(pivot),
            epsilon if epsilon < 4.0 * SQRT_2 - 1.0 => nearest(pivot),
            _ => nearest(SQRT_2 * pivot),
        }
    }

    /// The chances that one round is too low, and that it is too high.
    fn errors(self) -> [f64; 2] {
        match self.epsilon {
            epsilon if epsilon < SQRT_2 - 1.0 => [0.262, 0.169],
            ..1.0 => [0.157, 0.169],
            ..3.0 => [0.085, 0.169],
            epsilon if epsilon < 4.0 * SQRT_2 - 1.0 => [0.055, 0.044],
            _ => [0.023, 0.044],
        }
    }

    /// The least odd number of rounds whose median is within the tolerance.
    pub fn rounds(self) -> usize {
        // For each kind of error, the chance of each number of such rounds.
        let mut chances = [vec![1.0], vec![1.0]];
        for rounds in 1.. {
            let mut of_bad_median = 0.0;
            for (chances, error) in chances.iter_mut().zip(self.errors()) {
                chances.push(0.0);
                for bad in (0..=rounds).rev() {
                    let fewer = if bad == 0 { 0.0 } else { chances[bad - 1] };
                    chances[bad] = chances[bad] * (1.0 - error) + fewer * error;
                }
                for chance in &chances[rounds / 2 + 1..] {
                    of_bad_median += chance;
                }
            }
            if rounds % 2 == 1 && of_bad_median <= self.delta {
                return rounds;
            }
        }
        unreachable!("the chance of a bad median falls to 0")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_those_of_approxmc() {
        let tolerance = Tolerance::default();
        assert_eq!((tolerance.threshold(), tolerance.rounds()), (72, 3));
        assert_eq!([20, 50].map(|models| tolerance.rounded(models)), [35, 50]);
    }

    #[test]
    fn rounds_grow_with_the_logarithm_of_delta() {
        let rounds = |delta| Tolerance::new(0.8, delta).unwrap().rounds();
        assert_eq!([0.5, 0.001].map(rounds), [1, 19]);
        assert!((2000..3000).contains(&rounds(1e-300)));
    }
}
