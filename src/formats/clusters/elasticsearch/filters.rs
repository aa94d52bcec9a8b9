//! Allocation filters and tier preferences: which nodes may have which shards.

use super::nodes::Known;
use super::settings::{Keys, values};

/// Whether a node passes all the filters under `prefix`. None if one goes by what no file tells.
pub fn admits(keys: &Keys, prefix: &str, node: &Known, all: &[Known]) -> Option<bool> {
    let tests = |kind: &str| -> Option<Vec<bool>> {
        let prefix = format!("{prefix}.routing.allocation.{kind}.");
        let own = keys
            .iter()
            .filter_map(|(key, list)| Some((key.strip_prefix(&prefix)?, list)));
        let wanted = own
            .filter(|it| it.0 != "_tier_preference")
            .flat_map(|(attribute, list)| values(list).map(move |it| (attribute, it)));
        wanted
            .map(|(attribute, pattern)| has(node, attribute, pattern))
            .collect()
    };
    let [required, included, excluded] = [tests("require")?, tests("include")?, tests("exclude")?];
    let passes = !required.contains(&false)
        && (included.is_empty() || included.contains(&true))
        && !excluded.contains(&true);

    // The first tier that has a node is the one.
    let preference = keys.get(&format!(
        "{prefix}.routing.allocation.include._tier_preference"
    ));
    let tier = preference
        .into_iter()
        .flat_map(|it| values(it))
        .find(|tier| all.iter().any(|it| it.is_in_tier(tier) == Some(true)));
    Some(passes && tier.is_none_or(|tier| node.is_in_tier(tier) != Some(false)))
}

fn has(node: &Known, attribute: &str, pattern: &str) -> Option<bool> {
    let fact = |name: &str| node.facts.get(name).map(|it| matches(pattern, it));
    match attribute {
        "_name" | "name" => Some(matches(pattern, &node.node.id)),
        "_tier" => node.is_in_tier(pattern),
        "_ip" | "_host_ip" | "_publish_ip" => fact("_ip"),
        "_host" => fact("_host").map(|it| it || fact("_ip") == Some(true)),
        // `_cat/nodes` prints the first letters of an id.
        "_id" => node
            .facts
            .get("_id")
            .map(|id| matches(pattern, id) || pattern.starts_with(id)),
        _ => node.has_attributes.then(|| fact(attribute) == Some(true)),
    }
}

/// `*` stands for any text.
fn matches(pattern: &str, text: &str) -> bool {
    let mut pieces = pattern.split('*');
    let Some(rest) = text.strip_prefix(pieces.next().unwrap_or_default()) else {
        return false;
    };
    let Some(last) = pieces.next_back() else {
        return rest.is_empty();
    };
    let rest = pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1));
    rest.is_some_and(|rest| rest.ends_with(last))
}

#[test]
fn a_star_stands_for_any_text() {
    let texts = ["hot", "hot-1", "shot", "hot-1-a", ""];
    let matching = |pattern| {
        texts
            .into_iter()
            .filter(|it| matches(pattern, it))
            .collect::<Vec<_>>()
    };
    assert_eq!(matching("hot"), ["hot"]);
    assert_eq!(matching("hot*"), ["hot", "hot-1", "hot-1-a"]);
    assert_eq!(matching("*hot"), ["hot", "shot"]);
    assert_eq!(matching("h*-*-a"), ["hot-1-a"]);
    assert_eq!(matching("*"), texts);
}
