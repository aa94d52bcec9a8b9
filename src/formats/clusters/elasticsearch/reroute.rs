//! Waves as the bodies that `POST _cluster/reroute` takes.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::super::{doubled, without_a_slot};
use crate::input::Fault;
use crate::instance::{Instance, Transfer};
use crate::model::text::quoted;
use crate::report::json_line;
use crate::restructure::rollout::Wave;

#[derive(Serialize)]
struct Body<'a> {
    commands: Vec<Command<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Command<'a> {
    Move {
        index: &'a str,
        shard: u32,
        from_node: &'a str,
        to_node: &'a str,
    },
}

/// An index, and the number of a shard of it.
type ShardKey<'a> = (&'a str, u32);

pub struct Rerouter<'a> {
    instance: &'a Instance,
    /// Each shard with each node that has a copy.
    copies: FxHashSet<(ShardKey<'a>, &'a str)>,
}

fn split_item(id: &str) -> Option<ShardKey<'_>> {
    let (index, shard) = id.rsplit_once('/')?.0.rsplit_once('/')?;
    Some((index, shard.parse().ok()?))
}

impl<'a> Rerouter<'a> {
    pub fn new(
        instance: &'a Instance,
        homes: &[(&'a str, Option<&'a str>)],
    ) -> Result<Self, String> {
        if instance.copies().is_some_and(|it| !it.surplus.is_empty()) {
            return Err("a reroute cannot drop a `surplus` copy".to_owned());
        }
        let copy = |&(item, node): &(&'a str, Option<&'a str>)| {
            let shard = split_item(item)
                .ok_or_else(|| format!("item {} is not named as index/shard/copy", quoted(item)))?;
            Ok((shard, node.ok_or_else(|| without_a_slot(item))?))
        };
        Ok(Self {
            instance,
            copies: homes.iter().map(copy).collect::<Result<_, String>>()?,
        })
    }

    pub fn lines(mut self, waves: &[Wave<'a>]) -> Result<Vec<String>, Fault> {
        let mut lines = Vec::new();
        for wave in waves {
            let mut commands = Vec::new();
            let mut left = Vec::new();
            for change in &wave.changes {
                let item = change.group.unwrap_or_default();
                let [mut from_node, to_node] = change.slots().map(Option::unwrap_or_default);
                match (change.transfer, self.instance.elements().placements()) {
                    (Transfer::Nothing, _) => continue,
                    (
                        Transfer::Copy {
                            replaces: Some(slot),
                            ..
                        },
                        Some(placements),
                    ) => from_node = placements.slots.get(slot),
                    _ => {}
                }
                let key = split_item(item)
                    .filter(|&key| !to_node.is_empty() && self.copies.insert((key, to_node)));
                let key @ (index, shard) =
                    key.ok_or_else(|| doubled(self.instance, item, to_node))?;
                left.push((key, from_node));
                commands.push(Command::Move {
                    index,
                    shard,
                    from_node,
                    to_node,
                });
            }
            for copy in left {
                self.copies.remove(&copy);
            }
            if !commands.is_empty() {
                lines.push(json_line(&Body { commands }));
            }
        }
        Ok(lines)
    }
}
