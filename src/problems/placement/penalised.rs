//! A value with the penalties of the rules that may be broken.

use std::sync::Arc;

use super::{PlacedRule, Site, running};
use crate::model::{
    Decimal, Element, Form, Item, Measure, Measured, MostMoved, Objective, Program, Role, Scale,
    Slot, Solution, Summand, Terms, Tracker,
};

/// There is a rule, and each has a penalty. None if the sum has more digits than can be held.
pub fn penalised(objective: &Objective, rules: &[PlacedRule]) -> Option<Objective> {
    let rate = |rule: &PlacedRule| rule.penalty().unwrap_or_default();
    let places_of =
        |rule: &PlacedRule| rule.scale().places() + Scale::exact_for(&[rate(rule)]).places();
    let places = rules
        .iter()
        .map(places_of)
        .fold(objective.scale.places(), u32::max);
    let Objective { loss, scale, .. } = objective;
    let most = |rule: &PlacedRule| {
        rate(rule).to_f64() * rule.scale().decimal(rule.limit().form.ceiling()).to_f64()
    };
    let own = scale
        .decimal(loss.ceiling().abs() + loss.floor().abs())
        .to_f64();
    let finest = Scale::finest_for(own + rules.iter().map(most).sum::<f64>())?;
    (places <= finest.places().min(Decimal::PLACES)).then_some(())?;

    let weighted = |rule: &PlacedRule| {
        let factor = Scale::of_places(places - rule.scale().places()).floor(rate(rule));
        Some(rule.limit().form.as_measured()?.times(factor))
    };
    let penalties = Measured::sum(rules.iter().filter_map(weighted).collect());
    let factor = 10_i64.pow(places - scale.places());
    // The solvers' own bounds on the value hold only in its own unit.
    let in_role = |form: Form| {
        if factor == 1 {
            form
        } else {
            form.in_role(Role::Auxiliary)
        }
    };
    let with_penalties = |part: &Form| {
        Form::measured(Arc::new(Penalised {
            plain: in_role(part.times(factor)),
            penalties: penalties.clone(),
            site: Arc::clone(rules[0].site()),
        }))
    };
    let loss = match loss.parts() {
        [only] => with_penalties(only),
        parts => Form::of_terms(0, Terms::Worst(parts.iter().map(with_penalties).collect())),
    };
    Some(Objective {
        sense: objective.sense,
        scale: Scale::of_places(places),
        loss: loss.in_role(Role::Penalised),
    })
}

struct Penalised {
    /// It has no parts, and no constant.
    plain: Form,
    penalties: Measured,
    site: Arc<Site>,
}

impl Measure for Penalised {
    fn of(&self, solution: &Solution) -> i64 {
        self.plain.of(solution) + self.penalties.of(solution)
    }

    fn floor(&self) -> i64 {
        self.plain.floor()
    }

    fn floor_near(&self, start: &Solution, most_moved: &MostMoved) -> i64 {
        let measured = self.plain.as_measured();
        measured.map_or(self.floor(), |it| it.floor_near(start, most_moved))
    }

    fn ceiling(&self) -> i64 {
        self.plain.ceiling() + self.penalties.ceiling()
    }

    fn pair(&self, variable: Element) -> Option<(Item, Slot)> {
        self.penalties.measure.pair(variable)
    }

    fn tracker(&self) -> Box<dyn Tracker + '_> {
        Box::new(Both([
            running(&self.plain, &self.site.placements),
            self.penalties.tracker(),
        ]))
    }

    fn model_size(&self) -> Option<usize> {
        self.plain
            .as_peak()
            .is_none_or(|it| it.has_whole_model())
            .then_some(())?;
        Some(
            self.plain.model_size(self.site.placements.pair_count())?
                + self.penalties.measure.model_size()?,
        )
    }

    fn model(&self, program: &mut Program) -> Vec<(u32, i64)> {
        let (mut terms, constant) = match self.plain.as_peak() {
            Some(peak) => (peak.whole_model(program), 0),
            None => program.minimised(&self.plain),
        };
        if constant != 0 {
            let one = program.add_column(1, true);
            program.columns[one as usize].lower = 1;
            terms.push((one, constant));
        }
        terms.extend(self.penalties.measure.model(program));
        terms
    }

    fn summands(&self) -> Option<Vec<(f64, Summand<'_>)>> {
        let own = match self.plain.terms() {
            Terms::Measured(measured) => measured.summands()?,
            Terms::Peak(peak) => vec![(1.0, Summand::Peak(peak))],
            _ => vec![(1.0, Summand::Linear(&self.plain))],
        };
        Some([own, self.penalties.summands()?].concat())
    }

    fn rounds_up(&self) -> bool {
        self.plain
            .as_measured()
            .is_some_and(|it| it.measure.rounds_up())
    }

    fn without_penalties(&self) -> Option<&Form> {
        Some(&self.plain)
    }
}

struct Both<'a>([Box<dyn Tracker + 'a>; 2]);

impl Tracker for Both<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        self.0.iter_mut().for_each(|it| it.put(item, slot, sign));
    }

    fn value(&self) -> i64 {
        self.0.iter().map(|it| it.value()).sum()
    }

    fn least(&self) -> i64 {
        self.0.iter().map(|it| it.least()).sum()
    }
}
