//! Copies of data on nodes, as an instance: balanced loads, and copies kept apart.

mod rows;
mod shares;
mod spread;

use anyhow::Result;
use regex::Regex;

use super::super::draft::{Draft, Entry};
use super::ClusterOptions;
use crate::input::Fault;
use crate::model::Decimal;
use crate::model::text::{counted, joined, listed, quoted, suggest};

/// Where Elasticsearch stops filling a disk, unless it is told otherwise.
pub const USUAL_FULLNESS: f64 = 0.85;

#[derive(Default)]
pub struct Node {
    pub id: String,
    /// One for each of the fleet's zonings.
    pub zones: Vec<String>,
    pub pool: Option<String>,
    pub capacity: Option<u64>,
    pub most_replicas: Option<u64>,
    pub scale: Option<Decimal>,
    pub is_closed: bool,
    pub is_down: bool,
    pub is_drained: bool,
}

#[derive(Default)]
pub struct Replica {
    pub id: String,
    /// Its position among the nodes; none if it is still to be made.
    pub node: Option<usize>,
    pub is_pinned: bool,
    /// Whether new replicas are made from it, though it is not the first that could.
    pub sends: bool,
}

/// The replicas of one partition or shard.
#[derive(Default)]
pub struct Group {
    pub id: String,
    /// Its topic or index.
    pub family: String,
    /// Of each replica.
    pub bytes: u64,
    pub replicas: Vec<Replica>,
    /// Those of today beyond the number that is wanted.
    pub surplus: Vec<Replica>,
    /// The replicas that the cluster has found no node for.
    pub unassigned: usize,
    /// Its position among the fleet's filters.
    pub filter: Option<usize>,
    /// The most replicas of its family that the cluster lets a node have.
    pub most_on_a_node: Option<usize>,
}

/// One way to part the nodes into zones.
pub struct Zoning {
    pub label: String,
    pub awareness: Awareness,
}

/// Whether the cluster refuses to give a zone more than an even part of a group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Awareness {
    Off,
    Unknown,
    /// It also counts so many zones that have no node.
    On {
        absent_zones: usize,
    },
}

/// What the system calls things.
pub struct Words {
    pub node: &'static str,
    pub group: &'static str,
    pub family: &'static str,
    /// The resource that counts replicas, and the flag that chooses families.
    pub replicas: &'static str,
    pub choice_flag: &'static str,
    /// How to keep the nodes of these ids empty.
    pub keep_empty: fn(&[&str]) -> String,
}

pub struct Fleet {
    pub words: Words,
    pub nodes: Vec<Node>,
    pub groups: Vec<Group>,
    pub zonings: Vec<Zoning>,
    /// For each filter, whether it admits each node.
    pub filters: Vec<Vec<bool>>,
    pub has_sizes: bool,
    /// Whether a group's first replica leads it.
    pub has_leaders: bool,
}

/// What the replicas may take of a disk that may be filled up to `most`, beside what else is there.
/// `own` is what they take today, and is always allowed.
pub fn usable(most: u64, used: u64, own: u64) -> u64 {
    most.saturating_sub(used.saturating_sub(own))
        .max(own)
        .max(1)
}

impl Group {
    /// Those that have a replica today.
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        self.replicas
            .iter()
            .chain(&self.surplus)
            .filter_map(|it| it.node)
    }
}

impl Fleet {
    /// The positions of the nodes that a flag names.
    pub fn named(&self, flag: &str, ids: &[String]) -> Result<Vec<usize>, Fault> {
        let position = |id: &str| {
            self.nodes
                .iter()
                .position(|node| node.id == id)
                .ok_or_else(|| {
                    let remedy = suggest(
                        id,
                        self.nodes.iter().map(|node| node.id.as_str()),
                        "name one that the files have",
                    );
                    Fault::new(
                        flag,
                        format!("there is no {} {}", self.words.node, quoted(id)),
                        remedy,
                    )
                })
        };
        ids.iter().map(|id| position(id.trim())).collect()
    }

    pub fn drain(&mut self, ids: &[String]) -> Result<()> {
        for node in self.named("--drain", ids)? {
            self.nodes[node].is_drained = true;
        }
        Ok(())
    }

    pub fn is_on_a_drained_node(&self, group: &Group) -> bool {
        group.nodes().any(|node| self.nodes[node].is_drained)
    }

    /// Keeps the families whose whole name matches; if there is none, those with a part that does.
    pub fn choose(&mut self, pattern: Option<&str>, draft: &mut Draft) -> Result<()> {
        let Some(pattern) = pattern else {
            return Ok(());
        };
        let Words {
            family,
            choice_flag,
            node,
            ..
        } = self.words;
        let compile = |text: &str| {
            let cause = || format!("{} is no regular expression", quoted(pattern));
            Regex::new(text).map_err(|_| {
                Fault::new(
                    choice_flag,
                    cause(),
                    "write one such as 'logs-.*' or 'orders|payments'",
                )
            })
        };
        let [in_part, whole] = [compile(pattern)?, compile(&format!("^(?:{pattern})$"))?];
        let mut names: Vec<_> = self.groups.iter().map(|it| it.family.clone()).collect();
        names.sort_unstable();
        names.dedup();
        let Some(regex) = [whole, in_part]
            .into_iter()
            .find(|regex| names.iter().any(|it| regex.is_match(it)))
        else {
            let remedy = suggest(
                pattern,
                names.iter().map(String::as_str),
                "write a regular expression, such as 'logs-.*'",
            );
            return Err(Fault::new(
                choice_flag,
                format!("no {family} matches {}", quoted(pattern)),
                remedy,
            )
            .into());
        };
        names.retain(|it| regex.is_match(it));
        draft.note(format!(
            "Only these move and are balanced, and the others keep their room: {}",
            listed(names.iter().map(|it| quoted(it)))
        ));
        let staying = self.leave_out(|group| names.binary_search(&group.family).is_err());
        if staying > 0 {
            draft.warn_of(
                choice_flag,
                format!(
                    "the drained {node}s keep {} that it does not choose",
                    counted(staying, "replica")
                ),
            );
        }
        Ok(())
    }

