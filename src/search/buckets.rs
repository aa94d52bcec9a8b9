//! Lists by key in one allocation: the members of each group, the edges at each vertex.

use std::ops::Index;

#[derive(Clone, Debug)]
pub struct Buckets<T> {
    starts: Vec<u32>,
    entries: Vec<T>,
}

impl<T: Copy + Default> Buckets<T> {
    /// Entries keep their order within a bucket.
    pub fn new(count: usize, keyed: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0_u32; count + 2];
        keyed.clone().for_each(|(key, _)| starts[key as usize + 2] += 1);
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut entries = vec![T::default(); starts[count + 1] as usize];
        keyed.for_each(|(key, entry)| {
            let next = &mut starts[key as usize + 1];
            entries[*next as usize] = entry;
            *next += 1;
        });
        starts.pop();
        Self { starts, entries }
    }

    /// Bucket after bucket.
    pub fn into_entries(self) -> Vec<T> {
        self.entries
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.entries[ends[0] as usize..ends[1] as usize])
    }
}

impl<T> Index<usize> for Buckets<T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: usize) -> &[T] {
        &self.entries[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
