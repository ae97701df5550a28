//! Rows of bits packed into words. These functions are always inlined, so that the compiler builds
//! them anew for the instruction set of each `Kernel`.

/// The truth tables of six variables. Each of their 64 assignments is one bit position, or *lane*: in
/// lane n, the i-th variable has the value of bit i of n.
pub const LANES: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

#[inline(always)]
pub fn get(row: &[u64], bit: usize) -> bool {
    row[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline(always)]
pub fn put(row: &mut [u64], bit: usize, value: bool) {
    let word = &mut row[bit / 64];
    *word = *word & !(1 << (bit % 64)) | u64::from(value) << (bit % 64);
}

#[inline(always)]
pub fn flip(row: &mut [u64], bit: usize) {
    row[bit / 64] ^= 1 << (bit % 64);
}

#[inline(always)]
pub fn add(target: &mut [u64], source: &[u64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target ^= source;
    }
}

/// Whether `a` and `b` share an odd number of bits.
#[inline(always)]
pub fn dot(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).fold(0, |sum, (a, b)| sum ^ (a & b)).count_ones() % 2 == 1
}

/// The lowest bit set in both rows.
#[inline(always)]
pub fn first_common(a: &[u64], b: &[u64]) -> Option<usize> {
    for (index, (a, b)) in a.iter().zip(b).enumerate() {
        if a & b != 0 {
            return Some(index * 64 + (a & b).trailing_zeros() as usize);
        }
    }
    None
}

/// The highest bit set in both rows.
#[inline(always)]
pub fn last_common(a: &[u64], b: &[u64]) -> Option<usize> {
    for (index, (a, b)) in a.iter().zip(b).enumerate().rev() {
        if a & b != 0 {
            return Some(index * 64 + (a & b).ilog2() as usize);
        }
    }
    None
}

/// The positions of the set bits of one word, lowest first.
#[inline(always)]
pub fn ones_of_word(mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The positions of the set bits, lowest first.
#[inline(always)]
pub fn ones(row: &[u64]) -> impl Iterator<Item = usize> {
    let words = row.iter().enumerate();
    words.flat_map(|(index, &word)| ones_of_word(word).map(move |bit| index * 64 + bit))
}
