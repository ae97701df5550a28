//! Weight bounds as real encoders write them, and the problems that have them.

use fastrand::Rng;

use crate::formulas::Constraint;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Native,
    /// Every register has all its bits.
    Sinz,
    /// Only the bits that can matter, as PySAT has it.
    Trimmed,
    /// Each bit is equivalent to its count, and the last one is denied.
    TwoWay,
    Totalizer,
    /// It counts no further than the bound needs.
    CutTotalizer,
    /// A sorting network, which can only be guessed.
    Network,
    /// A sequential counter whose clauses propagate nothing, as each is split on a spare variable.
    Opaque,
}

use Encoding::*;

impl Encoding {
    pub const RECOVERED: [Self; 5] = [Sinz, Trimmed, TwoWay, Totalizer, CutTotalizer];

    pub fn random(rng: &mut Rng) -> Self {
        [Native, Native, Sinz, Trimmed, TwoWay, Totalizer, CutTotalizer, Network, Opaque]
            [rng.usize(..9)]
    }

    /// At most `bound` of `lits` are true, where `0 < bound < lits.len()`.
    pub fn encode(
        self,
        lits: &[i32],
        bound: usize,
        fresh: &mut dyn FnMut() -> i32,
    ) -> Vec<Constraint> {
        let mut clauses = Vec::new();
        let outputs = match self {
            Native => return vec![Constraint::AtMost(lits.to_vec(), bound)],
            Opaque => {
                let counter = Trimmed.encode(lits, bound, fresh);
                let mut split = |clause: &Constraint| {
                    let spare = fresh();
                    [spare, -spare]
                        .map(|lit| Constraint::Clause([clause.literals(), &[lit]].concat()))
                };
                return counter.iter().flat_map(&mut split).collect();
            }
            Sinz | Trimmed | TwoWay => sequential(self, lits, bound, fresh, &mut clauses),
            Totalizer => totalizer(lits, lits.len(), fresh, &mut clauses),
            CutTotalizer => totalizer(lits, bound + 1, fresh, &mut clauses),
            Network => network(lits, fresh, &mut clauses),
        };
        clauses.extend(outputs.get(bound).map(|&too_many| vec![-too_many]));
        clauses.into_iter().map(Constraint::Clause).collect()
    }
}

fn sequential(
    kind: Encoding,
    lits: &[i32],
    bound: usize,
    fresh: &mut dyn FnMut() -> i32,
    clauses: &mut Vec<Vec<i32>>,
) -> Vec<i32> {
    // Bit j of a register says that over j of the inputs so far are true; 0 stands for no bit.
    let mut old: Vec<i32> = vec![0; bound + 1];
    for (index, &lit) in lits.iter().enumerate() {
        let left = lits.len() - 1 - index;
        let is_kept = |bit: usize| match kind {
            Sinz => bit < bound && left > 0,
            Trimmed => bit < bound && bit <= index && bit + left >= bound,
            _ => bit <= index,
        };
        let new: Vec<i32> = (0..=bound).map(|bit| if is_kept(bit) { fresh() } else { 0 }).collect();
        for (bit, &now) in new.iter().enumerate().filter(|&(_, &now)| now != 0) {
            let same = old[bit];
            let lower = bit.checked_sub(1).map(|lower| old[lower]);
            let without_zeros =
                |clause: &[i32]| clause.iter().copied().filter(|&l| l != 0).collect();
            clauses.extend((same != 0).then(|| vec![-same, now]));
            match lower {
                Some(0) if index == 0 => clauses.push(vec![-now]),
                _ => clauses.push(without_zeros(&[-lit, -lower.unwrap_or(0), now])),
            }
            if kind == TwoWay {
                clauses.push(without_zeros(&[-now, same, lit]));
                clauses.extend(lower.map(|lower| vec![-now, lower]));
            }
        }
        if kind != TwoWay && old[bound - 1] != 0 {
            clauses.push(vec![-lit, -old[bound - 1]]);
        }
        old = new;
    }
    if kind == TwoWay { old } else { Vec::new() }
}

