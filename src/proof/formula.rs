//! The formula as OPB, one line per constraint. Users must trust this translation, because the
//! checker sees nothing else of their input: keep it tiny.

use super::sink::Sink;
use crate::types::{Lit, Objective, VarMap, Xor};

pub fn write_clause(sink: &mut Sink, vars: &VarMap, clause: &[Lit]) {
    write_at_least(sink, vars, clause.iter().copied(), 1);
}

/// Writes "at most `limit` of n literals are true" as "at least n - `limit` of them are false".
pub fn write_at_most(sink: &mut Sink, vars: &VarMap, lits: &[Lit], limit: usize) {
    write_at_least(sink, vars, lits.iter().map(|&lit| !lit), lits.len().saturating_sub(limit));
}

fn write_at_least(sink: &mut Sink, vars: &VarMap, lits: impl Iterator<Item = Lit>, degree: usize) {
    for lit in lits {
        write_term(sink, vars, lit, 1);
    }
    sink.text(">= ");
    sink.number(degree as u64);
    sink.end_line(" ;\n");
}

fn write_term(sink: &mut Sink, vars: &VarMap, lit: Lit, weight: u64) {
    let name = vars.name(lit.var());
    sink.text("+");
    sink.number(weight);
    sink.text(if lit.is_positive() { " " } else { " ~" });
    sink.text(name.prefix);
    sink.number(name.number);
    sink.text(" ");
}

pub fn write_objective(sink: &mut Sink, vars: &VarMap, objective: &Objective) {
    sink.text("min: ");
    for &(lit, weight) in &objective.terms {
        write_term(sink, vars, lit, weight);
    }
    if objective.constant > 0 {
        sink.text(&format!("+{} ", objective.constant));
    }
    sink.end_line(";\n");
}

/// Writes `sum of variables - 2 p<line>_1 - 4 p<line>_2 - ... = rhs`.
pub fn write_xor(sink: &mut Sink, vars: &VarMap, xor: &Xor, line: u64) {
    let mut numbers: Vec<u32> = xor.vars.iter().map(|&var| vars.number(var)).collect();
    numbers.sort_unstable();
    for number in numbers {
        sink.text(&format!("+1 x{number} "));
    }
    for digit in digits(xor) {
        sink.text(&format!("-{} {} ", 1_u64 << digit, digit_name(line, digit)));
    }
    sink.end_line(if xor.rhs { "= 1 ;\n" } else { "= 0 ;\n" });
}

/// The values that `model` gives to the helper variables of the XOR on `line`.
pub fn digit_values(xor: &Xor, line: u64, model: &[bool]) -> impl Iterator<Item = (String, bool)> {
    let sum = xor.count_true(model);
    digits(xor).map(move |digit| (digit_name(line, digit), sum >> digit & 1 == 1))
}

/// The binary digits that a sum of the variables can have, but for the lowest.
fn digits(xor: &Xor) -> std::ops::RangeInclusive<u32> {
    1..=xor.vars.len().max(1).ilog2()
}

fn digit_name(line: u64, digit: u32) -> String {
    format!("p{line}_{digit}")
}
