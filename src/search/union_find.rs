//! Disjoint sets of vertices.

#[derive(Clone)]
pub struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    #[inline]
    pub fn find(&mut self, mut member: u32) -> u32 {
        loop {
            let parent = self.parents[member as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
    }

    /// Merges the set of `member` into that of `other`, whose leader stays. False if they were one.
    #[inline]
    pub fn join(&mut self, member: u32, other: u32) -> bool {
        let (member, other) = (self.find(member), self.find(other));
        self.parents[member as usize] = other;
        member != other
    }
}
