//! Codes of every kind as plain data: how to hand them over, and what their distance is by brute force.

use std::collections::HashMap;

use xorlib::distance::{Code, ErrorModel, Fault, Matrix, Pauli, Side};

use crate::checker::Folder;

const CHECKER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/python/xorlib/check/__main__.py");

#[derive(Clone, Debug)]
pub enum Input {
    Classical(Matrix),
    Css(Matrix, Matrix, Side),
    Stabilizer(Vec<String>),
    WithLogicals(Matrix, Matrix),
    PaulisWithLogicals(Vec<String>, Vec<String>),
    Model(ErrorModel),
}

/// What an error does: the checks that it flips, and its class, which is zero if it is harmless.
#[derive(Clone, Copy, Default)]
struct Effect {
    syndrome: u64,
    class: u64,
}

impl Effect {
    fn plus(self, other: Self) -> Self {
        Self { syndrome: self.syndrome ^ other.syndrome, class: self.class ^ other.class }
    }
}

/// Brute force would take too long.
pub struct TooLarge;

/// An error on one bit, qubit or fault.
type Site = (usize, Option<Pauli>);

impl Input {
    pub fn code(&self) -> xorlib::Result<Code> {
        match self {
            Self::Classical(checks) => Code::classical(checks),
            Self::Css(x, z, side) => Code::css(x, z, *side),
            Self::Stabilizer(checks) => Code::stabilizer(checks),
            Self::WithLogicals(checks, logicals) => Code::with_logicals(checks, logicals),
            Self::PaulisWithLogicals(checks, logicals) => {
                Code::paulis_with_logicals(checks, logicals)
            }
            Self::Model(model) => Code::error_model(model),
        }
    }

    /// Writes its files, and returns the arguments that name them.
    pub fn write(&self, folder: &Folder) -> Vec<&'static str> {
        let lines = |strings: &[String]| strings.join("\n") + "\n";
        let (first, second, arguments) = match self {
            Self::Classical(checks) => (market(checks), String::new(), vec![]),
            Self::Css(x, z, side) => {
                let side = match side {
                    Side::X => "x",
                    Side::Z => "z",
                    Side::Both => "both",
                };
                (market(x), market(z), vec!["second", "--side", side])
            }
            Self::Stabilizer(checks) => (lines(checks), String::new(), vec![]),
            Self::WithLogicals(checks, logicals) => {
                (market(checks), market(logicals), vec!["--logicals", "second"])
            }
            Self::PaulisWithLogicals(checks, logicals) => {
                (lines(checks), lines(logicals), vec!["--logicals", "second"])
            }
            Self::Model(model) => (dem(model), String::new(), vec![]),
        };
        folder.write("first", first);
        folder.write("second", second);
        [vec!["first"], arguments].concat()
    }

    /// The distance that `xorlib-check` finds the folder `certificate` to show, or all that it printed.
    pub fn check(&self, folder: &Folder) -> Result<usize, String> {
        check(folder, &[self.write(folder), vec!["certificate"]].concat())
    }

    /// The single errors that may be combined. A CSS code has a list for each side.
    fn sites(&self) -> Vec<Vec<(Site, Effect)>> {
        match self {
            Self::Classical(checks) => vec![bit_sites(checks, None, |bit| 1 << bit)],
            Self::Css(x, z, side) => {
                let sides = [(Side::Z, Pauli::X, z, x), (Side::X, Pauli::Z, x, z)];
                let wanted = sides.into_iter().filter(|(other, ..)| side != other);
                let sites = |(_, pauli, checks, stabilizers): (Side, Pauli, &Matrix, &Matrix)| {
                    let span = Span::new(stabilizers.rows.iter().map(|row| mask(row).into()));
                    bit_sites(checks, Some(pauli), |bit| span.reduce(1 << bit) as u64)
                };
                wanted.map(sites).collect()
            }
            Self::Stabilizer(checks) => {
                let span = Span::new(checks.iter().map(|check| packed(check).into()));
                vec![pauli_sites(checks, |error| span.reduce(error.into()) as u64)]
            }
            Self::WithLogicals(checks, logicals) => {
                vec![bit_sites(checks, None, |bit| column(logicals, bit))]
            }
            Self::PaulisWithLogicals(checks, logicals) => {
                vec![pauli_sites(checks, |error| anticommuting(logicals, error))]
            }
            Self::Model(model) => {
                let site = |(index, fault): (usize, &Fault)| {
                    let syndrome = mask(&fault.detectors);
                    ((index, None), Effect { syndrome, class: mask(&fault.observables) })
                };
                vec![model.faults.iter().enumerate().map(site).collect()]
            }
        }
    }

    /// `None` if no error is logical. It needs at most 64 checks, and 64 bits or 32 qubits.
    pub fn brute_force(&self) -> Result<Option<usize>, TooLarge> {
        let mut distances = Vec::new();
        for sites in self.sites() {
            distances.extend(meet_in_the_middle(&Vec::from_iter(sites.iter().map(|site| site.1)))?);
        }
        Ok(distances.into_iter().min())
    }

    pub fn is_logical(&self, witness: &[usize], paulis: &[Pauli]) -> bool {
        let is_in = |sites: &Vec<(Site, Effect)>| {
            let mut sum = Effect::default();
            for (place, &index) in witness.iter().enumerate() {
                let wanted = (index, paulis.get(place).copied());
                let Some(site) = sites.iter().find(|site| site.0 == wanted) else { return false };
                sum = sum.plus(site.1);
            }
            sum.syndrome == 0 && sum.class != 0
        };
        witness.is_sorted_by(|a, b| a < b) && self.sites().iter().any(is_in)
    }
}

