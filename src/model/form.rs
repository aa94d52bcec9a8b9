//! Functions of a solution, in whole units. Value, change cost and distance are each one.
//!
//! Nearly all are linear.
//! The others are the largest of several figures, or measures of a placement.

use std::sync::Arc;

use index_vec::IndexVec;

use super::{Element, Formula, Implicit, Measure, Measured, Peak, Role, Solution, indices};

/// A new form is `Role::Auxiliary` until it is given a role.
#[derive(Clone, Debug)]
pub struct Form {
    role: Role,
    constant: i64,
    terms: Terms,
}

#[derive(Clone, Debug)]
pub enum Terms {
    /// A coefficient for each variable.
    Dense(IndexVec<Element, i64>),
    Implicit(Implicit),
    Formula(Formula),
    Peak(Peak),
    Measured(Measured),
    Worst(Vec<Form>),
}

impl Form {
    /// With a coefficient for each variable, in order.
    pub fn new(constant: i64, coefficients: Vec<i64>) -> Self {
        Self::of_terms(constant, Terms::Dense(coefficients.into()))
    }

    pub fn of_terms(constant: i64, terms: Terms) -> Self {
        Self {
            role: Role::Auxiliary,
            constant,
            terms,
        }
    }

    pub fn measured(measure: Arc<dyn Measure>) -> Self {
        Self::of_terms(0, Terms::Measured(Measured::new(measure)))
    }

    /// Coefficients of one variable add up.
    pub fn sparse(variables: usize, terms: impl IntoIterator<Item = (Element, i64)>) -> Self {
        let mut implicit = Implicit {
            variables,
            ..Implicit::default()
        };
        for (variable, coefficient) in terms {
            *implicit.exceptions.entry(variable).or_default() += coefficient;
        }
        Self::of_terms(0, Terms::Implicit(implicit))
    }

    /// The same linear form, with each coefficient written out.
    pub fn listed(&self) -> Self {
        let mut coefficients = vec![0; self.len()];
        for (variable, coefficient) in self.entries() {
            coefficients[variable.index()] = coefficient;
        }
        Self::new(self.constant, coefficients).in_role(self.role)
    }

    /// Adds up `prices` over the elements in which a solution differs from `origin`.
    pub fn change_from(origin: &Solution, mut prices: Vec<i64>) -> Self {
        let mut constant = 0;
        for element in origin.iter() {
            constant += prices[element.index()];
            prices[element.index()] *= -1;
        }
        Self::new(constant, prices)
    }

    pub fn in_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub fn role(&self) -> Role {
        self.role
    }

    pub fn plus(mut self, constant: i64) -> Self {
        self.constant += constant;
        self
    }

    /// The same form in a unit that is `factor` times finer.
    pub fn times(&self, factor: i64) -> Self {
        self.rescaled(
            move |number| number * factor,
            &|peak| peak.times(factor),
            &|measured| measured.times(factor),
        )
    }

    /// The same form in a unit that is `divisor` times coarser, rounded to nearest with halves away
    /// from zero.
    pub fn divided(&self, divisor: i64) -> Self {
        self.rescaled(
            move |number: i64| (number + number.signum() * (divisor / 2)) / divisor,
            &|peak| peak.divided(divisor),
            &|measured| measured.divided(divisor),
        )
    }

