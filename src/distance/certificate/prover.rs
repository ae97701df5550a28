//! A whole proof by the tree: the relaxation, the order, overlaps, symmetry, and then root after root.

use std::io::{self, Write};

use super::branches::Branches;
use super::formula::Formula;
use super::levels::Levels;
use super::order::Order;
use super::overlaps::Overlaps;
use super::prices::Prices;
use super::rows::Rows;
use super::system::System;
use super::writer::{Id, Writer};
use crate::distance::stage::Stage;
use crate::distance::tree::{Quotas, State};
use crate::types::{Result, Stop};

pub struct Prover<'a> {
    formula: Formula<'a>,
    stage: &'a Stage<'a>,
    levels: Levels,
    quotas: Quotas,
    overlaps: Overlaps,
    limit: u64,
}

impl<'a> Prover<'a> {
    /// The weight of `formula` is at least 2, and `stage` has no logical word that light.
    pub fn new(formula: Formula<'a>, stage: &'a Stage<'a>, limit: u64) -> Self {
        let levels = Levels::new(&stage.orbits, stage.symmetries.as_deref().unwrap_or(&[]));
        let quotas = Quotas::strict(stage.problem(), &stage.layout);
        Self { formula, stage, levels, quotas, overlaps: Overlaps::default(), limit }
    }

    /// The overlaps are proved before the tree, so a first pass finds out which it needs. That also keeps
    /// most proofs that are too large off the disk.
    pub fn prove(mut self, output: &mut dyn Write, stop: Stop) -> Result<()> {
        self.pass(&mut io::sink(), stop)?;
        self.pass(output, stop)
    }

    fn pass(&mut self, output: &mut dyn Write, stop: Stop) -> Result<()> {
        let Self { formula, stage, ref levels, .. } = *self;
        let problem = stage.problem();
        let mut writer = Writer::new(output, formula.variables(), formula.bound(), self.limit);
        let (system, bound, weight) = System::relax(&mut writer, formula, stage, stop)?;
        let order = Order::load(&mut writer, &system, bound, levels, formula.bound());
        self.overlaps.prove(&mut writer, problem, (&system, bound), &order, stop)?;
        let lemmas = order.break_symmetry(&mut writer, problem, &system, levels, stop)?;
        let prices = Prices::new(problem.len(), problem.degree());
        let bound = writer.text("pol").id(bound).number(prices.scale).text(" *").end();
        let mut tree = Branches {
            writer: &mut writer,
            problem,
            rows: Rows::new(problem, &system, bound),
            overlaps: &mut self.overlaps,
            state: State::new(&stage.layout, &self.quotas),
            prices,
            weight,
            refutations: vec![None; problem.len()],
            nodes: 0,
            stop,
        };
        // The unit clauses that the flags of the levels so far rest on, and those of these flags.
        let mut units: Vec<Id> = Vec::new();
        let mut lowered: Option<Id> = None;
        for (index, (level, lemma)) in levels.levels.iter().zip(lemmas).enumerate() {
            let mut zeros = Vec::new();
            if let Some(lemma) = lemma {
                let hints: Vec<Id> = lowered.into_iter().chain([lemma]).collect();
                for &column in &level.columns {
                    tree.state.exclude(column);
                    zeros.push((
                        column,
                        tree.writer.deny([system.columns[column as usize]], &hints),
                    ));
                }
            } else {
                units = Vec::from_iter(lowered);
                zeros.push((level.columns[0], tree.refute(level.columns[0], &[])?));
            }
            tree.rows.remove(tree.writer, &zeros);
            units.extend(zeros.iter().map(|&(_, unit)| unit));
            if let Some(&flag) = order.flags.get(index) {
                lowered = Some(
                    tree.writer.deny([flag], &[&units[..], &[order.supports[index]]].concat()),
                );
            }
        }
        writer.finish()
    }
}
