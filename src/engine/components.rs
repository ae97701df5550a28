//! Groups XORs that are connected by shared variables, as they arrive.

use crate::types::Var;

/// Union-find over `0..len`.
#[derive(Default)]
pub struct Partition {
    parents: Vec<u32>,
}

impl Partition {
    pub fn grow(&mut self, len: usize) {
        self.parents.extend(self.parents.len() as u32..len as u32);
    }

    pub fn find(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let grandparent = self.parents[self.parents[member as usize] as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    /// Both must be roots.
    pub fn link(&mut self, child: u32, parent: u32) {
        self.parents[child as usize] = parent;
    }
}

const NO_XOR: u32 = u32::MAX;

/// A component is named by one of its XORs, its root. XORs are named by their input order.
#[derive(Default)]
pub struct Components {
    partition: Partition,
    /// Some XOR that each variable occurs in.
    xor_of_var: Vec<u32>,
    /// The members of a component form a ring.
    next_member: Vec<u32>,
    sizes: Vec<u32>,
    /// Current and former roots of the components that changed.
    stale: Vec<u32>,
    is_stale: Vec<bool>,
}

impl Components {
    pub fn grow(&mut self, variables: usize) {
        self.xor_of_var.resize(variables, NO_XOR);
    }

    pub fn xor_count(&self) -> usize {
        self.sizes.len()
    }

    pub fn add_xor(&mut self, vars: &[Var]) {
        let new = self.xor_count() as u32;
        self.partition.grow(new as usize + 1);
        self.next_member.push(new);
        self.sizes.push(1);
        self.is_stale.push(false);
        let mut root = new;
        for var in vars {
            let neighbour = std::mem::replace(&mut self.xor_of_var[var.index()], new);
            if neighbour != NO_XOR {
                let other = self.partition.find(neighbour);
                self.mark_stale(other);
                root = self.merge(root, other);
            }
        }
        self.mark_stale(root);
    }

    fn merge(&mut self, a: u32, b: u32) -> u32 {
        if a == b {
            return a;
        }
        let (small, large) =
            if self.sizes[a as usize] <= self.sizes[b as usize] { (a, b) } else { (b, a) };
        self.partition.link(small, large);
        self.sizes[large as usize] += self.sizes[small as usize];
        self.next_member.swap(a as usize, b as usize);
        large
    }

    pub fn root_of(&mut self, var: Var) -> Option<u32> {
        let xor = self.xor_of_var[var.index()];
        (xor != NO_XOR).then(|| self.partition.find(xor))
    }

    pub fn mark_stale(&mut self, root: u32) {
        if !std::mem::replace(&mut self.is_stale[root as usize], true) {
            self.stale.push(root);
        }
    }

    pub fn stale(&self) -> &[u32] {
        &self.stale
    }

    /// The members of the last stale entry in input order; none if it is no longer a root.
    pub fn last_stale_members(&mut self, members: &mut Vec<u32>) -> Option<u32> {
        let root = *self.stale.last()?;
        members.clear();
        if self.partition.find(root) == root {
            let ring =
                std::iter::successors(Some(root), |&xor| Some(self.next_member[xor as usize]));
            members.extend(ring.take(self.sizes[root as usize] as usize));
            members.sort_unstable();
        }
        Some(root)
    }

    pub fn pop_stale(&mut self) {
        if let Some(root) = self.stale.pop() {
            self.is_stale[root as usize] = false;
        }
    }
}
