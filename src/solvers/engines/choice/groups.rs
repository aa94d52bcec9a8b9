//! The groups of options to pick from.

use std::ops::Range;

use crate::model::{Element, Form};

/// The label of the option that takes nothing.
pub const NOTHING: Element = Element::from_raw_unchecked(u64::MAX);

/// What an option adds to a form.
#[inline]
pub fn coefficient(form: &Form, label: Element) -> i64 {
    if label == NOTHING {
        0
    } else {
        form.coefficient(label)
    }
}

/// An option: the index of an alternative, or `DEFAULT` for its group's first option.
pub type Pick = u32;
pub const DEFAULT: Pick = u32::MAX;

/// Normalised of labelled options, of which exactly one each is taken.
pub struct Groups {
    /// The options of groups that have no other.
    settled: Vec<Element>,
    defaults: Vec<Element>,
    alternatives: Vec<Element>,
    /// Where each group's alternatives start, and where the last group's end.
    starts: Vec<u32>,
}

impl Default for Groups {
    fn default() -> Self {
        Self {
            settled: Vec::new(),
            defaults: Vec::new(),
            alternatives: Vec::new(),
            starts: vec![0],
        }
    }
}

impl Groups {
    /// The options of each group, those without a choice too.
    pub fn each(&self) -> impl Iterator<Item = Vec<Element>> {
        let open = self.defaults.iter().zip(self.starts.windows(2));
        let open = open.map(|(&first, ends)| {
            [
                &[first],
                &self.alternatives[ends[0] as usize..ends[1] as usize],
            ]
            .concat()
        });
        self.settled.iter().map(|&only| vec![only]).chain(open)
    }

    /// Adds a group; false if it has no option, so that there is no choice at all.
    #[inline]
    pub fn push(&mut self, labels: impl IntoIterator<Item = Element>) -> bool {
        let mut labels = labels.into_iter();
        let Some(default) = labels.next() else {
            return false;
        };
        let start = self.alternatives.len();
        self.alternatives.extend(labels);
        if self.alternatives.len() > start {
            self.defaults.push(default);
            self.starts.push(self.alternatives.len() as u32);
        } else if default != NOTHING {
            self.settled.push(default);
        }
        true
    }

    pub fn settled(&self) -> impl Iterator<Item = Element> {
        self.settled.iter().copied()
    }

    /// Every label but `NOTHING`.
    pub fn labels(&self) -> impl Iterator<Item = Element> {
        let all = self
            .settled
            .iter()
            .chain(&self.defaults)
            .chain(&self.alternatives);
        all.copied().filter(|&label| label != NOTHING)
    }

    /// Each group's default and its alternatives.
    pub(super) fn labels_by_group(&self) -> impl Iterator<Item = (Element, &[Element])> {
        self.defaults
            .iter()
            .enumerate()
            .map(|(group, &default)| (default, &self.alternatives[self.alternatives(group)]))
    }

    pub(super) fn group_count(&self) -> usize {
        self.defaults.len()
    }

    pub(super) fn alternative_count(&self) -> usize {
        self.alternatives.len()
    }

    #[inline]
    pub(super) fn alternatives(&self, group: usize) -> Range<usize> {
        self.starts[group] as usize..self.starts[group + 1] as usize
    }

    #[inline]
    pub(super) fn options(&self, group: usize) -> impl Iterator<Item = Pick> + use<> {
        [DEFAULT]
            .into_iter()
            .chain(self.starts[group]..self.starts[group + 1])
    }

    #[inline]
    pub(super) fn label(&self, group: usize, pick: Pick) -> Element {
        *self
            .alternatives
            .get(pick as usize)
            .unwrap_or(&self.defaults[group])
    }

    /// The labels that one pick for each group comes to.
    pub(super) fn chosen(&self, picks: &[Pick]) -> Vec<Element> {
        let mut labels = self.settled.clone();
        let mut count = self.settled.len();
        labels.resize(count + picks.len(), NOTHING);
        // Without a branch, which would be mispredicted half the time.
        for (group, &pick) in picks.iter().enumerate() {
            labels[count] = self.label(group, pick);
            count += usize::from(labels[count] != NOTHING);
        }
        labels.truncate(count);
        labels
    }

    /// Only the options that `keep` accepts; none if that empties a group.
    pub(super) fn filtered(&self, keep: impl Fn(usize, Pick) -> bool) -> Option<Self> {
        let mut groups = Self {
            settled: self.settled.clone(),
            ..Self::default()
        };
        let keep = &keep;
        let kept = |group| {
            self.options(group)
                .filter(move |&pick| keep(group, pick))
                .map(move |pick| self.label(group, pick))
        };
        (0..self.group_count())
            .all(|group| groups.push(kept(group)))
            .then_some(groups)
    }
}
