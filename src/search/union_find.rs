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

    /// Numbers the sets from 0. Returns each member's number, and how many there are.
    pub fn numbered(mut self) -> (Vec<u32>, usize) {
        let (mut numbers, mut count) = (vec![u32::MAX; self.parents.len()], 0);
        for member in 0..numbers.len() {
            let leader = self.find(member as u32) as usize;
            if numbers[leader] == u32::MAX {
                (numbers[leader], count) = (count, count + 1);
            }
            numbers[member] = numbers[leader];
        }
        (numbers, count as usize)
    }

    /// Merges the set of `member` into that of `other`, whose leader stays. False if they were one.
    #[inline]
    pub fn join(&mut self, member: u32, other: u32) -> bool {
        let (member, other) = (self.find(member), self.find(other));
        self.parents[member as usize] = other;
        member != other
    }
}