pub fn check(folder: &Folder, arguments: &[&str]) -> Result<usize, String> {
    let output = folder.command("python3").args(["-B", CHECKER]).args(arguments).output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let distance = printed.lines().find_map(|line| line.strip_prefix("s VERIFIED DISTANCE "));
    distance.filter(|_| output.status.success()).map(|text| text.parse().unwrap()).ok_or(printed)
}

/// A logical error is two errors of about half its weight, with one syndrome and different classes.
fn meet_in_the_middle(effects: &[Effect]) -> Result<Option<usize>, TooLarge> {
    let both =
        effects.iter().map(|effect| u128::from(effect.syndrome) << 64 | u128::from(effect.class));
    if Span::new(both).0.iter().all(|vector| vector >> 64 != 0) {
        return Ok(None);
    }
    let mut seen = HashMap::from([(0, (0, 0))]);
    let mut frontier = vec![Effect::default()];
    let mut least = None;
    let mut weight = 0;
    while least.is_none() {
        if frontier.len() * effects.len() > 300_000 {
            return Err(TooLarge);
        }
        weight += 1;
        for error in std::mem::take(&mut frontier) {
            for sum in effects.iter().map(|&effect| error.plus(effect)) {
                match seen.get(&sum.syndrome) {
                    Some(&(class, _)) if class == sum.class => {}
                    Some(&(_, other)) => {
                        least = Some(least.unwrap_or(usize::MAX).min(weight + other));
                    }
                    None => {
                        seen.insert(sum.syndrome, (sum.class, weight));
                        frontier.push(sum);
                    }
                }
            }
        }
    }
    Ok(least)
}

/// A basis in which no vector has the highest bit of an earlier one.
struct Span(Vec<u128>);

impl Span {
    fn new(vectors: impl Iterator<Item = u128>) -> Self {
        let mut span = Self(Vec::new());
        for vector in vectors {
            let rest = span.reduce(vector);
            span.0.extend((rest != 0).then_some(rest));
        }
        span
    }

    fn reduce(&self, vector: u128) -> u128 {
        self.0.iter().fold(vector, |rest, other| rest.min(rest ^ other))
    }
}

fn mask(indices: &[usize]) -> u64 {
    indices.iter().fold(0, |mask, index| mask ^ 1 << index)
}

