//! Groups XORs that are connected by shared variables, as they arrive.
//!
//! A component is the unit of planning. It is *stale* from any change until its next plan.

use crate::types::{Partition, Var};

const NO_COMPONENT: u32 = u32::MAX;

#[derive(Default)]
struct Component {
    /// Its XORs, by their place in the input. Empty once it is merged into another.
    members: Vec<u32>,
    /// The work of planning it.
    cost: u64,
    is_stale: bool,
}

/// Components are numbered as they begin. When two merge, one of the numbers stays in use: the root.
#[derive(Default)]
pub struct Components {
    partition: Partition,
    components: Vec<Component>,
    /// A current or former root for each variable.
    component_of_var: Vec<u32>,
    /// Current and former roots of the components that changed, and the work of planning them.
    stale: Vec<u32>,
    stale_cost: u64,
}

impl Components {
    pub fn grow(&mut self, variables: usize) {
        self.component_of_var.resize(variables, NO_COMPONENT);
    }

    /// Whether some XOR has had `var`.
    pub fn has(&self, var: Var) -> bool {
        self.component_of_var[var.index()] != NO_COMPONENT
    }

    pub fn root_of(&mut self, var: Var) -> Option<u32> {
        self.has(var).then(|| self.partition.find(self.component_of_var[var.index()]))
    }

    /// `cost` is the work that this XOR adds to a plan.
    pub fn add_xor(&mut self, xor: u32, vars: &[Var], cost: u64) {
        let mut root = None;
        for &var in vars {
            if let Some(other) = self.root_of(var) {
                self.mark_stale(other);
                root = match root {
                    Some(root) => Some(self.merge(root, other)),
                    None => Some(other),
                };
            }
        }
        let root = match root {
            Some(root) => root,
            None => self.add_component(),
        };
        self.mark_stale(root);
        for var in vars {
            self.component_of_var[var.index()] = root;
        }
        self.components[root as usize].members.push(xor);
        self.components[root as usize].cost += cost;
        self.stale_cost += cost;
    }

    /// Returns the root of a new, empty component.
    fn add_component(&mut self) -> u32 {
        self.components.push(Component::default());
        self.partition.grow(self.components.len());
        self.components.len() as u32 - 1
    }

    /// Merges two components, given by their roots, and returns the new root. Both must be stale.
    fn merge(&mut self, a: u32, b: u32) -> u32 {
        if a == b {
            return a;
        }
        let size = |root: u32| self.components[root as usize].members.len();
        let small = if size(a) <= size(b) { a } else { b };
        let large = if small == a { b } else { a };
        self.partition.join(small, large);
        let members = std::mem::take(&mut self.components[small as usize].members);
        let cost = std::mem::take(&mut self.components[small as usize].cost);
        self.components[large as usize].members.extend(members);
        self.components[large as usize].cost += cost;
        large
    }

    pub fn mark_stale(&mut self, root: u32) {
        let component = &mut self.components[root as usize];
        if !component.is_stale {
            component.is_stale = true;
            self.stale.push(root);
            self.stale_cost += component.cost;
        }
    }

    pub fn stale(&self) -> &[u32] {
        &self.stale
    }

    pub fn stale_cost(&self) -> u64 {
        self.stale_cost
    }

    pub fn members(&mut self, root: u32) -> &mut Vec<u32> {
        &mut self.components[root as usize].members
    }

    /// The last stale component has been planned, which took the work `cost`.
    pub fn pop_stale(&mut self, cost: u64) {
        if let Some(root) = self.stale.pop() {
            let component = &mut self.components[root as usize];
            self.stale_cost -= component.cost;
            component.cost = cost;
            component.is_stale = false;
        }
    }
}
