//! Finds AND gates: a long clause `z ~x ~y ...` with the binary clauses `~z x`, `~z y`, ...
//!
//! Any literal may be negated, so OR, NAND and NOR gates are among them.

use rustc_hash::FxHashMap;

use crate::types::{ClauseStore, Interrupted, Lit, Stop, poll_rarely};

/// `output` is true exactly when all `inputs` are. Their variables are distinct.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gate {
    pub output: Lit,
    pub inputs: Vec<Lit>,
    /// The long clause, and then the binary one of each input.
    pub clauses: Vec<u32>,
}

/// At most one gate for each long clause, in time linear in the size of the clauses.
pub fn find_gates(
    clauses: &ClauseStore,
    variables: usize,
    stop: Stop,
) -> Result<Vec<Gate>, Interrupted> {
    let pair = |a: Lit, b: Lit| (a.min(b), a.max(b));
    let mut binaries = FxHashMap::default();
    let mut partners = vec![0; 2 * variables];
    for (index, clause) in clauses.iter().enumerate() {
        poll_rarely(index, stop)?;
        if let &[a, b] = clause {
            binaries.insert(pair(a, b), index as u32);
            for lit in clause {
                partners[lit.index()] += 1;
            }
        }
    }
    let mut gates = Vec::new();
    for (index, clause) in clauses.iter().enumerate().filter(|(_, clause)| clause.len() > 2) {
        poll_rarely(index, stop)?;
        let inputs_of =
            |output: Lit| clause.iter().filter(move |&&lit| lit != output).map(|&lit| !lit);
        let is_output = |&output: &Lit| {
            partners[(!output).index()] >= clause.len() - 1
                && inputs_of(output).all(|input| binaries.contains_key(&pair(!output, input)))
        };
        if let Some(output) = clause.iter().copied().find(is_output)
            && has_distinct_variables(clause)
        {
            let short = inputs_of(output).map(|input| binaries[&pair(!output, input)]);
            let clauses = [index as u32].into_iter().chain(short).collect();
            gates.push(Gate { output, inputs: inputs_of(output).collect(), clauses });
        }
    }
    Ok(gates)
}

fn has_distinct_variables(clause: &[Lit]) -> bool {
    let mut vars: Vec<_> = clause.iter().map(|lit| lit.var()).collect();
    vars.sort_unstable();
    vars.windows(2).all(|pair| pair[0] != pair[1])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::Var;

    fn gates_of(clauses: &[&[Lit]]) -> Vec<Gate> {
        let mut store = ClauseStore::default();
        for clause in clauses {
            store.push(clause);
        }
        find_gates(&store, 3, &mut || false).unwrap()
    }

    #[test]
    fn a_gate_needs_all_its_clauses_in_any_order_and_sign() {
        let [x, y, z] = [Var(0).lit(true), Var(1).lit(false), Var(2).lit(false)];
        let gate = Gate { output: z, inputs: vec![y, x], clauses: vec![1, 2, 0] };
        assert_eq!(gates_of(&[&[x, !z], &[!y, z, !x], &[!z, y]]), [gate]);
        assert_eq!(gates_of(&[&[x, !z], &[!y, z, !x], &[z, y]]), []);
        assert_eq!(gates_of(&[&[x, !z], &[!x, z, !x], &[!z, y]]), []);
    }
}
