//! The nodes with their disks, roles and attributes, from `_cat/allocation`, `_cat/nodes` and
//! `_cat/nodeattrs`.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::super::super::Draft;
use super::super::ClusterOptions;
use super::super::fleet::Node;
use super::cat::{self, Listing, ROLE_COLUMNS, Row};
use crate::input::Source;
use crate::model::text::{counted, listed, quoted};

pub const SAME_CLUSTER: &str = "take all the files from one cluster, at one time, and whole";
/// The letters of `node.role`; `d` stands for all of them. In OpenSearch, `s` is a search node.
pub const TIER_ROLES: [(char, &str); 5] = [
    ('s', "content"),
    ('h', "hot"),
    ('w', "warm"),
    ('c', "cold"),
    ('f', "frozen"),
];

/// What the list of shards has on a node.
#[derive(Default, Clone)]
pub struct Held<'r> {
    pub count: u64,
    pub bytes: u64,
    pub indices: BTreeSet<&'r str>,
}

#[derive(Default)]
pub struct Known<'r> {
    pub node: Node,
    pub held: Held<'r>,
    pub disk: Option<u64>,
    pub used: Option<u64>,
    pub roles: Option<String>,
    /// Its attributes, and `_ip`, `_host` and `_id`.
    pub facts: BTreeMap<String, String>,
    /// Whether an attribute that is not among those is known to be missing.
    pub has_attributes: bool,
}

type Nodes<'r> = BTreeMap<String, Known<'r>>;

impl Known<'_> {
    /// For a name such as `data_hot`. None if its roles are not known.
    pub fn is_in_tier(&self, tier: &str) -> Option<bool> {
        let roles = self.roles.as_ref()?;
        let is_own = |&(letter, name): &(char, &str)| {
            roles.contains(letter) && tier.strip_prefix("data_") == Some(name)
        };
        Some(roles.contains('d') || TIER_ROLES.iter().any(is_own))
    }

    fn learn(&mut self, row: &Row) {
        let addresses = ["ip", "host", "id"]
            .into_iter()
            .filter_map(|it| Some((format!("_{it}"), row.get(it)?.to_owned())));
        self.facts.extend(addresses);
        self.roles = roles(row).or(self.roles.take());
    }
}

/// As letters. OpenSearch can also print their whole names.
fn roles(row: &Row) -> Option<String> {
    let letter = |name: &str| match name.trim() {
        "data" => Some('d'),
        "search" => Some('s'),
        name => TIER_ROLES
            .iter()
            .find(|it| name.trim_start_matches("data_") == it.1)
            .map(|it| it.0),
    };
    let letters = ROLE_COLUMNS
        .iter()
        .find_map(|it| row.get(it))
        .map(str::to_owned);
    letters.or_else(|| {
        Some(
            row.get("node.roles")?
                .split(',')
                .filter_map(letter)
                .collect(),
        )
    })
}

/// By name.
pub fn read<'r>(
    shards: &Source,
    mut held: BTreeMap<&str, Held<'r>>,
    options: &ClusterOptions,
    draft: &mut Draft,
) -> Result<Vec<Known<'r>>> {
    let mut nodes = match &options.allocation {
        Some(source) => allocation(source, shards, &held, draft)?,
        None => {
            draft.note(format!(
                "The disks{} are not known: add --allocation",
                if options.nodes.is_some() {
                    ""
                } else {
                    ", and nodes that hold nothing,"
                }
            ));
            held.keys()
                .map(|&name| (name.to_owned(), Known::default()))
                .collect()
        }
    };
    if let Some(source) = &options.nodes {
        add_roles(source, &mut nodes, options.allocation.is_none())?;
    }
    if let Some(source) = &options.nodeattrs {
        add_attributes(source, &mut nodes)?;
    }
    let named = |(name, mut it): (String, Known<'r>)| {
        it.held = held.remove(name.as_str()).unwrap_or_default();
        it.node.id = name;
        it
    };
    Ok(nodes.into_iter().map(named).collect())
}

