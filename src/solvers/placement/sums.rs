//! A question's linear forms, arranged so that a move is quick to price.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::holders::Holders;
use crate::model::{Element, Form, Item, Limit, Slot, Terms, Tracker, Travel};
use crate::problems::placement::{Copies, Placements};

/// A form with a coefficient for most pairs, or for slots in use: a cost, or a value.
pub struct Sum<'a> {
    pub constant: i64,
    pub max: Option<i64>,
    pub prices: Prices<'a>,
    /// What each slot adds while it is in use; empty if none adds anything.
    pub charges: IndexVec<Slot, i64>,
    pub prices_change: bool,
}

pub enum Prices<'a> {
    None,
    /// Each item's price away and at home. Travel comes on top of the first.
    ByItem(IndexVec<Item, [i64; 2]>, Option<&'a Travel>),
    /// Under `copies`: each item's price away, where another copy is today, and at home.
    ByCopy(IndexVec<Item, [i64; 3]>),
    /// The same for all items.
    OfAnyCopy([i64; 3]),
    ByPair(&'a Form),
}

impl<'a> Sum<'a> {
    pub fn new(
        form: &'a Form,
        max: Option<i64>,
        placements: &Placements,
        homes: &IndexVec<Item, Slot>,
        holders: Option<&Holders>,
    ) -> Self {
        let in_use = placements.slots_in_use();
        let mut charges: IndexVec<Slot, _> = in_use.map(|(_, it)| form.coefficient(it)).collect();
        if charges.iter().all(|&charge| charge == 0) {
            charges.clear();
        }
        Self {
            constant: form.constant(),
            max,
            prices: holders
                .and_then(|it| Prices::of_copies(form, placements, homes, it))
                .unwrap_or_else(|| Prices::new(form, placements, homes)),
            charges,
            prices_change: form.role().prices_change(),
        }
    }

    /// The number of items that are away from home. Under `copies`, it counts as `count_of_copies` does.
    pub fn of_moves(items: usize, has_copies: bool) -> Self {
        Self {
            constant: 0,
            max: None,
            prices: match has_copies {
                true => Prices::OfAnyCopy([Copies::TAKEOVERS_A_COPY, 1, 0]),
                false => Prices::ByItem(index_vec![[1, 0]; items], None),
            },
            charges: IndexVec::new(),
            prices_change: true,
        }
    }

    #[inline]
    pub fn charge(&self, slot: Slot) -> i64 {
        self.charges.get(slot).copied().unwrap_or(0)
    }

    /// The least that the slots in use can add. Keeping a slot open saves the cost of closing it.
    pub fn least_charges(&self) -> i64 {
        self.charges.iter().map(|&charge| charge.min(0)).sum()
    }

    pub fn prices_pairs(&self) -> bool {
        !matches!(self.prices, Prices::None)
    }

    /// By how much this value is above the limit; far below 0 without one.
    #[inline]
    pub fn excess(&self, value: i64) -> i64 {
        const VAST: i64 = 1 << 61;
        let excess = |max| value.saturating_sub(max).clamp(-VAST, VAST);
        self.max.map_or(-VAST, excess)
    }
}

impl<'a> Prices<'a> {
    pub fn of_copy(&self, item: Item) -> Option<[i64; 3]> {
        match self {
            Self::ByCopy(prices) => Some(prices[item]),
            Self::OfAnyCopy(prices) => Some(*prices),
            _ => None,
        }
    }

    /// What it adds if every item leaves home; none if that depends on where they go.
    pub fn of_moving_all(&self, items: usize) -> Option<i64> {
        match self {
            Self::ByItem(prices, _) => {
                Some(prices.iter().map(|[away, home]| (away - home).max(0)).sum())
            }
            Self::ByCopy(prices) => Some(
                prices
                    .iter()
                    .map(|[away, _, home]| (away - home).max(0))
                    .sum(),
            ),
            Self::OfAnyCopy([away, _, home]) => Some((away - home) * items as i64),
            Self::None | Self::ByPair(_) => None,
        }
    }

    /// None unless the form has one price for all of an item's slots of each kind.
    fn of_copies(
        form: &Form,
        placements: &Placements,
        homes: &IndexVec<Item, Slot>,
        holders: &Holders,
    ) -> Option<Self> {
        let Terms::Implicit(terms) = form.terms() else {
            return None;
        };
        (!form.is_sparse() && terms.travel.is_none()).then_some(())?;
        let mut prices: IndexVec<Item, _> = terms.by_item.iter().map(|&it| [it; 3]).collect();
        let mut unpriced: IndexVec<Item, _> = homes
            .iter_enumerated()
            .map(|(item, home)| holders.of(item).iter().filter(|&it| it != home).count())
            .collect();
        for (&pair, &price) in terms
            .exceptions
            .iter()
            .filter(|it| placements.is_allowed(*it.0))
        {
            let (item, slot) = placements.pair(pair);
            let [away, held, home] = &mut prices[item];
            if slot == homes[item] {
                *home = price;
            } else if holders.nearness(item, slot) > 0 && (*held == *away || *held == price) {
                (*held, unpriced[item]) = (
                    price,
                    unpriced[item].saturating_sub(usize::from(price != *away)),
                );
            } else {
                return None;
            }
        }
        let is_whole = prices
            .iter()
            .zip(unpriced)
            .all(|([away, held, _], left)| left == 0 || away == held);
        is_whole.then_some(Self::ByCopy(prices))
    }

    /// Looking a pair up in a large form misses the cache, so this avoids it where it can.
    fn new(form: &'a Form, placements: &Placements, homes: &IndexVec<Item, Slot>) -> Self {
        let Terms::Implicit(terms) = form.terms() else {
            return Self::ByPair(form);
        };
        let mut exceptions = terms
            .exceptions
            .iter()
            .filter(|it| placements.is_allowed(*it.0));
        if form.is_sparse() {
            return exceptions.next().map_or(Self::None, |_| Self::ByPair(form));
        }
        let mut prices: IndexVec<Item, _> = terms.by_item.iter().map(|&it| [it; 2]).collect();
        for (&pair, &price) in exceptions {
            let (item, slot) = placements.pair(pair);
            if homes[item] != slot {
                return Self::ByPair(form);
            }
            prices[item][1] = price;
        }
        Self::ByItem(prices, terms.travel.as_ref())
    }
}

/// The user's constraints as one more rule. They can be many, so they are reached from their pairs.
pub struct Constraints<'a> {
    placements: &'a Placements,
    /// For each pair, its rows and its coefficient in each.
    terms: FxHashMap<Element, Vec<(usize, i64)>>,
    /// Each row's value less its most, and the size of its mean coefficient.
    rows: Vec<(i64, i64)>,
    violation: i64,
}

