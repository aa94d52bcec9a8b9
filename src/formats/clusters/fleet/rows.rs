//! A fleet's nodes as slots, and its replicas as items.

use super::super::super::draft::{Draft, Entry};
use super::{Fleet, Group, Node, Replica};
use crate::model::Decimal;

/// The labels that are not the system's own words.
pub const POOL: &str = "pool";
pub const FILTER: &str = "filter";
pub const LIMITED: &str = "limited";

fn number(count: u64) -> Entry {
    Decimal::from_billionths(i128::from(count) * Decimal::ONE.billionths()).into()
}

fn filter_name(position: usize) -> Entry {
    Entry::Text(format!("f{}", position + 1))
}

impl Fleet {
    /// `scales` has each node's.
    pub(super) fn with_rows(&self, draft: Draft, scales: Vec<Option<Entry>>) -> Draft {
        let slots = scales
            .into_iter()
            .enumerate()
            .map(|(node, scale)| self.slot(node, scale));
        let items = self
            .groups
            .iter()
            .flat_map(|group| (0..group.replicas.len()).map(move |rank| self.item(group, rank)));
        let draft = draft
            .with("slots", slots.collect::<Entry>())
            .with("items", items.collect::<Entry>());
        let surplus: Vec<_> = self
            .groups
            .iter()
            .flat_map(|group| group.surplus.iter().map(move |it| self.surplus(group, it)))
            .collect();
        if surplus.is_empty() {
            draft
        } else {
            draft.with("surplus", Entry::List(surplus))
        }
    }

    /// A figure for each resource that the fleet has.
    pub(super) fn by_resource(&self, [bytes, replicas, leaders]: [Entry; 3]) -> Entry {
        let figures = [
            self.has_sizes.then_some(bytes),
            Some(replicas),
            self.has_leaders.then_some(leaders),
        ];
        Entry::Row(
            self.resources()
                .into_iter()
                .zip(figures.into_iter().flatten())
                .collect(),
        )
    }

    fn pool_of(node: &Node) -> Entry {
        node.pool.as_deref().unwrap_or("main").into()
    }

    fn slot(&self, position: usize, scale: Option<Entry>) -> Entry {
        let node = &self.nodes[position];
        let mut row = vec![("id", node.id.as_str().into())];
        let limits = [
            node.capacity.filter(|_| self.has_sizes),
            node.most_replicas.map(|it| it.max(1)),
            None,
        ];
        if node.is_drained {
            row.push(("capacity", number(0)));
        } else if limits.iter().any(Option::is_some) {
            row.push((
                "capacity",
                self.by_resource(limits.map(|it| it.map_or("inf".into(), number))),
            ));
        }
        row.extend(scale.map(|scale| ("scale", scale)));
        row.extend(
            (node.is_closed || node.is_drained || node.most_replicas == Some(0))
                .then_some(("accepts", Entry::Truth(false))),
        );
        row.extend(node.is_down.then_some(("down", Entry::Truth(true))));
        let zones = self.zonings.iter().zip(&node.zones);
        let mut labels: Vec<_> = zones
            .map(|(zoning, zone)| (zoning.label.clone(), zone.as_str().into()))
            .collect();
        labels.extend(
            self.has_pools()
                .then(|| (POOL.to_owned(), Self::pool_of(node))),
        );
        let filters: Vec<_> = (0..self.filters.len())
            .filter(|&it| self.filters[it][position])
            .map(filter_name)
            .collect();
        labels.extend((!filters.is_empty()).then(|| (FILTER.to_owned(), Entry::List(filters))));
        row.extend((!labels.is_empty()).then_some(("labels", Entry::Table(labels))));
        Entry::Row(row)
    }

    fn size(&self, group: &Group, leads: bool) -> Entry {
        self.by_resource([group.bytes, 1, leads.into()].map(number))
    }

    fn item(&self, group: &Group, rank: usize) -> Entry {
        let replica = &group.replicas[rank];
        let mut labels = vec![
            (self.words.group, group.id.as_str().into()),
            (self.words.family, group.family.as_str().into()),
        ];
        labels.extend(group.filter.map(|it| (FILTER, filter_name(it))));
        labels.extend(
            group
                .most_on_a_node
                .map(|_| (LIMITED, group.family.as_str().into())),
        );
        // A new replica has no node to tell its pool by.
        let first = group
            .nodes()
            .next()
            .filter(|_| group.replicas.iter().any(|it| it.node.is_none()) && self.has_pools());
        labels.extend(first.map(|node| (POOL, Self::pool_of(&self.nodes[node]))));
        // Even an empty replica is not moved for nothing.
        let cost = if self.has_sizes {
            group.bytes.max(1)
        } else {
            1
        };
        let mut row = vec![
            ("id", replica.id.as_str().into()),
            ("size", self.size(group, rank == 0)),
            ("move_cost", number(cost)),
        ];
        row.extend(
            replica
                .node
                .map(|node| ("current", self.nodes[node].id.as_str().into())),
        );
        row.push(("labels", Entry::Row(labels)));
        row.extend(replica.is_pinned.then_some(("pinned", Entry::Truth(true))));
        row.extend(replica.sends.then_some(("sends", Entry::Truth(true))));
        Entry::Row(row)
    }

    fn surplus(&self, group: &Group, replica: &Replica) -> Entry {
        let mut row = vec![
            ("id", replica.id.as_str().into()),
            ("group", group.id.as_str().into()),
        ];
        row.extend(
            replica
                .node
                .map(|node| ("slot", self.nodes[node].id.as_str().into())),
        );
        row.push(("size", self.size(group, false)));
        Entry::Row(row)
    }
}
