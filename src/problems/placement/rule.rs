//! What each rule on placing items must say.

use index_vec::IndexVec;

use super::grouping::{Group, Grouping};
use super::leeway::{Breach, Leeway, RuleModel};
use super::pairs::Pair;
use super::site::Site;
use crate::model::{Item, Pins, Scale, Slot, Summand, Tracker};

/// A rule has one whole-number violation, which its `tracker` counts. That number checks a plan and
/// prices a move. `breaches` says the same in words, and shares no logic with it, so that it can
/// catch a fault in the count.
pub trait PlacementRule: Send + Sync {
    /// What a list of conflicting demands calls it.
    fn name(&self) -> String;

    /// Excused or not. The plan may give an item no slot, or several.
    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach>;

    /// Only for an export, or for a model that is small enough to prove on.
    fn add_rows(&self, site: &Site, model: &mut RuleModel);

    fn tracker<'a>(&'a self, site: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a>;

    /// Under a penalty, no violation is larger.
    fn most(&self, site: &Site) -> i64 {
        site.homes.len() as i64
    }

    /// Of its violation, where that is a load.
    fn scale(&self, _site: &Site) -> Scale {
        Scale::default()
    }

    /// About how many coefficients `add_rows` makes. Most rules put a pair in a row or two.
    fn model_size(&self, site: &Site) -> usize {
        2 * site.placements.pair_count()
    }

    /// The same violation as a sum of loads above a limit for each slot, if it is one. That is priced faster.
    fn as_excesses<'a>(&'a self, _site: &'a Site) -> Option<Vec<Summand<'a>>> {
        None
    }

    /// A proof, in words, that no plan obeys it.
    fn obstacle(&self, _site: &Site) -> Option<String> {
        None
    }

    /// Whether it rules out a pair by itself.
    fn bars(&self, _site: &Site, _pair: Pair) -> bool {
        false
    }

    /// Pins that say just the same, if there are few enough.
    fn pins(&self, _site: &Site) -> Option<Pins> {
        None
    }

    /// What it asks on the way to a plan, beyond the pairs that it bars.
    fn in_waves(&self) -> Option<WaveRule<'_>> {
        None
    }

    /// Whether it limits the change, as a budget does, and so does not bind a goal.
    fn is_a_cap(&self) -> bool {
        false
    }
}

/// The data of a rule that a rollout must heed.
#[derive(Clone, Copy)]
pub enum WaveRule<'a> {
    Spread(SpreadLimits<'a>),
    Together(&'a Grouping),
    Exclusive(&'a Grouping),
    /// Whether anything may arrive in each slot.
    Accepts(&'a IndexVec<Slot, bool>),
    /// The slot that each item is pinned to.
    Pinned(&'a IndexVec<Item, Option<Slot>>),
}

#[derive(Clone, Copy)]
pub struct SpreadLimits<'a> {
    pub grouping: &'a Grouping,
    pub most: &'a IndexVec<Group, usize>,
    pub least_domains: &'a IndexVec<Group, usize>,
}
