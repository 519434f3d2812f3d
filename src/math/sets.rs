//! Disjoint sets whose members also know whether they are turned over relative to each other.

#[derive(Debug, Default)]
pub struct DisjointSets {
    /// Each member's parent, and whether the two are opposed.
    parents: Vec<(usize, bool)>,
    sizes: Vec<usize>,
}

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).map(|member| (member, false)).collect(), sizes: vec![1; count] }
    }

    pub fn add(&mut self) -> usize {
        self.parents.push((self.sizes.len(), false));
        self.sizes.push(1);
        self.sizes.len() - 1
    }

    /// The set's root, and whether the member is opposed to it.
    pub fn find(&self, mut member: usize) -> (usize, bool) {
        let mut opposed = false;
        while self.parents[member].0 != member {
            opposed ^= self.parents[member].1;
            member = self.parents[member].0;
        }
        (member, opposed)
    }

    pub fn root(&self, member: usize) -> usize {
        self.find(member).0
    }

    pub fn join(&mut self, a: usize, b: usize, opposed: bool) {
        let ((a, a_opposed), (b, b_opposed)) = (self.find(a), self.find(b));
        if a != b {
            let (large, small) = if self.sizes[a] >= self.sizes[b] { (a, b) } else { (b, a) };
            self.parents[small] = (large, opposed ^ a_opposed ^ b_opposed);
            self.sizes[large] += self.sizes[small];
        }
    }

    /// The members of each set, in order of their first.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        let mut groups = vec![vec![]; self.sizes.len()];
        (0..self.sizes.len()).for_each(|member| groups[self.root(member)].push(member));
        groups.retain(|group| !group.is_empty());
        groups.sort_by_key(|group| group[0]);
        groups
    }
}
