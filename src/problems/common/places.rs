//! Where rows lie, by `x` and `y` or by `lat` and `lon`, and the distances between them.

use anyhow::Result;

use super::fields::{LAT, LON, X, Y};
use crate::input::{Field, Table};
use crate::model::{Decimal, Scale};

/// The Earth's mean radius.
const RADIUS_IN_KM: f64 = 6371.0088;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Surface {
    Plane,
    Globe,
}

impl Surface {
    /// That distances are rounded to: a millionth, or a metre.
    pub fn scale(self) -> Scale {
        Scale::of_places(if self == Self::Plane { 6 } else { 3 })
    }

    /// A length in those units, rounded up. None if it is too long to hold.
    pub fn in_units(self, length: f64) -> Option<i64> {
        let units = (length * 10_f64.powi(self.scale().places() as i32)).ceil();
        (units < Scale::MAX_SUM as f64).then_some(units as i64)
    }

    pub fn keys(self) -> &'static str {
        if self == Self::Plane {
            "`x` and `y`"
        } else {
            "`lat` and `lon`"
        }
    }

    /// Of rows that have both, `x` and `y` count.
    fn of(rows: &Table) -> Self {
        let has = |fields: [&Field; 2]| fields.iter().all(|it| rows.has(it));
        if has([&LAT, &LON]) && !has([&X, &Y]) {
            Self::Globe
        } else {
            Self::Plane
        }
    }
}

#[derive(Clone)]
pub struct Places {
    pub surface: Surface,
    /// East and north.
    coordinates: Vec<[f64; 2]>,
    /// In space: on the plane, or on a ball of radius 1.
    points: Vec<[f64; 3]>,
}

impl Places {
    /// Every row needs a position. `noun` is what a row is.
    pub fn read(rows: &Table, noun: &str, remedy: &str) -> Result<Self> {
        let coordinates = coordinates(rows)?;
        if let Some(row) = coordinates.iter().position(Option::is_none) {
            return Err(rows
                .row(row)
                .fault(format!("this {noun} has no position"), remedy));
        }
        Ok(Self::new(
            Surface::of(rows),
            coordinates.into_iter().flatten().collect(),
        ))
    }

    /// None unless every row has a position.
    pub fn if_given(rows: &Table) -> Result<Option<Self>> {
        if !Self::are_given(rows) {
            return Ok(None);
        }
        let coordinates: Option<_> = coordinates(rows)?.into_iter().collect();
        Ok(coordinates.map(|it| Self::new(Surface::of(rows), it)))
    }

    /// Whether any row has a position.
    pub fn are_given(rows: &Table) -> bool {
        Surface::of(rows) == Surface::Globe || rows.has(&X) || rows.has(&Y)
    }

    fn new(surface: Surface, coordinates: Vec<[f64; 2]>) -> Self {
        let point =
            |&[east, north]: &[f64; 2]| match (surface, east.to_radians(), north.to_radians()) {
                (Surface::Plane, ..) => [east, north, 0.0],
                (_, lon, lat) => [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()],
            };
        Self {
            surface,
            points: coordinates.iter().map(point).collect(),
            coordinates,
        }
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// From one of these to one of `others`, which lie on the same surface. It is not rounded.
    #[inline]
    pub fn length(&self, from: usize, others: &Self, to: usize) -> f64 {
        let (from, to) = (self.points[from], others.points[to]);
        let straight = (0..3)
            .map(|axis| (from[axis] - to[axis]).powi(2))
            .sum::<f64>()
            .sqrt();
        self.along_the_surface(straight)
    }

    /// The same, in units of the surface's scale.
    #[inline]
    pub fn distance(&self, from: usize, others: &Self, to: usize) -> i64 {
        let units_in_one = if self.surface == Surface::Plane {
            1e6
        } else {
            1e3
        };
        (self.length(from, others, to) * units_in_one + 0.5) as i64
    }

    #[inline]
    fn along_the_surface(&self, straight: f64) -> f64 {
        match self.surface {
            Surface::Plane => straight,
            Surface::Globe => 2.0 * RADIUS_IN_KM * (straight / 2.0).min(1.0).asin(),
        }
    }

    /// No two of these and `others` are further apart.
    pub fn span(&self, others: &Self) -> f64 {
        let width = |axis: usize| {
            let all = || self.points.iter().chain(&others.points).map(|it| it[axis]);
            all()
                .reduce(f64::max)
                .zip(all().reduce(f64::min))
                .map_or(0.0, |(high, low)| high - low)
        };
        self.along_the_surface((0..3).map(|axis| width(axis).powi(2)).sum::<f64>().sqrt())
    }

    /// The centre of gravity of some of these, to the east and to the north.
    pub fn middle(&self, rows: &[usize]) -> [f64; 2] {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            rows.iter().map(|&it| self.points[it][axis]).sum::<f64>() / rows.len().max(1) as f64
        });
        match self.surface {
            Surface::Plane => [x, y],
            Surface::Globe => [y.atan2(x), z.atan2(x.hypot(y))].map(f64::to_degrees),
        }
    }

    /// These, then `others`, on a map. That of a globe is true to scale at their middle.
    pub fn on_a_map(&self, others: Option<&Self>) -> Vec<[f64; 2]> {
        let both = || [Some(self), others].into_iter().flatten();
        let coordinates = both().flat_map(|it| &it.coordinates).copied();
        if self.surface == Surface::Plane {
            return coordinates.collect();
        }
        let [x, y, z] = [0, 1, 2].map(|axis| {
            both()
                .flat_map(|it| &it.points)
                .map(|it| it[axis])
                .sum::<f64>()
        });
        let (middle, shrinking) = (y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).cos());
        coordinates
            .map(|[lon, lat]| {
                [
                    ((lon - middle + 180.0).rem_euclid(360.0) - 180.0) * shrinking,
                    lat,
                ]
            })
            .collect()
    }
}

