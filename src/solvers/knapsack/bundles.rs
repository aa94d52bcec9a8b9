//! Folds rules on a few items into the options. Groups that such a rule ties together become one, whose
//! options are the bundles of items that obey it: for "a needs b", nothing, `b`, and `a` with `b`.

use rustc_hash::FxHashMap;

use crate::model::{Element, Form, Limit, Solution};
use crate::solvers::engines::choice::{Groups, NOTHING};

/// A rule that would give a group more options stays a limit.
const MOST_OPTIONS: usize = 512;

type Bundle = Vec<Element>;

/// Each bundle goes by its position, as an element of its own.
pub struct Bundles {
    bundles: Vec<Bundle>,
    /// Where each group's bundles end.
    ends: Vec<usize>,
}

impl Bundles {
    /// Also gives the limits that are not folded in, and that a solution could break.
    pub fn new<'a>(groups: &Groups, limits: Vec<Limit<'a>>) -> (Self, Vec<Limit<'a>>) {
        let as_bundle = |option: Element| Vec::from_iter((option != NOTHING).then_some(option));
        let mut groups: Vec<Vec<Bundle>> = groups
            .each()
            .map(|it| it.into_iter().map(as_bundle).collect())
            .collect();
        let mut group_of = FxHashMap::default();
        for (group, bundles) in groups.iter().enumerate() {
            group_of.extend(bundles.iter().flatten().map(|&item| (item, group)));
        }
        let mut left = Vec::new();
        for limit in limits.into_iter().filter(|it| it.form.ceiling() > it.max) {
            let items = limit
                .form
                .is_sparse()
                .then(|| limit.form.entries())
                .filter(|it| it.len() < MOST_OPTIONS);
            let mut tied: Vec<_> = items
                .iter()
                .flatten()
                .filter_map(|it| group_of.get(&it.0).copied())
                .collect();
            tied.sort_unstable();
            tied.dedup();
            let Some(joined) = joined(tied.iter().map(|&it| &groups[it][..]), limit)
                .filter(|it| !tied.is_empty() && !it.is_empty())
            else {
                left.push(limit);
                continue;
            };
            for group in &tied {
                std::mem::take(&mut groups[*group])
                    .into_iter()
                    .flatten()
                    .for_each(|item| _ = group_of.insert(item, tied[0]));
            }
            groups[tied[0]] = joined;
        }
        groups.retain(|it| !it.is_empty());
        let ends = groups.iter().scan(0, |end, it| {
            *end += it.len();
            Some(*end)
        });
        (
            Self {
                ends: ends.collect(),
                bundles: groups.into_iter().flatten().collect(),
            },
            left,
        )
    }

    pub fn groups(&self) -> Groups {
        let mut groups = Groups::default();
        for (start, &end) in [0]
            .into_iter()
            .chain(self.ends.iter().copied())
            .zip(&self.ends)
        {
            groups.push((start..end).map(|at| {
                if self.bundles[at].is_empty() {
                    NOTHING
                } else {
                    Element::new(at)
                }
            }));
        }
        groups
    }

    /// The same function, of the bundles.
    pub fn form(&self, form: &Form) -> Form {
        Form::new(
            form.constant(),
            self.bundles.iter().map(|it| sum(form, it)).collect(),
        )
        .in_role(form.role())
    }

    pub fn elements(&self, bundles: &Solution) -> Solution {
        bundles
            .iter()
            .flat_map(|it| self.bundles[it.index()].iter().copied())
            .collect()
    }
}

fn sum(form: &Form, bundle: &[Element]) -> i64 {
    bundle.iter().map(|&item| form.coefficient(item)).sum()
}

/// Every way to take one bundle of each group within the limit. None if there are too many.
fn joined<'g>(
    groups: impl Iterator<Item = &'g [Bundle]> + Clone,
    limit: Limit,
) -> Option<Vec<Bundle>> {
    let least = |group: &[Bundle]| {
        group
            .iter()
            .map(|it| sum(limit.form, it))
            .min()
            .unwrap_or(0)
    };
    let mut room = limit.room(limit.form.constant() + groups.clone().map(least).sum::<i64>());
    let mut ways = vec![(Bundle::new(), 0)];
    for group in groups {
        room += least(group);
        let sums: Vec<_> = group.iter().map(|it| sum(limit.form, it)).collect();
        let longer = ways.iter().flat_map(|(way, used)| {
            let fitting = group
                .iter()
                .zip(&sums)
                .filter(move |it| used + it.1 <= room);
            fitting.map(move |(bundle, own)| ([&way[..], bundle].concat(), used + own))
        });
        ways = Some(longer.take(MOST_OPTIONS + 1).collect::<Vec<_>>())
            .filter(|it| it.len() <= MOST_OPTIONS)?;
    }
    Some(ways.into_iter().map(|it| it.0).collect())
}
