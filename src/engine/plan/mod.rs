//! Root-level elimination: turns the XORs of one component into what will propagate them.
//!
//! Fixed variables are substituted. Hidden ones, which the search does not use outside the XORs, are
//! eliminated. Each connected piece of the rest becomes a matrix, or watched rows where those do as
//! well, or where a matrix would be too large or has yet to be earned.

mod definitions;
mod dense;

pub use self::definitions::Definitions;
use super::assignment::Assignment;
use super::constraints::InputXor;
use super::tableau::Tableau;
use crate::gf2::sparse;
use crate::proof::{ParityId, Proof};
use crate::types::{
    EngineTuning, Interrupted, Options, Partition, Stop, Value, Var, Xor, can_allocate, poll_rarely,
};

/// Above this many rows, a piece is first tested for a contradiction by sparse elimination, which
/// is faster than dense elimination and gives a shorter proof.
const SPARSE_TEST_ROWS: usize = 256;

/// Ciphers written as CNF stay below this; XORs that were cut into pieces mostly do not.
const LONG_ROW: usize = 12;

/// The most bytes spent on a matrix that the host's clauses make optional.
const OPTIONAL_MATRIX_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy)]
pub struct Settings {
    pub gauss: bool,
    pub matrix_budget: u64,
    /// The host propagates the clauses of recovered XORs itself, and prefers speed to completeness.
    pub assist: bool,
    pub tuning: &'static EngineTuning,
}

impl Settings {
    pub fn new(options: &Options, assist: bool) -> Self {
        let (gauss, tuning) = (options.gauss(), &options.tuning().engine);
        Self { gauss, matrix_budget: options.matrix_budget(), assist, tuning }
    }
}

pub struct Row {
    pub xor: Xor,
    pub parity: ParityId,
}

pub struct MatrixPlan {
    pub tableau: Tableau,
    /// The first basic variable of each row, with the row. Any sum of rows consists of exactly the
    /// rows whose variables it has, so pivoting needs no bookkeeping for the proof.
    pub origins: Vec<(Var, ParityId)>,
    /// Rows that can stand in for the matrix while it rests; without them it never does.
    pub substitutes: Option<Vec<Row>>,
}

/// How much elimination found that clauses cannot do.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// Independent cycles among rows and variables; without any, clauses propagate completely.
    pub cycles: usize,
    /// XORs of at least [`LONG_ROW`] variables, once their pieces are rejoined.
    pub long_rows: usize,
}

#[derive(Default)]
pub struct Plan {
    pub shape: Shape,
    pub refutation: Option<ParityId>,
    pub matrices: Vec<MatrixPlan>,
    pub watched: Vec<Row>,
    pub definitions: Definitions,
    /// The parities made for this plan, to be released with it.
    pub parities: Vec<ParityId>,
    /// The variables that were not fixed.
    pub free_variables: usize,
    /// The work of building its matrices.
    pub matrix_work: u64,
    /// The work of the cheapest matrix that was left for later.
    pub postponed_work: Option<u64>,
}

pub struct Planner<'a> {
    pub settings: Settings,
    pub assignment: &'a Assignment,
    /// The variables that the host uses outside the XORs; all others are hidden.
    pub exposed: &'a [bool],
    /// By variable, if the host knows: the higher, the earlier it will be guessed.
    pub priorities: &'a [u32],
    /// The most work for a matrix that search could do without.
    pub matrix_allowance: u64,
    pub proof: &'a mut Proof,
    pub stop: Stop<'a>,
    pub plan: Plan,
}

/// Rows over local columns, which are numbered in the order of their variables.
struct System {
    vars: Vec<Var>,
    rows: Vec<sparse::Row>,
    /// The parity for each `origin` of a row.
    parities: Vec<ParityId>,
    /// For each origin that is an input row, whether the host's clauses propagate it.
    is_covered: Vec<bool>,
}

impl System {
    fn xor(&self, row: &sparse::Row) -> Xor {
        Xor { vars: row.columns.iter().map(|&c| self.vars[c as usize]).collect(), rhs: row.rhs }
    }

