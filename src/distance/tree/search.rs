//! The search for a logical word of at most a given weight.
//!
//! A child is tested before it is entered, by three bounds on the columns that its syndrome still needs:
//! the number of its odd checks; how many of those share no column; and the table.

use super::layout::Layout;
use super::quotas::Quotas;
use super::state::State;
use super::syndrome::{add, at, needs_more_than, tightest_check, weight_of_sum};
use super::table::Table;
use crate::distance::crew::Hand;
use crate::distance::problem::{Problem, Row, distinct};
use crate::gf2::Kernel;
use crate::types::Interrupted;

/// About how many tasks a search is divided into.
const TASKS: f64 = 4000.0;
/// The work of entering a node, where that of testing a child is 1.
const NODE_WORK: u64 = 16;

pub struct Tree<'a> {
    pub problem: &'a Problem,
    pub layout: &'a Layout,
    pub quotas: &'a Quotas,
    pub table: &'a Table,
    pub orbits: &'a [Row],
    pub weight: usize,
}

impl Tree<'_> {
    /// Does one thread's part. Between them, the threads find a word if there is any.
    pub fn search(&self, hand: &mut Hand) -> Option<Row> {
        let word = match self.layout.words {
            1 => self.search_with::<1>(hand),
            2 => self.search_with::<2>(hand),
            3 => self.search_with::<3>(hand),
            4 => self.search_with::<4>(hand),
            8 => self.search_with::<8>(hand),
            16 => self.search_with::<16>(hand),
            _ => self.search_with::<0>(hand),
        };
        let word = word.ok()??;
        hand.halt();
        Some(word)
    }

    fn search_with<const WORDS: usize>(&self, hand: &mut Hand) -> Result<Option<Row>, Interrupted> {
        let mut walk = Walk::<WORDS>::new(self);
        Kernel::active().run(
            #[inline(always)]
            || walk.run(hand),
        )
    }

    /// The length of the paths that are tasks.
    fn task_depth(&self) -> usize {
        let checks = &self.problem.checks;
        let mean = checks.iter().map(Vec::len).sum::<usize>() as f64 / checks.len().max(1) as f64;
        let levels = (TASKS / self.orbits.len() as f64).ln() / (0.7 * mean).max(2.0).ln();
        (1 + levels.ceil() as usize).min(self.weight.div_ceil(2))
    }
}

/// How the bound by checks that share no column has fared with some room. Near the leaves of some
/// codes, it costs more than it saves.
#[derive(Clone, Copy, Default)]
struct Record {
    tries: u64,
    successes: u64,
}

impl Record {
    #[inline(always)]
    fn is_worthwhile(&self, room: usize) -> bool {
        self.tries < 2000 + self.successes * (2 * room * room) as u64
    }
}

/// A syndrome has `WORDS` machine words, or any number if that is 0.
struct Walk<'a, const WORDS: usize> {
    tree: &'a Tree<'a>,
    state: State<'a>,
    /// The most checks in a column that no finished orbit has.
    degree: usize,
    /// The syndrome and its key, for each length of the path.
    syndromes: Vec<u64>,
    keys: Vec<u64>,
    /// The children that are yet to be entered, and where those of each node on the path begin.
    pending: Vec<u32>,
    frames: Vec<usize>,
    /// Room for the syndrome of a child, and a copy of it.
    child: Vec<u64>,
    uncovered: Vec<u64>,
    /// Room for a value for each column of a check.
    shortlist: Vec<u32>,
    probes: Vec<u64>,
    records: Vec<Record>,
    task_depth: usize,
}

impl<'a, const WORDS: usize> Walk<'a, WORDS> {
    fn new(tree: &'a Tree<'a>) -> Self {
        let words = tree.layout.words;
        let widest = tree.problem.checks.iter().map(Vec::len).max().unwrap_or(0);
        Self {
            tree,
            state: State::new(tree.layout, tree.quotas),
            degree: 0,
            syndromes: vec![0; words * (tree.weight + 1)],
            keys: vec![0; tree.weight + 1],
            pending: Vec::new(),
            frames: Vec::new(),
            child: vec![0; words],
            uncovered: vec![0; words],
            shortlist: vec![0; widest],
            probes: vec![0; widest],
            records: vec![Record::default(); tree.weight],
            task_depth: tree.task_depth(),
        }
    }

    #[inline(always)]
    fn words(&self) -> usize {
        if WORDS == 0 { self.tree.layout.words } else { WORDS }
    }

