//! Points with coordinates, and the straight lines between them.

use std::sync::Arc;

use anyhow::Result;

use crate::input::{Column, Record, Table};
use crate::model::{Decimal, Element, Form, Formula, Objective, Terms};
use crate::problems::common::fields::{X, Y, check_pair_count};

/// Of a distance.
const DECIMAL_PLACES: u32 = 6;

pub struct Plane(Vec<(f64, f64)>);

impl Plane {
    pub fn read(rows: &Table) -> Result<Self> {
        check_pair_count(rows.len(), rows.len(), rows.at)?;
        let spot = |(row, (x, y)): (usize, (Option<f64>, Option<f64>))| {
            x.zip(y).ok_or_else(|| {
                rows.row(row).fault(
                    "this point has no position",
                    "give it `x` and `y`, or add the matrix `distances`",
                )
            })
        };
        let coordinates = rows.floats(&X)?.into_iter().zip(rows.floats(&Y)?);
        Ok(Self(
            coordinates.enumerate().map(spot).collect::<Result<_>>()?,
        ))
    }

    #[inline]
    fn length(&self, from: usize, to: usize) -> f64 {
        (self.0[from].0 - self.0[to].0).hypot(self.0[from].1 - self.0[to].1)
    }

    /// Row by row.
    pub fn distances(&self) -> Vec<Decimal> {
        let points = || 0..self.0.len();
        let lengths = points().flat_map(|from| points().map(move |to| self.length(from, to)));
        lengths
            .map(|length| Decimal::rounded(length, DECIMAL_PLACES))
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
        let finest = Decimal::rounded(0.1_f64.powi(DECIMAL_PLACES as i32), DECIMAL_PLACES);
        let sums = self.0.iter().map(|from| {
            let length =
                |to: &(f64, f64)| ((from.0 - to.0).powi(2) + (from.1 - to.1).powi(2)).sqrt();
            Decimal::rounded(self.0.iter().map(length).sum::<f64>() + 1.0, 0)
        });
        let of_row =
            |(sum, &weight): (Decimal, &Decimal)| [finest.times(weight), sum.times(weight)];
        let figures: Vec<_> = sums.zip(&weights).flat_map(of_row).collect();
        let Column { scale, units } = Column::new(&figures, name, instance.at, instance.context)?;

        let count = self.0.len();
        let coefficient = move |pair: Element| {
            let point = pair.index() / count;
            let Some(&weight) = weights.get(point) else {
                return 0;
            };
            let distance =
                Decimal::rounded(self.length(point, pair.index() % count), DECIMAL_PLACES);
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