fn coordinates(rows: &Table) -> Result<Vec<Option<[f64; 2]>>> {
    let [east, north] = match Surface::of(rows) {
        Surface::Plane => [rows.floats(&X)?, rows.floats(&Y)?],
        Surface::Globe => [degrees(rows, &LON, 360.0)?, degrees(rows, &LAT, 90.0)?],
    };
    Ok(east
        .into_iter()
        .zip(north)
        .map(|(east, north)| Some([east?, north?]))
        .collect())
}

fn degrees(rows: &Table, field: &Field, most: f64) -> Result<Vec<Option<f64>>> {
    let degrees = rows.floats(field)?;
    let mut cells = rows.cells(field).zip(&degrees);
    match cells.find_map(|(cell, it)| cell.filter(|_| it.is_some_and(|it| it.abs() > most))) {
        None => Ok(degrees),
        Some(cell) => Err(cell.fault(
            format!("`{}` is {}, which is not between -{most} and {most} degrees", field.name, cell.text()),
            "check that `lat` and `lon` are not exchanged; coordinates on a flat map go under `x` and `y`",
        )),
    }
}

/// Weights, in a form that is quick to multiply distances by.
pub struct Weighing {
    /// Of the products.
    pub scale: Scale,
    weights: Vec<i64>,
    /// Above 1 if the products have more places than their sum can hold.
    divisor: i128,
}

impl Weighing {
    /// Products are exact if `finest` allows that, and have the places of `coarsest` at least.
    /// None if the weights are too large to hold.
    pub fn new(
        weights: &[Decimal],
        surface: Surface,
        coarsest: Scale,
        finest: Scale,
    ) -> Option<Self> {
        let own = Scale::exact_for(weights).places();
        let of_distances = surface.scale().places();
        let places = (own + of_distances)
            .max(coarsest.places())
            .min(finest.places());
        let unit = Scale::of_places(own.max(places.saturating_sub(of_distances)));
        (unit.fitted_to(weights)? == unit).then(|| Self {
            scale: Scale::of_places(places),
            weights: weights.iter().map(|&it| unit.round(it)).collect(),
            divisor: 10_i128.pow(unit.places() + of_distances - places),
        })
    }

    /// A row's weight times a `Places::distance`.
    #[inline]
    pub fn of(&self, row: usize, distance: i64) -> i64 {
        match self.divisor {
            1 => self.weights[row] * distance,
            divisor => {
                ((i128::from(self.weights[row]) * i128::from(distance) + divisor / 2) / divisor)
                    as i64
            }
        }
    }

    pub fn is_exact(&self) -> bool {
        self.divisor == 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_east_is_half_as_long_at_sixty_north_and_the_date_line_is_no_edge() {
        let places = Places::new(
            Surface::Globe,
            vec![
                [10.0, 60.0],
                [10.0, 61.0],
                [11.0, 60.0],
                [179.5, 0.0],
                [-179.5, 0.0],
            ],
        );
        let metres = [(0, 1), (0, 2), (3, 4)].map(|(from, to)| places.distance(from, &places, to));
        assert_eq!(metres, [111_195, 55_597, 111_195]);
    }
}