fn column(matrix: &Matrix, bit: usize) -> u64 {
    matrix.rows.iter().rev().fold(0, |bits, row| bits << 1 | u64::from(row.contains(&bit)))
}

fn bit_sites(
    checks: &Matrix,
    pauli: Option<Pauli>,
    class: impl Fn(usize) -> u64,
) -> Vec<(Site, Effect)> {
    let site = |bit| ((bit, pauli), Effect { syndrome: column(checks, bit), class: class(bit) });
    (0..checks.columns).map(site).collect()
}

/// The X parts are in the lower half, and the Z parts in the upper.
fn packed(string: &str) -> u64 {
    let bits = |letter| u64::from("XY".contains(letter)) | u64::from("YZ".contains(letter)) << 32;
    string.chars().rev().fold(0, |packed, letter| packed << 1 | bits(letter))
}

pub fn anticommute(one: &str, other: &str) -> bool {
    anticommuting(&[one.to_string()], packed(other)) == 1
}

fn anticommuting(strings: &[String], error: u64) -> u64 {
    let flips = |string: &String| (packed(string).rotate_left(32) & error).count_ones() % 2;
    strings.iter().fold(0, |bits, string| bits << 1 | u64::from(flips(string)))
}

fn pauli_sites(checks: &[String], class: impl Fn(u64) -> u64) -> Vec<(Site, Effect)> {
    let mut sites = Vec::new();
    for qubit in 0..checks[0].len() {
        for pauli in [Pauli::X, Pauli::Y, Pauli::Z] {
            let error = packed(&pauli.to_string()) << qubit;
            let effect = Effect { syndrome: anticommuting(checks, error), class: class(error) };
            sites.push(((qubit, Some(pauli)), effect));
        }
    }
    sites
}

fn market(matrix: &Matrix) -> String {
    let ones: usize = matrix.rows.iter().map(Vec::len).sum();
    let mut text = "%%MatrixMarket matrix coordinate integer general\n".to_string();
    text += &format!("{} {} {ones}\n", matrix.rows.len(), matrix.columns);
    for (row, number) in matrix.rows.iter().zip(1..) {
        text.extend(row.iter().map(|column| format!("{number} {} 1\n", column + 1)));
    }
    text
}

fn dem(model: &ErrorModel) -> String {
    let mut text = String::new();
    for fault in &model.faults {
        text += "error(0.1)";
        text.extend(fault.detectors.iter().map(|detector| format!(" D{detector}")));
        text.extend(fault.observables.iter().map(|observable| format!(" L{observable}")));
        text += "\n";
    }
    text
}

/// The matrix of a polynomial in two commuting cyclic shifts, of these `orders`.
pub fn circulant(orders: (usize, usize), terms: &[(usize, usize)]) -> Matrix {
    let (l, m) = orders;
    let row = |at: usize| terms.iter().map(|(x, y)| (at / m + x) % l * m + (at + y) % m).collect();
    Matrix { columns: l * m, rows: (0..l * m).map(row).collect() }
}

pub fn transposed(matrix: &Matrix) -> Matrix {
    let rows = 0..matrix.rows.len();
    let row = |column| rows.clone().filter(|&row| matrix.rows[row].contains(&column)).collect();
    Matrix { columns: matrix.rows.len(), rows: (0..matrix.columns).map(row).collect() }
}

pub fn beside(left: &Matrix, right: &Matrix) -> Matrix {
    let shifted = |row: &Vec<usize>| Vec::from_iter(row.iter().map(|column| left.columns + column));
    let rows = left.rows.iter().zip(&right.rows).map(|(a, b)| [a.clone(), shifted(b)].concat());
    Matrix { columns: left.columns + right.columns, rows: rows.collect() }
}

/// The X and Z checks of a two-block code, from two matrices that commute.
pub fn bicycle(a: &Matrix, b: &Matrix) -> (Matrix, Matrix) {
    (beside(a, b), beside(&transposed(b), &transposed(a)))
}
