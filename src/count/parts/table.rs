//! Counts the models of a small instance in its truth table, 64 assignments at a time.

use crate::count::instance::Instance;
use crate::gf2::bits::LANES;

/// The checker of certificates builds no larger table.
const MAX_VARIABLES: usize = 20;

/// The most literals times words of a table. That takes about a hundredth of a second.
const MAX_WORK: usize = 1 << 23;

/// The number of models that differ on the projection, or `None` if the table is too large.
pub fn count(instance: &Instance) -> Option<usize> {
    let Instance { problem, variables, projection } = instance;
    let word_bits = variables.len().saturating_sub(LANES.len());
    if variables.len() > MAX_VARIABLES || problem.literal_count() << word_bits > MAX_WORK {
        return None;
    }
    // The counted variables are the low bits of an assignment's number. So the others are projected away
    // by laying the later stretches of the table over the first.
    let hidden = (1..=variables.len() as i32).filter(|variable| !projection.contains(variable));
    let order = Vec::from_iter(projection.iter().copied().chain(hidden));
    let mut seen = vec![0_u64; 1 << projection.len().saturating_sub(LANES.len())];
    let mut values = vec![0; variables.len() + 1];
    for word in 0..1_usize << word_bits {
        for (place, &variable) in order.iter().enumerate() {
            values[variable as usize] = match LANES.get(place) {
                Some(&lanes) => lanes,
                None if word >> (place - LANES.len()) & 1 == 1 => u64::MAX,
                None => 0,
            };
        }
        let place = word % seen.len();
        seen[place] |= problem.evaluate(&values);
    }
    for (place, lanes) in LANES.iter().enumerate().skip(projection.len()) {
        seen[0] = (seen[0] | seen[0] >> (1 << place)) & !lanes;
    }
    Some(seen.iter().map(|word| word.count_ones() as usize).sum())
}