impl<'a> Constraints<'a> {
    pub fn new(placements: &'a Placements, limits: &[Limit]) -> Self {
        let mut terms = FxHashMap::<_, Vec<_>>::default();
        let mut rows = Vec::new();
        for limit in limits {
            let entries = limit.form.entries();
            let size: i64 = entries.iter().map(|entry| entry.1.abs()).sum();
            let unit = (size / entries.len().max(1) as i64).max(1);
            for (pair, coefficient) in entries {
                terms
                    .entry(pair)
                    .or_default()
                    .push((rows.len(), coefficient));
            }
            rows.push((-limit.room(limit.form.constant()), unit));
        }
        Self {
            placements,
            terms,
            violation: rows.iter().copied().map(misplaced_items).sum(),
            rows,
        }
    }
}

/// About how many items a row has too many, and 0 only if it holds. Many rows can be added up.
fn misplaced_items((beyond, unit): (i64, i64)) -> i64 {
    ((beyond.max(0) + unit - 1) / unit).min(u32::MAX.into())
}

impl Tracker for Constraints<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        let pair = self.placements.element(item, slot);
        for &(row, coefficient) in pair
            .and_then(|it| self.terms.get(&it))
            .into_iter()
            .flatten()
        {
            self.violation -= misplaced_items(self.rows[row]);
            self.rows[row].0 += sign * coefficient;
            self.violation += misplaced_items(self.rows[row]);
        }
    }

    fn value(&self) -> i64 {
        self.violation
    }

    fn least(&self) -> i64 {
        0
    }

    /// A row that wants more can be mended by an item from anywhere.
    fn blames(&self, _: Item, _: Slot) -> bool {
        self.violation > 0
    }
}
