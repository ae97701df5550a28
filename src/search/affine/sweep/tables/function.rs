//! Computes columns of a table from others, on many lanes at once, by a decision diagram.

use rustc_hash::FxHashMap;

use super::table::Table;
use crate::gf2::bits;
use crate::search::affine::sweep::circuit::spread;
use crate::types::{Lit, Var};

/// Gives `outputs` their only possible values. Where the table has no row for the values of `inputs`, it gives
/// any, and a constraint of the table then fails as a check.
pub struct Function {
    pub table: u32,
    pub inputs: Vec<Var>,
    pub outputs: Vec<Var>,
    /// It has a root for each output.
    pub diagram: Diagram,
}

impl Function {
    /// `inputs` and `outputs` are masks of the columns of `table`, which has this `place`.
    pub fn new(place: u32, table: &Table, inputs: u32, outputs: u32, variables: usize) -> Self {
        let places = |mask: u32| Vec::from_iter(bits::ones_of_word(mask.into()));
        let vars = |mask| places(mask).into_iter().map(|place| table.columns[place]).collect();
        let mut builder = Builder::new(table, places(inputs), variables);
        for output in places(outputs) {
            builder.add_root(Some(output));
        }
        Self {
            table: place,
            inputs: vars(inputs),
            outputs: vars(outputs),
            diagram: builder.diagram,
        }
    }
}

/// `target` gets the value of `then` where `selector` is true, and elsewhere that of `otherwise`. Only `then`
/// is ever negated.
#[derive(Clone, Copy)]
pub struct Choice {
    pub target: Var,
    pub selector: Lit,
    pub then: Lit,
    pub otherwise: Lit,
}

/// Its nodes are *scratch* variables, which all diagrams share. They are numbered after the formula's, and the
/// first of them is always false.
#[derive(Default)]
pub struct Diagram {
    /// Each after those that it reads.
    pub choices: Vec<Choice>,
    pub roots: Vec<Lit>,
}

impl Diagram {
    /// Its one root tells whether the columns make a row.
    pub fn of_membership(table: &Table, variables: usize) -> Self {
        // Once a key is decided, only one path is left.
        let mut order = Vec::from_iter(0..table.columns.len());
        order.sort_by_key(|place| table.keys[0] >> place & 1 == 0);
        let mut builder = Builder::new(table, order, variables);
        builder.add_root(None);
        builder.diagram
    }

    pub fn scratch_variables(&self) -> usize {
        1 + self.choices.len()
    }

    /// Computes the roots into `outputs`. `values` has 64 lanes for each variable.
    pub fn evaluate(&self, outputs: &[Var], values: &mut [u64]) {
        let value =
            |values: &[u64], lit: Lit| values[lit.var().index()] ^ spread(!lit.is_positive());
        for choice in &self.choices {
            let selector = value(values, choice.selector);
            values[choice.target.index()] =
                selector & value(values, choice.then) | !selector & value(values, choice.otherwise);
        }
        for (output, &root) in outputs.iter().zip(&self.roots) {
            values[output.index()] = value(values, root);
        }
    }
}

struct Builder<'a> {
    columns: &'a [Var],
    /// The places of the columns to decide on, from the top.
    order: Vec<usize>,
    /// Sorted by those columns.
    rows: Vec<u32>,
    never: Lit,
    nodes: FxHashMap<[Lit; 3], Lit>,
    diagram: Diagram,
}

impl<'a> Builder<'a> {
    fn new(table: &'a Table, order: Vec<usize>, variables: usize) -> Self {
        let mut rows = table.rows.clone();
        rows.sort_by_cached_key(|row| {
            order.iter().fold(0, |key, place| key << 1 | row >> place & 1)
        });
        Self {
            columns: &table.columns,
            order,
            rows,
            never: Var(variables as u32).lit(true),
            nodes: FxHashMap::default(),
            diagram: Diagram::default(),
        }
    }

    /// Without an `output` column, the root is true for the rows and false for all else.
    fn add_root(&mut self, output: Option<usize>) {
        let rows = std::mem::take(&mut self.rows);
        let root = self.build(&rows, 0, output).unwrap_or(self.never);
        self.diagram.roots.push(root);
        self.rows = rows;
    }

    /// `rows` agree in the first `depth` columns of the order. `None` if any value will do.
    fn build(&mut self, rows: &[u32], depth: usize, output: Option<usize>) -> Option<Lit> {
        let Some(row) = rows.first() else { return output.is_none().then_some(self.never) };
        let Some(&place) = self.order.get(depth) else {
            return Some(self.never.negated_if(output.is_none_or(|place| row >> place & 1 == 1)));
        };
        let (low, high) = rows.split_at(rows.partition_point(|row| row >> place & 1 == 0));
        let otherwise = self.build(low, depth + 1, output);
        let then = self.build(high, depth + 1, output);
        match (then, otherwise) {
            (Some(then), Some(otherwise)) if then != otherwise => {
                Some(self.node(self.columns[place].lit(true), then, otherwise))
            }
            _ => then.or(otherwise),
        }
    }

    /// A function and its negation share their node.
    fn node(&mut self, selector: Lit, then: Lit, otherwise: Lit) -> Lit {
        if !otherwise.is_positive() {
            return !self.node(selector, !then, !otherwise);
        }
        if otherwise == self.never && then == !self.never {
            return selector;
        }
        *self.nodes.entry([selector, then, otherwise]).or_insert_with(|| {
            let target = Var(self.never.var().0 + self.diagram.scratch_variables() as u32);
            self.diagram.choices.push(Choice { target, selector, then, otherwise });
            target.lit(true)
        })
    }
}