    fn uncovered<'a>(&'a self, rows: &'a [sparse::Row]) -> impl Iterator<Item = Row> + 'a {
        let uncovered =
            rows.iter().filter(|row| self.is_covered.get(row.origin as usize) != Some(&true));
        uncovered.map(|row| Row { xor: self.xor(row), parity: self.parities[row.origin as usize] })
    }
}

impl Planner<'_> {
    /// Fills `self.plan`. `columns` is scratch space with an entry for each variable.
    pub fn run(&mut self, xors: &[&InputXor], columns: &mut [u32]) -> Result<(), Interrupted> {
        let mut system = self.substitute_fixed(xors, columns)?;
        self.plan.free_variables = system.vars.len();
        let size: usize = system.rows.iter().map(|row| row.columns.len()).sum();
        self.plan.shape.cycles = (size + 1).saturating_sub(system.rows.len() + system.vars.len());
        let is_hidden = |var: &Var| self.settings.gauss && !self.exposed[var.index()];
        let hidden: Vec<bool> = system.vars.iter().map(is_hidden).collect();
        let reduced = self.eliminate_sparse(&mut system, &hidden)?;
        if self.plan.shape.cycles > 0 {
            self.plan.shape.long_rows =
                reduced.rejoined_lengths.iter().filter(|&&length| length >= LONG_ROW).count();
        }
        for (pivot, row) in reduced.definitions {
            self.plan.definitions.sparse.push((system.vars[pivot as usize], system.xor(&row)));
        }
        let has_native = xors.iter().any(|input| input.native_line.is_some());
        for rows in connected_pieces(std::mem::take(&mut system.rows), system.vars.len()) {
            if self.plan.refutation.is_none() {
                self.plan_piece(&system, &rows, has_native, columns)?;
            }
        }
        Ok(())
    }

    fn own(&mut self, parity: ParityId) -> ParityId {
        if parity != ParityId::NONE {
            self.plan.parities.push(parity);
        }
        parity
    }

    fn substitute_fixed(
        &mut self,
        xors: &[&InputXor],
        columns: &mut [u32],
    ) -> Result<System, Interrupted> {
        let mut vars: Vec<Var> = Vec::new();
        for &var in xors.iter().flat_map(|input| &input.xor.vars) {
            // Whatever was left in `columns`, only a variable listed here finds itself.
            if vars.get(columns[var.index()] as usize) != Some(&var) {
                columns[var.index()] = vars.len() as u32;
                vars.push(var);
            }
        }
        vars.sort_unstable();
        let (fixed, vars): (Vec<Var>, Vec<Var>) =
            vars.into_iter().partition(|&var| self.assignment.is_assigned(var));
        vars.iter().zip(0..).for_each(|(var, column)| columns[var.index()] = column);
        let mut units = Vec::new();
        for var in fixed {
            columns[var.index()] = units.len() as u32;
            let unit = Xor { vars: vec![var], rhs: self.assignment.value(var) == Value::True };
            let parity = self.proof.encoded_parity(&unit);
            units.push(self.own(parity));
        }

        let mut system = System { vars, rows: vec![], parities: vec![], is_covered: vec![] };
        for (origin, input) in xors.iter().enumerate() {
            poll_rarely(origin, self.stop)?;
            let mut row =
                sparse::Row { columns: vec![], rhs: input.xor.rhs, origin: origin as u32 };
            let mut parts = Vec::new();
            for &var in &input.xor.vars {
                if self.assignment.is_assigned(var) {
                    row.rhs ^= self.assignment.value(var) == Value::True;
                    parts.push(units[columns[var.index()] as usize]);
                } else {
                    row.columns.push(columns[var.index()]);
                }
            }
            let mut parity = input.parity;
            if !parts.is_empty() {
                let sum = self.proof.sum(parts.into_iter().chain([parity]));
                parity = self.own(sum);
            }
            let is_exposed = input.xor.vars.iter().all(|var| self.exposed[var.index()]);
            system
                .is_covered
                .push(self.settings.assist && input.native_line.is_none() && is_exposed);
            system.parities.push(parity);
            system.rows.push(row);
        }
        Ok(system)
    }

    /// Moves the remaining rows and their parities to `system`, and returns the rest of the result.
    fn eliminate_sparse(
        &mut self,
        system: &mut System,
        removable: &[bool],
    ) -> Result<sparse::Reduced, Interrupted> {
        let rows = std::mem::take(&mut system.rows).into_iter().map(|row| (row.columns, row.rhs));
        let mut reduced = sparse::eliminate(rows, removable, self.stop)?;
        for origins in std::mem::take(&mut reduced.sums) {
            let sum =
                self.proof.sum(origins.iter().map(|&origin| system.parities[origin as usize]));
            system.parities.push(self.own(sum));
        }
        system.rows = std::mem::take(&mut reduced.rows);
        if let Some(row) = system.rows.pop_if(|row| row.columns.is_empty()) {
            self.plan.refutation = Some(system.parities[row.origin as usize]);
        }
        Ok(reduced)
    }

    fn plan_piece(
        &mut self,
        system: &System,
        rows: &[sparse::Row],
        has_native: bool,
        columns: &mut [u32],
    ) -> Result<(), Interrupted> {
        let piece = dense::Piece::new(system, rows, self.exposed, self.priorities, columns);
        let size: usize = rows.iter().map(|row| row.columns.len()).sum();
        // Without a cycle among rows and variables, propagating row by row is already complete.
        let is_tree = size < rows.len() + piece.columns();
        if self.settings.gauss && !is_tree {
            if rows.len() > SPARSE_TEST_ROWS && piece.has_exposed_columns() {
                self.test_consistency(system, rows, &piece, columns)?;
                if self.plan.refutation.is_some() {
                    return Ok(());
                }
            }
            let mut budget = self.settings.matrix_budget;
            if self.settings.assist && !has_native && piece.has_exposed_columns() {
                budget = budget.min(OPTIONAL_MATRIX_BYTES);
            }
            let is_earned = piece.work() <= self.matrix_allowance || !piece.has_exposed_columns();
            if piece.bytes() <= budget && !is_earned {
                let cheapest = self.plan.postponed_work.get_or_insert(u64::MAX);
                *cheapest = piece.work().min(*cheapest);
            // The tableau and its watches are about as large as the matrix they are made from.
            } else if piece.bytes() <= budget && can_allocate(3 * piece.bytes() as usize) {
                self.plan.matrix_work += piece.work();
                return self.eliminate_dense(system, rows, &piece, columns);
            }
        }
        self.plan.watched.extend(system.uncovered(rows));
        Ok(())
    }

    /// Eliminates all that sparse elimination can of a piece, and notes only a contradiction.
    fn test_consistency(
        &mut self,
        system: &System,
        rows: &[sparse::Row],
        piece: &dense::Piece,
        columns: &[u32],
    ) -> Result<(), Interrupted> {
        let renumber = |row: &sparse::Row| {
            let column = |&column: &u32| columns[system.vars[column as usize].index()];
            let mut columns: Vec<u32> = row.columns.iter().map(column).collect();
            columns.sort_unstable();
            sparse::Row { columns, ..*row }
        };
        let mut copy = System {
            vars: Vec::new(),
            rows: rows.iter().map(renumber).collect(),
            parities: rows.iter().map(|row| system.parities[row.origin as usize]).collect(),
            is_covered: Vec::new(),
        };
        self.eliminate_sparse(&mut copy, &vec![true; piece.columns()]).map(drop)
    }
}

fn connected_pieces(rows: Vec<sparse::Row>, columns: usize) -> Vec<Vec<sparse::Row>> {
    let mut partition = Partition::default();
    partition.grow(columns);
    for row in &rows {
        row.columns[1..].iter().for_each(|&column| partition.join(column, row.columns[0]));
    }
    let mut piece_of_root = vec![usize::MAX; columns];
    let mut pieces: Vec<Vec<sparse::Row>> = Vec::new();
    for row in rows {
        let piece = &mut piece_of_root[partition.find(row.columns[0]) as usize];
        if *piece == usize::MAX {
            *piece = pieces.len();
            pieces.push(Vec::new());
        }
        pieces[*piece].push(row);
    }
    pieces
}
