//! How many items each group has in each domain, as they come and go.

use rustc_hash::FxHashMap;

use super::grouping::{Domain, Group, Grouping};

/// A table is several times faster than a map, and is used up to so many cells for each item.
const CELLS_PER_ITEM: usize = 128;

pub enum Counts {
    Table { cells: Vec<i32>, domains: usize },
    Map(FxHashMap<(Group, Domain), i64>),
}

impl Counts {
    pub fn new(Grouping { groups, domains }: &Grouping) -> Self {
        let domains = domains.ids.len();
        let cells = groups.ids.len() * domains;
        if cells > CELLS_PER_ITEM * groups.item_count() {
            return Self::Map(FxHashMap::default());
        }
        Self::Table {
            cells: vec![0; cells],
            domains,
        }
    }

    #[inline]
    pub fn get(&self, key @ (group, domain): (Group, Domain)) -> i64 {
        match self {
            Self::Table { cells, domains } => {
                cells[group.index() * domains + domain.index()].into()
            }
            Self::Map(map) => map.get(&key).copied().unwrap_or(0),
        }
    }

    /// Returns the count without the item that comes or goes.
    #[inline]
    pub fn put(&mut self, key @ (group, domain): (Group, Domain), sign: i64) -> i64 {
        let count = match self {
            Self::Table { cells, domains } => {
                let cell = &mut cells[group.index() * *domains + domain.index()];
                *cell += sign as i32;
                i64::from(*cell)
            }
            Self::Map(map) => {
                let count = *map.entry(key).and_modify(|it| *it += sign).or_insert(sign);
                if count == 0 {
                    map.remove(&key);
                }
                count
            }
        };
        count - sign.max(0)
    }
}