fn allocation<'r>(
    source: &Source,
    shards: &Source,
    held: &BTreeMap<&str, Held>,
    draft: &mut Draft,
) -> Result<Nodes<'r>> {
    let mut nodes = Nodes::new();
    let mut expected = 0_u64;
    for row in cat::rows(source, Listing::Allocation)? {
        let name = row.need("node")?;
        if name == "UNASSIGNED" {
            continue;
        }
        expected = expected.saturating_add(row.amount("shards")?.unwrap_or(0));
        let mut it = Known {
            disk: row.amount("disk.total")?.filter(|&total| total > 0),
            used: row.amount("disk.used")?,
            ..Known::default()
        };
        it.learn(&row);
        if nodes.insert(name.to_owned(), it).is_some() {
            return Err(row
                .fault(format!("two nodes are called {}", quoted(name)))
                .into());
        }
    }
    let missing: Vec<_> = held
        .keys()
        .filter(|&&name| !nodes.contains_key(name))
        .map(|name| quoted(name))
        .collect();
    if !missing.is_empty() {
        let cause = format!(
            "it is of another cluster, or cut short: {} has shards on {}, which it lacks",
            shards.name,
            listed(missing)
        );
        return Err(source.fault(None, cause, SAME_CLUSTER).into());
    }
    let found: u64 = held.values().map(|held| held.count).sum();
    let mismatch = format!(
        "it has {} on nodes, and {} counts {expected}",
        counted(found as usize, "shard"),
        source.name
    );
    // A few come and go between two requests, or are hidden from the user.
    if found < expected - expected / 10 {
        return Err(shards
            .fault(
                None,
                format!("the listing is cut short: {mismatch}"),
                SAME_CLUSTER,
            )
            .into());
    }
    if found < expected {
        draft.warn(shards, mismatch);
    }
    Ok(nodes)
}

/// If it `adds_nodes`, those with a role for data join the others.
fn add_roles(source: &Source, nodes: &mut Nodes, adds_nodes: bool) -> Result<()> {
    let mut missing: BTreeSet<_> = nodes.keys().cloned().collect();
    for row in cat::rows(source, Listing::Nodes)? {
        let name = row.get("n").map_or_else(|| row.need("name"), Ok)?;
        let letters =
            roles(&row).map_or_else(|| row.need(ROLE_COLUMNS[0]).map(str::to_owned), Ok)?;
        if !letters
            .chars()
            .all(|it| it.is_ascii_lowercase() || it == '-')
        {
            return Err(row
                .fault(format!(
                    "{} are no roles, such as \"dim\"",
                    quoted(&letters)
                ))
                .into());
        }
        let holds_data =
            letters.contains('d') || TIER_ROLES.iter().any(|it| letters.contains(it.0));
        if missing.remove(name) || (adds_nodes && holds_data) {
            let it = nodes.entry(name.to_owned()).or_default();
            it.learn(&row);
            it.node.is_closed |= !holds_data;
        }
    }
    if !missing.is_empty() {
        let cause = format!(
            "it is of another cluster, or cut short: it lacks {}",
            listed(missing.iter().map(|it| quoted(it)))
        );
        return Err(source.fault(None, cause, SAME_CLUSTER).into());
    }
    Ok(())
}

fn add_attributes(source: &Source, nodes: &mut Nodes) -> Result<()> {
    let rows = cat::rows(source, Listing::Nodeattrs)?;
    let mut has_a_node = rows.is_empty();
    for row in &rows {
        let attribute = row.need("attr")?;
        if let Some(it) = nodes.get_mut(row.need("node")?) {
            it.learn(row);
            it.facts.extend(
                row.get("value")
                    .map(|value| (attribute.to_owned(), value.to_owned())),
            );
            has_a_node = true;
        }
    }
    if !has_a_node {
        return Err(source
            .fault(
                None,
                "it is of another cluster: it has none of the nodes that hold the shards",
                SAME_CLUSTER,
            )
            .into());
    }
    nodes.values_mut().for_each(|it| it.has_attributes = true);
    Ok(())
}