/// Returns the first `width` outputs: number j is true if over j of `lits` are.
pub fn totalizer(
    lits: &[i32],
    width: usize,
    fresh: &mut dyn FnMut() -> i32,
    clauses: &mut Vec<Vec<i32>>,
) -> Vec<i32> {
    if lits.len() == 1 {
        return lits.to_vec();
    }
    let (left, right) = lits.split_at(lits.len() / 2);
    let [left, right] =
        [left, right].map(|half| [vec![0], totalizer(half, width, fresh, clauses)].concat());
    let outputs: Vec<i32> = (0..width.min(lits.len())).map(|_| fresh()).collect();
    for (i, j) in (0..left.len()).flat_map(|i| (0..right.len()).map(move |j| (i, j))) {
        if let Some(&output) = (i + j).checked_sub(1).and_then(|count| outputs.get(count)) {
            clauses
                .push([-left[i], -right[j], output].into_iter().filter(|&lit| lit != 0).collect());
        }
    }
    outputs
}

/// Sorts by swapping neighbours, odd and even pairs in turn.
fn network(lits: &[i32], fresh: &mut dyn FnMut() -> i32, clauses: &mut Vec<Vec<i32>>) -> Vec<i32> {
    let mut wires = lits.to_vec();
    for round in 0..lits.len() {
        for pair in wires[round % 2..].chunks_exact_mut(2) {
            let either = fresh();
            let both = fresh();
            clauses.extend([
                vec![-pair[0], either],
                vec![-pair[1], either],
                vec![-pair[0], -pair[1], both],
            ]);
            pair.copy_from_slice(&[either, both]);
        }
    }
    wires
}

/// Hands out the variables after `last`, with random signs.
pub fn fresh_literals(last: i32, mut rng: Rng) -> impl FnMut() -> i32 {
    let mut names = last + 1..;
    move || names.next().unwrap() * if rng.bool() { 1 } else { -1 }
}

/// The loops on a torus of `size` by `size` cells, as sets of its `2 size^2` edges, that go round it.
/// The shortest has `size` edges. The next two variables say which way it goes round.
pub fn torus_loops(size: i32) -> Vec<Constraint> {
    let edge =
        |row: i32, column: i32, down: i32| 1 + 2 * (row % size * size + column % size) + down;
    let cells = (0..size).flat_map(|row| (0..size).map(move |column| (row, column)));
    let vertex = |(r, c)| {
        vec![edge(r + 1, c + 1, 0), edge(r + 1, c, 0), edge(r + 1, c + 1, 1), edge(r, c + 1, 1)]
    };
    let across = 2 * size * size + 1;
    let down = 2 * size * size + 2;
    let cuts = [
        (0..size).map(|row| edge(row, 0, 0)).chain([across]).collect(),
        (0..size).map(|column| edge(0, column, 1)).chain([down]).collect(),
    ];
    // This row follows from two others. It puts some edges in three rows, so that shortest paths do not apply.
    let redundant = [vertex((0, 0)), vertex((1, 1))].concat();
    let xors =
        cells.map(vertex).chain(cuts).chain([redundant]).map(|lits| Constraint::Xor(lits, false));
    xors.chain([Constraint::Clause(vec![across, down])]).collect()
}

/// `2 bits` random sums of `bits` secret bits, of which `errors` are wrong. The first `2 bits`
/// variables say which.
pub fn noisy_parities(bits: i32, errors: i32, seed: u64) -> Vec<Constraint> {
    let mut rng = Rng::with_seed(seed);
    let secret: Vec<(i32, bool)> = (2 * bits + 1..=3 * bits).map(|var| (var, rng.bool())).collect();
    let wrong = rng.choose_multiple(1..=2 * bits, errors as usize);
    let sample = |flag: i32| {
        let chosen: Vec<_> = secret.iter().filter(|_| rng.bool()).collect();
        let sum = chosen.iter().fold(wrong.contains(&flag), |sum, (_, value)| sum ^ value);
        Constraint::Xor(chosen.iter().map(|(var, _)| *var).chain([flag]).collect(), sum)
    };
    (1..=2 * bits).map(sample).collect()
}