    #[inline(always)]
    fn run(&mut self, hand: &mut Hand) -> Result<Option<Row>, Interrupted> {
        let Tree { problem, orbits, .. } = *self.tree;

        let mut with_degree = vec![0; problem.degree() + 1];
        for column in &problem.columns {
            with_degree[column.checks.len()] += 1;
        }
        for orbit in orbits {
            self.degree = with_degree.iter().rposition(|&count| count > 0).unwrap_or(0);
            self.pending.push(orbit[0]);
            self.frames.push(0);
            while let Some(&start) = self.frames.last() {
                if self.pending.len() == start {
                    self.frames.pop();
                    self.state.unset();
                    continue;
                }
                let Some(column) = self.pending.pop() else { break };
                if self.state.path.len() + 1 == self.task_depth && !hand.claim() {
                    self.state.exclude(column);
                    continue;
                }
                hand.poll()?;
                if self.enter(column, hand) && problem.is_logical(&self.state.path) {
                    return Ok(Some(distinct(self.state.path.iter().copied())));
                }
            }
            for &column in &orbit[1..] {
                self.state.exclude(column);
            }
            // Where a check is repeated, the columns of an orbit differ in this.
            for &column in orbit {
                with_degree[problem.column(column).checks.len()] -= 1;
            }
        }
        Ok(None)
    }

    /// Sets `column`, and lists the children of the new node. Returns whether the path is a word.
    #[inline(always)]
    fn enter(&mut self, column: u32, hand: &mut Hand) -> bool {
        let layout = self.tree.layout;
        let words = self.words();
        hand.tally.nodes += 1;
        hand.tally.work += NODE_WORK + words as u64;
        self.state.set(column);
        self.frames.push(self.pending.len());
        let depth = self.state.path.len();
        let (before, after) = self.syndromes.split_at_mut(depth * words);
        let syndrome = &mut after[..words];
        add(syndrome, &before[(depth - 1) * words..], at(&layout.syndromes, column, words));
        self.keys[depth] = self.keys[depth - 1] ^ layout.keys[column as usize];
        let Some(check) = tightest_check(syndrome, &self.state) else { return true };
        if depth < self.tree.weight {
            self.list_children(check, hand);
        }
        false
    }

    #[inline(always)]
    fn list_children(&mut self, check: u32, hand: &mut Hand) {
        let layout = self.tree.layout;
        let words = self.words();
        let depth = self.state.path.len();
        let room = self.tree.weight - depth - 1;
        let columns = layout.columns_of_check.of(check);
        hand.tally.work += columns.len() as u64;
        let syndrome = at(&self.syndromes, depth as u32, words);
        // This test is too close to a coin toss for a branch.
        let mut count = 0;
        for &column in columns {
            let odd = weight_of_sum(syndrome, at(&layout.syndromes, column, words));
            self.shortlist[count] = column;
            count += usize::from(self.state.is_free(column) & (odd <= room * self.degree));
        }
        let start = self.pending.len();
        for place in 0..count {
            let column = self.shortlist[place];
            if self.may_finish(column, room, hand) {
                self.pending.push(column);
            }
        }
        if self.pending.len() == start {
            return;
        }
        // No word below this node has a child that failed. Both lists ascend.
        let mut next = start;
        for &column in columns {
            if self.pending.get(next) == Some(&column) {
                next += 1;
            } else if self.state.is_free(column) {
                self.state.exclude(column);
            }
        }
    }

    /// False if the path and `column` cannot become a word with `room` more columns.
    #[inline(always)]
    fn may_finish(&mut self, column: u32, room: usize, hand: &mut Hand) -> bool {
        let Tree { layout, table, .. } = *self.tree;
        let words = self.words();
        let depth = self.state.path.len();
        let key = self.keys[depth] ^ layout.keys[column as usize];
        hand.tally.work += 2;
        if room <= table.depth && !table.may_have(key) {
            return false;
        }
        // On the stack, a short syndrome stays in registers.
        let mut short_child = [0; WORDS];
        let mut short_copy = [0; WORDS];
        let child = if WORDS == 0 { &mut self.child[..] } else { &mut short_child[..] };
        let uncovered = if WORDS == 0 { &mut self.uncovered[..] } else { &mut short_copy[..] };
        add(child, at(&self.syndromes, depth as u32, words), at(&layout.syndromes, column, words));
        // Above the tasks, all threads must see the same tree.
        let record = &mut self.records[room];
        if depth < self.task_depth || record.is_worthwhile(room) {
            uncovered.copy_from_slice(child);
            record.tries += 1;
            if needs_more_than(room, uncovered, &layout.neighbours) {
                record.successes += 1;
                return false;
            }
        }
        if room != table.depth + 1 {
            return true;
        }
        // The children of this child are only looked up, which is much cheaper without entering it.
        let Some(check) = tightest_check(child, &self.state) else { return true };
        let columns = layout.columns_of_check.of(check);
        let mut count = 0;
        for &next in columns {
            let odd = weight_of_sum(child, at(&layout.syndromes, next, words));
            self.probes[count] = key ^ layout.keys[next as usize];
            count += usize::from(self.state.is_free(next) & (odd <= table.depth * self.degree));
        }
        let probes = self.probes[..count].iter();
        let has_hit = probes.fold(false, |has_hit, &probe| has_hit | table.may_have(probe));
        hand.tally.nodes += u64::from(!has_hit);
        hand.tally.work += NODE_WORK / 2 + (columns.len() / 2 + count) as u64;
        has_hit
    }
}
