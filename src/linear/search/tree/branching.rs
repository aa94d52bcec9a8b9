//! Which variable to branch on: reliability branching (Achterberg, Koch and Martin, 2005).

use super::relaxation::Relaxation;
use crate::linear::search::Problem;
use crate::linear::search::domain::{Domain, Tightening};

/// A variable is probed until it has been seen so often in each direction.
const RELIABLE: u32 = 3;
/// So many probes in a row that find nothing better end the choice.
const LOOKAHEAD: u32 = 6;
const PROBE_STEPS: usize = 24;

/// What a unit down, and a unit up, has added to the bound.
#[derive(Clone, Copy, Default)]
struct Record {
    sums: [f64; 2],
    counts: [u32; 2],
}

/// By the variables of the whole problem, so that it outlives a restart.
#[derive(Clone, Default)]
pub struct Pseudocosts {
    each: Vec<Record>,
    all: Record,
    probing_work: u64,
}

#[derive(Clone, Copy)]
pub struct Split {
    pub variable: u32,
    pub value: f64,
}

pub enum Choice {
    /// With what each side is likely to add to the bound.
    Branch(Split, [f64; 2]),
    /// The other side holds nothing under the cutoff.
    Forced(Tightening),
}

/// A node whose relaxation is solved.
pub struct Site<'a> {
    pub problem: &'a Problem,
    pub kept: &'a [u32],
    pub domain: &'a mut Domain,
    pub relaxation: &'a mut Relaxation,
    pub bound: f64,
    pub cutoff: f64,
}

impl Split {
    /// 0 is down, and 1 is up.
    pub fn side(self, side: usize) -> Tightening {
        match side {
            0 => (self.variable, f64::NEG_INFINITY, self.value.floor()),
            _ => (self.variable, self.value.floor() + 1.0, f64::INFINITY),
        }
    }

    pub fn distance(self, side: usize) -> f64 {
        (self.value - self.value.floor() - side as f64).abs()
    }
}

impl Pseudocosts {
    pub fn new(variables: usize) -> Self {
        Self {
            each: vec![Record::default(); variables],
            ..Self::default()
        }
    }

    /// Starts from those of another search, each counting as just reliable at most.
    pub fn adopt(&mut self, earlier: Self) {
        self.all = earlier.all;
        for (own, mut record) in self.each.iter_mut().zip(earlier.each) {
            for (sum, count) in record
                .sums
                .iter_mut()
                .zip(&mut record.counts)
                .filter(|it| *it.1 > RELIABLE)
            {
                *sum *= f64::from(RELIABLE) / f64::from(*count);
                *count = RELIABLE;
            }
            *own = record;
        }
    }

    pub fn learn(&mut self, variable: u32, side: usize, gain_a_unit: f64) {
        for record in [&mut self.each[variable as usize], &mut self.all] {
            record.sums[side] += gain_a_unit.max(0.0);
            record.counts[side] += 1;
        }
    }

    fn gains(&self, variable: u32, split: Split) -> [f64; 2] {
        [0, 1].map(|side| {
            let mut records = [&self.each[variable as usize], &self.all].into_iter();
            let known = records.find(|it| it.counts[side] > 0);
            split.distance(side)
                * known.map_or(1.0, |it| it.sums[side] / f64::from(it.counts[side]))
        })
    }

    /// Probing stops once it has had `allowance` of work in all.
    pub fn choose(&mut self, splits: &[Split], site: &mut Site, allowance: u64) -> Choice {
        let floor = 1e-4 * (self.all.sums[0] + self.all.sums[1])
            / f64::from(1 + self.all.counts[0] + self.all.counts[1])
            + 1e-12;
        let score = |gains: [f64; 2]| gains[0].max(floor) * gains[1].max(floor);
        let mut ranked: Vec<_> = splits
            .iter()
            .map(|&it| (it, self.gains(site.kept[it.variable as usize], it)))
            .collect();
        ranked.sort_by(|a, b| score(b.1).total_cmp(&score(a.1)));
        let mut best: Option<(Split, [f64; 2])> = None;
        let (mut idle, mut is_saved) = (0, false);
        for (split, mut gains) in ranked {
            let variable = site.kept[split.variable as usize];
            let is_reliable = self.each[variable as usize]
                .counts
                .iter()
                .all(|&it| it >= RELIABLE);
            if !is_reliable && self.probing_work < allowance {
                if !std::mem::replace(&mut is_saved, true) {
                    site.relaxation.save();
                }
                for side in [1, 0] {
                    let Some(gain) = self.probe(split.side(side), site) else {
                        return Choice::Forced(split.side(1 - side));
                    };
                    gains[side] = gain;
                    self.learn(variable, side, gain / split.distance(side));
                }
            }
            idle += 1;
            if best.is_none_or(|it| score(gains) > score(it.1)) {
                (best, idle) = (Some((split, gains)), 0);
            }
            if idle >= LOOKAHEAD {
                break;
            }
        }
        let (split, gains) = best.expect("there is a variable to branch on");
        Choice::Branch(split, gains)
    }

    fn probe(&mut self, side: Tightening, site: &mut Site) -> Option<f64> {
        let (mark, before) = (
            site.domain.mark(),
            site.domain.work + site.relaxation.work(),
        );
        site.domain.tighten(side);
        let estimate = match site.domain.propagate(&site.problem.milp) {
            true => site.relaxation.probe(
                site.problem,
                &site.domain.variables,
                site.cutoff,
                PROBE_STEPS,
            ),
            false => None,
        };
        site.domain.undo(mark);
        self.probing_work += site.domain.work + site.relaxation.work() - before;
        estimate.map(|it| (it - site.bound).max(0.0))
    }
}
