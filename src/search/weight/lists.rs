//! Many short lists of numbers, stored end to end.

#[derive(Clone)]
pub struct Lists {
    pub starts: Vec<u32>,
    pub items: Vec<u32>,
}

impl Default for Lists {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl Lists {
    pub fn new<'a>(lists: impl Iterator<Item = &'a Vec<u32>>) -> Self {
        let mut new = Self::default();
        for list in lists {
            new.push(list);
        }
        new
    }

    /// `count` lists, from pairs of a list's number and an item. Each keeps the order of its pairs.
    pub fn from_pairs(count: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        for (list, _) in pairs.clone() {
            starts[list as usize + 1] += 1;
        }
        for list in 0..count {
            starts[list + 1] += starts[list];
        }
        let mut ends = starts.clone();
        let mut items = vec![0; starts[count] as usize];
        for (list, item) in pairs {
            items[ends[list as usize] as usize] = item;
            ends[list as usize] += 1;
        }
        Self { starts, items }
    }

    /// For each of `count` items, the numbers of the lists that have it, ascending.
    pub fn transposed(&self, count: usize) -> Self {
        let pairs = self
            .iter()
            .zip(0..)
            .flat_map(|(items, list)| items.iter().map(move |&item| (item, list)));
        Self::from_pairs(count, pairs)
    }

    pub fn push(&mut self, list: &[u32]) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> &[u32] {
        &self.items[self.starts[index as usize] as usize..self.starts[index as usize + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> + Clone {
        (0..self.len() as u32).map(|index| self.get(index))
    }
}
