//! The methods that apply to a query but are not built yet, each with the price of its next step.

use super::gray::Builder;
use super::method::{Kind, Method};
use super::sweep::{Sweep, TableLook};
use super::tree::{Outline, Tree};
use crate::detect::find_gates;
use crate::search::query::Query;
use crate::types::{Interrupted, Options, Search};

#[derive(Default)]
pub struct Unbuilt {
    /// The walks along a Gray code, until all are built.
    walks: Option<Builder>,
    /// The look for a sweep through tables.
    table_look: Option<TableLook>,
    outline: Option<Outline>,
    /// The outline of the tree when the options do not allow it to search. The tree may then still be built to
    /// give a shorter proof.
    spare_outline: Option<Outline>,
}

impl Unbuilt {
    /// Also returns the sweep by gates and XORs, which costs no more than this look.
    pub fn look(
        query: &mut Query,
        options: &Options,
        work: &mut u64,
    ) -> Result<(Self, Option<Sweep>), Interrupted> {
        let Query { constraints, assumptions, callbacks, .. } = query;
        let stop = &mut || callbacks.should_stop();
        let gates = find_gates(&constraints.clauses, constraints.vars.len(), stop)?;
        let sweep = match options.search() {
            Search::Auto => Sweep::without_tables(constraints, assumptions, &gates, work, stop)?,
            Search::Evaluation => Sweep::new(constraints, assumptions, &gates, work, stop)?,
            _ => None,
        };
        let allows = |method| [Search::Auto, method].contains(&options.search());
        let mut unbuilt = Self::default();
        if options.search() == Search::Auto {
            let inputs = sweep.as_ref().map(Sweep::inputs);
            unbuilt.table_look = TableLook::new(constraints, assumptions, &gates, inputs);
        }
        if allows(Search::Gray) {
            unbuilt.walks = Builder::new(constraints, assumptions, &gates, options);
        }
        unbuilt.spare_outline = Outline::new(constraints, gates, options);
        if allows(Search::Substitution) {
            unbuilt.outline = unbuilt.spare_outline.take();
        }
        Ok((unbuilt, sweep))
    }

    pub fn is_empty(&self) -> bool {
        self.walks.is_none() && self.table_look.is_none() && self.outline.is_none()
    }

    /// The cheapest step, with its price. `searching` is the work that the best method so far expects.
    pub fn next_step(&self, searching: Option<f64>) -> Option<(Kind, u64)> {
        let prices = [
            (Kind::Gray, self.walks.as_ref().and_then(Builder::price)),
            (Kind::Tree, self.outline.as_ref().map(|outline| outline.work)),
            (Kind::Sweep, self.table_look.as_ref().and_then(|look| look.price(searching))),
        ];
        let steps = prices.into_iter().filter_map(|(kind, price)| Some((kind, price?)));
        steps.min_by_key(|&(_, price)| price)
    }

    /// Takes a step that [`Self::next_step`] has offered. Not every step ends in a method.
    pub fn build(
        &mut self,
        kind: Kind,
        query: &mut Query,
        options: &Options,
        work: &mut u64,
    ) -> Result<Option<Box<dyn Method>>, Interrupted> {
        let Query { constraints, assumptions, .. } = *query;
        let stop = &mut || query.callbacks.should_stop();
        Ok(match kind {
            Kind::Gray => {
                let walks = self.walks.as_mut().expect("it was offered");
                *work += walks.price().unwrap_or(0);
                walks.advance(constraints, assumptions, stop)?.map(|walk| Box::new(walk) as _)
            }
            Kind::Sweep => {
                let look = self.table_look.as_mut().expect("it was offered");
                let sweep = Sweep::through_tables(look, constraints, assumptions, work, stop)?;
                sweep.map(|sweep| Box::new(sweep) as _)
            }
            Kind::Tree => {
                let outline = self.outline.as_ref().expect("it was offered");
                *work += outline.work;
                let tree = Tree::new(outline, query, options)?;
                self.outline = None;
                tree.map(|tree| Box::new(tree) as _)
            }
        })
    }

    /// For when a team searches, whose sweep must not be replaced.
    pub fn give_up_tables(&mut self) {
        self.table_look = None;
    }

    /// The outline of the tree, whether or not that may search.
    pub fn take_outline(&mut self) -> Option<Outline> {
        self.outline.take().or(self.spare_outline.take())
    }
}