    fn rescaled(
        &self,
        of_number: impl Fn(i64) -> i64 + Copy + Send + Sync + 'static,
        of_peak: &dyn Fn(&Peak) -> Peak,
        of_measured: &dyn Fn(&Measured) -> Measured,
    ) -> Self {
        let terms = match &self.terms {
            Terms::Dense(coefficients) => {
                Terms::Dense(coefficients.iter().map(|&it| of_number(it)).collect())
            }
            Terms::Implicit(implicit) => Terms::Implicit(implicit.rescaled(&of_number)),
            Terms::Formula(formula) => Terms::Formula(formula.rescaled(of_number)),
            Terms::Peak(peak) => Terms::Peak(of_peak(peak)),
            Terms::Measured(measured) => Terms::Measured(of_measured(measured)),
            Terms::Worst(forms) => Terms::Worst(
                forms
                    .iter()
                    .map(|form| form.rescaled(of_number, of_peak, of_measured))
                    .collect(),
            ),
        };
        Self {
            role: self.role,
            constant: of_number(self.constant),
            terms,
        }
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn is_linear(&self) -> bool {
        matches!(
            self.terms,
            Terms::Dense(_) | Terms::Implicit(_) | Terms::Formula(_)
        )
    }

    pub fn as_peak(&self) -> Option<&Peak> {
        if let Terms::Peak(peak) = &self.terms {
            Some(peak)
        } else {
            None
        }
    }

    pub fn as_measured(&self) -> Option<&Measured> {
        if let Terms::Measured(measured) = &self.terms {
            Some(measured)
        } else {
            None
        }
    }

    /// The value alone, if this one has the penalties of rules too; else itself.
    pub fn without_penalties(&self) -> &Self {
        let plain = self
            .as_measured()
            .and_then(|it| it.measure.without_penalties());
        plain.unwrap_or(self)
    }

    /// About how many coefficients it adds to a program of so many variables; none if it has no
    /// linear model.
    pub fn model_size(&self, variables: usize) -> Option<usize> {
        let of_part = |part: &Self| match part.as_measured() {
            Some(measured) => measured.measure.model_size(),
            None => Some(if part.is_sparse() { 0 } else { variables }),
        };
        self.parts().iter().map(of_part).sum()
    }

    /// Whether it stores only the terms that it has, so that going through those is cheap.
    /// For what it means, see `role`.
    pub fn is_sparse(&self) -> bool {
        matches!(&self.terms, Terms::Implicit(implicit) if implicit.by_item.is_empty())
    }

    /// The forms of which this is the largest; itself if there are none.
    pub fn parts(&self) -> &[Self] {
        if let Terms::Worst(forms) = &self.terms {
            forms
        } else {
            std::slice::from_ref(self)
        }
    }

    /// The number of variables of a linear form.
    pub fn len(&self) -> usize {
        match &self.terms {
            Terms::Dense(coefficients) => coefficients.len(),
            Terms::Implicit(implicit) => implicit.variables,
            Terms::Formula(formula) => formula.variables,
            Terms::Peak(_) | Terms::Measured(_) | Terms::Worst(_) => 0,
        }
    }

    /// Gives elements that were added later the coefficient 0.
    pub fn extend_to(&mut self, count: usize) {
        match &mut self.terms {
            Terms::Dense(coefficients) => coefficients.resize(count, 0),
            Terms::Implicit(implicit) => implicit.variables = count,
            Terms::Formula(formula) => formula.variables = count,
            Terms::Peak(_) | Terms::Measured(_) | Terms::Worst(_) => {}
        }
    }

    /// Gives a new variable the coefficient 0. Unless the form is dense, no variable follows it.
    pub fn insert_variable(&mut self, variable: Element) {
        match &mut self.terms {
            Terms::Dense(coefficients) => coefficients.insert(variable, 0),
            _ => self.extend_to(self.len() + 1),
        }
    }

    pub fn constant(&self) -> i64 {
        self.constant
    }

    /// 0 if the form is not linear.
    #[inline]
    pub fn coefficient(&self, variable: Element) -> i64 {
        match &self.terms {
            Terms::Dense(coefficients) => coefficients[variable],
            Terms::Implicit(implicit) => implicit.coefficient(variable),
            Terms::Formula(formula) => (formula.coefficient)(variable),
            Terms::Peak(_) | Terms::Measured(_) | Terms::Worst(_) => 0,
        }
    }

    /// The coefficients that are not 0, by rising variable.
    pub fn entries(&self) -> Vec<(Element, i64)> {
        let mut entries: Vec<_> = match &self.terms {
            Terms::Implicit(sparse) if self.is_sparse() => sparse
                .exceptions
                .iter()
                .map(|(&variable, &value)| (variable, value))
                .collect(),
            _ => indices(self.len())
                .map(|variable| (variable, self.coefficient(variable)))
                .collect(),
        };
        entries.retain(|entry| entry.1 != 0);
        entries.sort_unstable();
        entries
    }

    pub fn of(&self, solution: &Solution) -> i64 {
        let terms = match &self.terms {
            Terms::Dense(coefficients) => {
                solution.iter().map(|variable| coefficients[variable]).sum()
            }
            // Constraints are many and short, and solutions long.
            Terms::Implicit(Implicit { exceptions, .. })
                if self.is_sparse() && exceptions.len() < solution.len() =>
            {
                exceptions
                    .iter()
                    .filter(|term| solution.contains(*term.0))
                    .map(|term| term.1)
                    .sum()
            }
            Terms::Implicit(implicit) => solution
                .iter()
                .map(|variable| implicit.coefficient(variable))
                .sum(),
            Terms::Formula(formula) => solution.iter().map(&*formula.coefficient).sum(),
            Terms::Peak(peak) => peak.of(solution),
            Terms::Measured(measured) => measured.of(solution),
            Terms::Worst(forms) => forms
                .iter()
                .map(|form| form.of(solution))
                .max()
                .unwrap_or(0),
        };
        self.constant + terms
    }

    /// Whether its value follows from the other's: it is a multiple of that, but for a constant.
    pub fn follows_from(&self, other: &Self) -> bool {
        let (Terms::Dense(own), Terms::Dense(others)) = (&self.terms, &other.terms) else {
            return false;
        };
        let mut pairs = own
            .iter()
            .zip(others)
            .map(|(&own, &other)| (i128::from(own), i128::from(other)));
        let Some((factor, divisor)) = pairs.clone().find(|(_, other)| *other != 0) else {
            return false;
        };
        own.len() == others.len() && pairs.all(|(own, other)| own * divisor == other * factor)
    }

    /// No solution has a higher value.
    pub fn ceiling(&self) -> i64 {
        let terms = match &self.terms {
            Terms::Dense(coefficients) => coefficients
                .iter()
                .map(|&coefficient| coefficient.max(0))
                .sum(),
            Terms::Implicit(implicit) => implicit.extreme(i64::max),
            Terms::Formula(formula) => formula.most,
            Terms::Peak(peak) => peak.highest_level_of(peak.sizes.iter().sum()),
            Terms::Measured(measured) => measured.ceiling(),
            Terms::Worst(forms) => forms.iter().map(Self::ceiling).max().unwrap_or(0),
        };
        self.constant + terms
    }

    /// No solution has a lower value.
    pub fn floor(&self) -> i64 {
        let terms = match &self.terms {
            Terms::Dense(coefficients) => coefficients
                .iter()
                .map(|&coefficient| coefficient.min(0))
                .sum(),
            Terms::Implicit(implicit) => implicit.extreme(i64::min),
            Terms::Formula(formula) => formula.least,
            Terms::Peak(peak) => peak.highest_level_of(0),
            Terms::Measured(measured) => measured.floor(),
            Terms::Worst(forms) => forms.iter().map(Self::floor).max().unwrap_or(0),
        };
        self.constant + terms
    }
}
