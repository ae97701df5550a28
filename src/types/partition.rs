//! Union-find over `0..len`.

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

    /// The root of `kept` stays a root.
    pub fn join(&mut self, member: u32, kept: u32) {
        let child = self.find(member);
        let parent = self.find(kept);
        self.parents[child as usize] = parent;
    }
}
