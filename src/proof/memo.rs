//! A cache of fixed size for what has been derived, keyed by a set of numbers.

/// A hash of a set, whatever the order of its members. Two sets collide with a chance of 2^-128,
/// and the checker would then reject the proof; answers never depend on it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64, u64);

impl Fingerprint {
    #[inline]
    pub fn of(members: impl Iterator<Item = u64>) -> Self {
        members.fold(Self(0, 1), |sum, member| {
            let low = scramble(member);
            Self(sum.0.wrapping_add(low), sum.1.wrapping_add(scramble(low)))
        })
    }
}

#[inline]
fn scramble(value: u64) -> u64 {
    let fold = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    fold(fold(value ^ 0x243f_6a88_85a3_08d3, 0x9e37_79b9_7f4a_7c15), 0xd134_2543_de82_ef95)
}

/// A direct-mapped cache: a key has one possible slot, and evicts the key that was there before.
#[derive(Default)]
pub struct Memo<T> {
    entries: Vec<(Fingerprint, T)>,
}

impl<T: Clone + Default> Memo<T> {
    const ENTRIES: usize = 1 << 14;

    /// Forgets all values, and returns them.
    pub fn drain(&mut self) -> impl Iterator<Item = T> {
        self.entries.drain(..).map(|(_, value)| value)
    }

    /// The value for `key`, and the value it has displaced if the key is new.
    #[inline]
    pub fn entry(&mut self, key: Fingerprint) -> (&mut T, Option<T>) {
        if self.entries.is_empty() {
            self.entries.resize(Self::ENTRIES, Default::default());
        }
        let (held, value) = &mut self.entries[key.0 as usize % Self::ENTRIES];
        if *held == key {
            return (value, None);
        }
        *held = key;
        let displaced = std::mem::take(value);
        (value, Some(displaced))
    }
}
