//! Disjoint sets whose members also know whether they are turned over relative to each other, as the faces of a shell are.

#[derive(Clone, Copy, Debug)]
struct Link {
    parent: usize,
    is_opposed: bool,
}

#[derive(Debug, Default)]
pub struct DisjointSets {
    links: Vec<Link>,
    sizes: Vec<usize>,
}

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self { links: (0..count).map(|parent| Link { parent, is_opposed: false }).collect(), sizes: vec![1; count] }
    }

    pub fn add(&mut self) -> usize {
        let member = self.sizes.len();
        self.links.push(Link { parent: member, is_opposed: false });
        self.sizes.push(1);
        member
    }

    fn link_to_root(&self, mut member: usize) -> Link {
        let mut is_opposed = false;
        while self.links[member].parent != member {
            is_opposed ^= self.links[member].is_opposed;
            member = self.links[member].parent;
        }
        Link { parent: member, is_opposed }
    }

    pub fn root(&self, member: usize) -> usize {
        self.link_to_root(member).parent
    }

    /// Whether a member is turned over relative to its root.
    pub fn is_opposed(&self, member: usize) -> bool {
        self.link_to_root(member).is_opposed
    }

    pub fn join(&mut self, a: usize, b: usize) {
        self.join_oriented(a, b, false);
    }

    pub fn join_oriented(&mut self, a: usize, b: usize, are_opposed: bool) {
        let [a, b] = [a, b].map(|member| self.link_to_root(member));
        if a.parent != b.parent {
            let [large, small] =
                if self.sizes[a.parent] >= self.sizes[b.parent] { [a.parent, b.parent] } else { [b.parent, a.parent] };
            self.links[small] = Link { parent: large, is_opposed: are_opposed ^ a.is_opposed ^ b.is_opposed };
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
