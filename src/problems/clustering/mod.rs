//! Clustering around centres that are points themselves: the p-median problem.
//!
//! Each point is an item, and also the slot of the same number.

mod plane;

use anyhow::Result;

use self::plane::Plane;
use super::common::fields::{
    ADD_COST, DELETE_COST, ID, IS_CURRENT, IS_GOAL, LAT, LON, MOVE_COSTS, NAME, X, Y,
};
use super::common::graph;
use super::common::prices::{Defaults, Prices};
use super::common::{Elements, Explained, Kind, Modelled, Problem};
use super::placement::{Nouns, Placements};
use crate::input::{Aspect, Axis, Column, Field, Range, Record, Shape};
use crate::model::text::{counted, quoted};
use crate::model::{
    Decimal, Element, Item, Name, Objective, Program, Row, Sense, Slot, Solution, ones,
};

const WEIGHT: Field = Field::optional(
    "weight",
    Shape::Number(Range::NotNegative),
    "how much its distance counts",
)
.of(Aspect::Objective);
const POINTS: Field = Field::optional(
    "points",
    Shape::Rows(&[
        ID,
        WEIGHT,
        X,
        Y,
        LAT,
        LON,
        ADD_COST,
        DELETE_COST,
        IS_CURRENT,
        IS_GOAL,
        NAME,
    ]),
    "the points",
);
const DISTANCES: Field = Field::optional(
    "distances",
    Shape::Matrix(Range::NotNegative),
    "from the row's point to the column's centre",
)
.of(Aspect::Objective);
const CLUSTERS: Field = Field::required("clusters", Shape::Count, "the most centres");
/// Up to so many pairs are listed, which the exact search needs. More would take gigabytes.
pub const MAX_PAIRS: usize = 5_000_000;
/// In messages, between backticks.
const VALUES: &str = "weight` × `distance";
const NOUNS: Nouns = ("point", "centre");

pub const KIND: Kind = Kind {
    name: "clustering",
    example: include_str!("../../../instances/depots.toml"),
    fields: &[POINTS, DISTANCES, CLUSTERS, MOVE_COSTS],
    read: |instance, defaults| Ok(Box::new(Clustering::read(instance, defaults)?)),
};

pub struct Clustering {
    pub placements: Placements,
    pub clusters: usize,
    objective: Objective,
    positions: Option<Vec<[f64; 2]>>,
}

enum Distances {
    /// Row by row, and the positions of the pairs that are not allowed.
    Listed(Vec<Decimal>, Vec<usize>),
    Straight(Plane),
}

pub fn centre_at(point: Item) -> Slot {
    Slot::from_foreign(point)
}

pub fn point_at(centre: Slot) -> Item {
    Item::from_foreign(centre)
}

impl Clustering {
    fn read(instance: &Record, defaults: Defaults) -> Result<Self> {
        let rows = instance.rows_if_given(&POINTS)?;
        let listed = rows.as_ref().map(|rows| rows.ids(&ID)).transpose()?;
        let matrix = instance.square_matrix(
            &DISTANCES,
            Axis {
                noun: "point",
                ids: listed.as_ref(),
            },
        )?;
        let (points, distances) = match (matrix, listed, &rows) {
            (Some(mut matrix), listed, _) => (
                listed.or(matrix.ids[0].take()).unwrap_or_default(),
                Distances::Listed(matrix.cells, matrix.holes),
            ),
            (None, Some(points), Some(rows)) => match Plane::read(rows)? {
                plane if points.len().pow(2) > MAX_PAIRS => (points, Distances::Straight(plane)),
                plane => (points, Distances::Listed(plane.distances(), Vec::new())),
            },
            _ => {
                let remedy =
                    "add `points` with x and y or with lat and lon, or the matrix `distances`";
                return Err(instance.at.fault("the points are missing", remedy));
            }
        };
        let count = points.len();
        let weights = match &rows {
            Some(rows) => rows.decimals(&WEIGHT, |_| Decimal::ONE)?,
            None => Vec::new(),
        };
        let prices = Prices::read_if_given(rows.as_ref(), count, defaults)?;
        let (items, slots) = (points.clone().into(), points.into());
        let (placements, objective) = match distances {
            Distances::Straight(plane) => (
                Placements::implicit(items, slots, NOUNS, prices, instance)?,
                plane.objective(weights, VALUES, instance)?,
            ),
            Distances::Listed(mut cells, mut holes) => {
                for (row, weight) in cells.chunks_mut(count.max(1)).zip(weights) {
                    for distance in row.iter_mut().filter(|_| weight != Decimal::ONE) {
                        *distance = distance.times(weight);
                    }
                }
                // A dash on the diagonal is how people write that a point is no distance from itself.
                holes.retain(|hole| hole / count != hole % count);
                let placements = Placements::new(items, slots, NOUNS, prices)
                    .without(&holes, &mut [&mut cells])
                    .with_move_costs(instance)?;
                let values = Column::new(&cells, VALUES, instance.at, instance.context)?;
                (
                    placements,
                    Objective::new(Sense::Minimise, values.scale, values.units),
                )
            }
        };
        Ok(Self {
            placements,
            clusters: instance.need(&CLUSTERS)?.count()?,
            positions: rows
                .as_ref()
                .map(|rows| graph::positions(rows, count))
                .transpose()?
                .flatten(),
            objective,
        })
    }

    /// The pair that makes a point a centre.
    fn opening(&self, centre: Slot) -> Element {
        self.placements
            .element(point_at(centre), centre)
            .expect("the diagonal is always allowed")
    }

    /// Each point has one centre, and few enough are their own.
    pub fn unlinked_model(&self) -> Program {
        let mut program = self.placements.program(true);
        let openings = self
            .placements
            .slots
            .indices()
            .map(|centre| self.opening(centre));
        program
            .rows
            .push(Row::at_most(ones(openings), self.clusters as i64));
        program
    }

    /// Each pair of two points, with the opening of the centre that it needs.
    pub fn links(&self) -> impl Iterator<Item = (Element, Element)> {
        let links = self
            .placements
            .allowed()
            .map(|pair| (pair, self.opening(self.placements.slot_of(pair))));
        links.filter(|(pair, opening)| pair != opening)
    }
}

impl Problem for Clustering {
    fn elements(&self) -> &dyn Elements {
        &self.placements
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        let mut violations = self.placements.violations(solution, true);
        let mut centres: Vec<_> = self
            .placements
            .pairs_in(solution)
            .map(|(_, centre)| centre)
            .collect();
        centres.sort_unstable();
        centres.dedup();
        for &centre in centres
            .iter()
            .filter(|&&centre| !solution.contains(self.opening(centre)))
        {
            violations.push(format!(
                "{} is a centre, but not its own",
                quoted(self.placements.slots.get(centre))
            ));
        }
        if centres.len() > self.clusters {
            let count = counted(centres.len(), "centre");
            violations.push(format!(
                "there are {count}, and `clusters` is {}",
                self.clusters
            ));
        }
        violations
    }

    fn admit(&mut self, name: Name) -> Option<Element> {
        self.placements.admit(name, &mut self.objective)
    }
}

impl Modelled for Clustering {
    fn model(&self) -> Program {
        let mut program = self.unlinked_model();
        program.rows.extend(
            self.links()
                .map(|(pair, opening)| Row::implies(pair, opening)),
        );
        program
    }

    fn model_size(&self) -> usize {
        self.placements.program_size()
    }
}

impl Explained for Clustering {
    fn value_name(&self) -> &'static str {
        "total distance"
    }

    fn positions(&self) -> Option<&[[f64; 2]]> {
        self.positions.as_deref()
    }
}
