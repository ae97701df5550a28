//! Finds *tables*: groups of constraints over a few bits, in which some bits determine others.
//!
//! A table lists the solutions of its constraints, as *rows* over its *columns*. So it does not matter whether
//! an S-box was written as all its clauses, as few of them, or as implicit equations, nor which side of it is
//! the input. `pieces.rs` tells which bits each constraint is about, `candidates.rs` proposes sets of columns,
//! `rows.rs` solves the constraints within one, and `keys.rs` finds the columns that determine the rest.
//! `function.rs` computes the columns that a sweep wants, and `lemmas.rs` proves that.
//!
//! Invariant: every solution of the query agrees with a row of each table. Nothing else has to be right.

mod candidates;
mod function;
mod keys;
mod lemmas;
mod pieces;
mod rows;
mod table;

pub use self::function::{Choice, Diagram, Function};
pub use self::keys::Matcher;
pub use self::lemmas::{Claim, Lemmas};
use self::pieces::{Kind, Pieces, Roles};
use self::rows::RowFinder;
pub use self::table::Table;
use super::lists::Lists;
use super::pacer::Pacer;
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::types::{Interrupted, Lit, Stop, Var};

/// Up to this many columns, the assignments fit in a word.
const JOINED_COLUMNS: usize = 6;

/// Whether there is anything to make a table of. This costs far less than [`find_tables`].
pub fn may_have_tables(constraints: &Constraints, assumptions: &[Lit], gates: &[Gate]) -> bool {
    let roles = Roles::new(constraints, assumptions, gates);
    roles.has_loose_clauses || !gates.is_empty() && Pieces::of_xors(&roles).has_implicit_equation()
}

/// Gives up on further tables once it has added `allowance` to `visits`.
pub fn find_tables(
    constraints: &Constraints,
    assumptions: &[Lit],
    gates: &[Gate],
    allowance: u64,
    visits: &mut u64,
    stop: Stop,
) -> Result<Vec<Table>, Interrupted> {
    let roles = Roles::new(constraints, assumptions, gates);
    let mut pieces = Pieces::of_xors(&roles);
    pieces.add_clauses(&roles, stop)?;
    let mut finder = Finder::new(&roles, &pieces, allowance);
    let found = finder.try_candidates(stop);
    *visits += finder.visits;
    found.map(|()| finder.tables.into_iter().flatten().collect())
}

struct Finder<'a> {
    constraints: &'a Constraints,
    pieces: &'a Pieces,
    /// Each piece, under the first variable of its scope.
    by_first: Lists<u32>,
    /// By variable.
    is_column: Vec<bool>,
    /// By piece: the latest table that has it.
    owners: Vec<Option<u32>>,
    rows: RowFinder<'a>,
    matcher: Matcher,
    /// `None` for one that a later table has replaced.
    tables: Vec<Option<Table>>,
    visits: u64,
    allowance: u64,
    pacer: Pacer,
}

impl<'a> Finder<'a> {
    fn new(roles: &'a Roles, pieces: &'a Pieces, allowance: u64) -> Self {
        let variables = roles.constraints.vars.len();
        let by_first = Lists::new(variables, |visit| {
            for index in 0..pieces.list.len() as u32 {
                visit(pieces.scope(index)[0], index);
            }
        });
        Self {
            constraints: roles.constraints,
            pieces,
            by_first,
            is_column: vec![false; variables],
            owners: vec![None; pieces.list.len()],
            rows: RowFinder::new(roles),
            matcher: Matcher::default(),
            tables: Vec::new(),
            visits: pieces.visits,
            allowance,
            pacer: Pacer::default(),
        }
    }

    /// Most ciphers keep their S-boxes apart by XORs, so that each is a component. Only what is left after
    /// those takes the slower look at each variable.
    fn try_candidates(&mut self, stop: Stop) -> Result<(), Interrupted> {
        let variables = self.is_column.len();
        let components = candidates::components(self.pieces, variables, &mut self.visits);
        self.try_each(components, stop)?;
        let left = (0..self.owners.len() as u32).filter(|&at| self.owners[at as usize].is_none());
        let around =
            candidates::neighbourhoods(self.pieces, left, variables, &mut self.visits, stop)?;
        self.try_each(around, stop)
    }

    fn try_each(&mut self, candidates: Vec<Vec<Var>>, stop: Stop) -> Result<(), Interrupted> {
        for columns in candidates {
            self.pacer.poll(self.visits, stop)?;
            if self.visits > self.allowance {
                break;
            }
            self.try_columns(columns);
        }
        Ok(())
    }

    fn try_columns(&mut self, columns: Vec<Var>) {
        let members = self.pieces_within(&columns);
        let mut inner = Vec::from_iter(members.iter().filter_map(|&at| self.owners[at as usize]));
        inner.sort_unstable();
        inner.dedup();
        let is_new = |&at: &u32| self.pieces.links(at) && self.owners[at as usize].is_none();
        let has_news = members.iter().any(is_new);
        // Known tables may be the parts of one, which is cheap to try if that is small or they are many.
        let may_join = inner.len() > 1 && columns.len() <= JOINED_COLUMNS.max(2 * inner.len());
        if !(has_news || may_join) || !self.pieces.may_define(&members, columns.len()) {
            return;
        }
        let mut table = Table { columns, ..Table::default() };
        for &member in &members {
            match self.pieces.list[member as usize].kind {
                Kind::Clause(index) => table.clauses.push(index),
                Kind::Chain(index) => table.xors.extend(&self.pieces.chains[index as usize].xors),
            }
        }
        if self.pieces.is_whole_system(&table, self.constraints)
            || !self.rows.fill(&mut table, &mut self.visits)
        {
            return;
        }
        let mut parts = inner.iter().filter_map(|&index| self.tables[index as usize].as_ref());
        if !has_news && !parts.any(|part| table.extends(part)) {
            return;
        }
        table.keys = self.matcher.find_keys(&table);
        self.visits += std::mem::take(&mut self.matcher.visits);
        if table.keys != [table.all_columns()] {
            self.adopt(table, &members, &inner);
        }
    }

    fn pieces_within(&mut self, columns: &[Var]) -> Vec<u32> {
        for var in columns {
            self.is_column[var.index()] = true;
        }
        let mut members = Vec::new();
        for &index in columns.iter().flat_map(|&var| self.by_first.of(var)) {
            let scope = self.pieces.scope(index);
            self.visits += scope.len() as u64;
            if scope.iter().all(|var| self.is_column[var.index()]) {
                members.push(index);
            }
        }
        for var in columns {
            self.is_column[var.index()] = false;
        }
        members
    }

    /// Adds `table`, in place of those among `inner` that it extends.
    fn adopt(&mut self, table: Table, members: &[u32], inner: &[u32]) {
        for &index in inner {
            self.tables[index as usize].take_if(|part| table.extends(part));
        }
        for &member in members {
            self.owners[member as usize] = Some(self.tables.len() as u32);
        }
        self.tables.push(Some(table));
    }
}