    /// Takes groups out of the instance, and their room with them. Returns how many of their replicas
    /// are on drained nodes.
    pub fn leave_out(&mut self, is_left_out: impl Fn(&Group) -> bool) -> usize {
        let mut on_drained = 0;
        for group in self.groups.extract_if(.., |group| is_left_out(group)) {
            for node in group.nodes() {
                let Node {
                    capacity,
                    most_replicas,
                    is_drained,
                    ..
                } = &mut self.nodes[node];
                // A capacity of 0 would drain the node.
                *capacity = capacity.map(|it| it.saturating_sub(group.bytes).max(1));
                *most_replicas = most_replicas.map(|it| it.saturating_sub(1));
                on_drained += usize::from(*is_drained);
            }
        }
        on_drained
    }

    pub fn into_draft(mut self, options: &ClusterOptions, mut draft: Draft) -> Result<Draft> {
        let Words { node, group, .. } = self.words;
        if self.groups.is_empty() {
            return Err(Fault::new(
                "--drain",
                format!("no {group} is left that could move"),
                "mend the cluster first",
            )
            .into());
        }
        let drained: Vec<_> = self
            .nodes
            .iter()
            .filter(|it| it.is_drained)
            .map(|it| it.id.as_str())
            .collect();
        let keep_empty = (!drained.is_empty()).then(|| (self.words.keep_empty)(&drained));
        let only_drains = options.no_repair && keep_empty.is_some();
        let replicas = self.groups.iter().map(|it| it.nodes().count()).sum();
        let resources: Vec<_> = self.resources().into_iter().map(str::to_owned).collect();
        draft.note(format!(
            "{} of {} on {}. {}",
            counted(replicas, "replica"),
            counted(self.groups.len(), group),
            counted(self.nodes.len(), node),
            match (only_drains, self.has_sizes) {
                (true, _) => "The plan only drains: all else is pinned, and the budget is \"min\"".to_owned(),
                (_, true) => format!("The plan balances {}, and copies as little as it can", joined(&resources)),
                (_, false) => format!("No sizes are known, so the plan balances {}, with as few copies as it can", joined(&resources)),
            }
        ));
        if only_drains {
            let is_changing = |it: &Group| {
                self.is_on_a_drained_node(it) || it.nodes().count() != it.replicas.len()
            };
            let changes: Vec<_> = self.groups.iter().map(is_changing).collect();
            for (group, _) in self.groups.iter_mut().zip(changes).filter(|it| !it.1) {
                group.replicas.iter_mut().for_each(|it| it.is_pinned = true);
            }
        }
        let layout = spread::Layout::new(&self, &mut draft)?;
        let rules = layout.rules(options.no_repair, &mut draft);
        let scales = shares::scales(&layout, options, &mut draft);
        keep_empty.into_iter().for_each(|it| draft.note(it));

        let unit = if self.has_sizes {
            "bytes"
        } else {
            self.words.replicas
        };
        draft = draft
            .with(
                "captions",
                Entry::Row(vec![("cost", unit.into()), ("slot", node.into())]),
            )
            .with("objective", "balance");
        if let Some(parts) = &options.tolerance {
            draft = draft.with("tolerance", self.tolerance(parts)?);
        }
        if only_drains {
            draft = draft.with("budget", "min");
        }
        if self.has_pools() {
            draft = draft.with("pool", rows::POOL);
        }
        Ok(self.with_rows(
            draft
                .with("copies", group)
                .with("rules", Entry::List(rules)),
            scales,
        ))
    }

    fn resources(&self) -> Vec<&'static str> {
        let all = [
            self.has_sizes.then_some("bytes"),
            Some(self.words.replicas),
            self.has_leaders.then_some("leaders"),
        ];
        all.into_iter().flatten().collect()
    }

    fn has_pools(&self) -> bool {
        self.nodes
            .iter()
            .any(|node| node.pool != self.nodes[0].pool)
    }

    fn tolerance(&self, parts: &[(Option<String>, Decimal)]) -> Result<Entry, Fault> {
        let percent =
            |share: Decimal| Entry::Text(format!("{}%", share.times(Decimal::whole(100))));
        if let [(None, share)] = parts {
            return Ok(percent(*share));
        }
        let resources = self.resources();
        if let Some(name) = parts
            .iter()
            .filter_map(|it| it.0.as_deref())
            .find(|it| !resources.contains(it))
        {
            let remedy = format!("choose from {}", resources.join(", "));
            return Err(Fault::new(
                "--tolerance",
                format!("there is no resource {}", quoted(name)),
                remedy,
            ));
        }
        let own = |name: &'static str| {
            Some((
                name,
                percent(
                    parts
                        .iter()
                        .rfind(|it| it.0.as_deref().is_none_or(|it| it == name))?
                        .1,
                ),
            ))
        };
        Ok(Entry::Row(resources.into_iter().filter_map(own).collect()))
    }
}
