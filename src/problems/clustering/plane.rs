//! Points with coordinates, and the distances between them.

use std::sync::Arc;

use anyhow::Result;

use crate::input::{Column, Record, Table};
use crate::model::{Decimal, Element, Form, Formula, Objective, Terms};
use crate::problems::common::fields::check_pair_count;
use crate::problems::common::places::Places;

pub struct Plane(Places);

impl Plane {
    pub fn read(rows: &Table) -> Result<Self> {
        check_pair_count(rows.len(), rows.len(), rows.at)?;
        let remedy = "give it `x` and `y`, or `lat` and `lon`, or add the matrix `distances`";
        Places::read(rows, "point", remedy).map(Self)
    }

    #[inline]
    fn distance(&self, from: usize, to: usize) -> Decimal {
        Decimal::rounded(
            self.0.length(from, &self.0, to),
            self.0.surface.scale().places(),
        )
    }

    /// Row by row.
    pub fn distances(&self) -> Vec<Decimal> {
        let points = || 0..self.0.len();
        points()
            .flat_map(|from| points().map(move |to| self.distance(from, to)))
            .collect()
    }

    /// The weighted distances, which are not listed.
    pub fn objective(
        self,
        weights: Vec<Decimal>,
        name: &str,
        instance: &Record,
    ) -> Result<Objective> {
        // The unit follows from a few figures: the finest step of each row, and about its sum.
        let (finest, count) = (self.0.surface.scale().decimal(1), self.0.len());
        let sums = (0..count).map(|from| {
            Decimal::rounded(
                (0..count)
                    .map(|to| self.0.length(from, &self.0, to))
                    .sum::<f64>()
                    + 1.0,
                0,
            )
        });
        let of_row =
            |(sum, &weight): (Decimal, &Decimal)| [finest.times(weight), sum.times(weight)];
        let figures: Vec<_> = sums.zip(&weights).flat_map(of_row).collect();
        let Column { scale, units } = Column::new(&figures, name, instance.at, instance.context)?;

        let coefficient = move |pair: Element| {
            let point = pair.index() / count;
            let Some(&weight) = weights.get(point) else {
                return 0;
            };
            let distance = self.distance(point, pair.index() % count);
            scale.round(if weight == Decimal::ONE {
                distance
            } else {
                distance.times(weight)
            })
        };
        let formula = Formula {
            variables: count * count,
            coefficient: Arc::new(coefficient),
            least: 0,
            most: units.iter().sum::<i64>() + (count * count) as i64,
        };
        Ok(Objective::minimising(
            scale,
            Form::of_terms(0, Terms::Formula(formula)),
        ))
    }
}
