//! The trade-off curve, and the Pareto set.

use super::svg::{Svg, WIDTH};
use crate::instance::wording::{Quantity, which_is_better};
use crate::instance::{Instance, Proximity};
use crate::model::Decimal;
use crate::model::Sense;
use crate::report::{Curve, Pareto};
use crate::restructure::rollout::Wave;

const MAX_TICKS: i128 = 4;
const HEIGHT: f64 = 340.0;
const LEFT: f64 = 85.0;
const RIGHT: f64 = WIDTH - 30.0;
const TOP: f64 = 56.0;
const BOTTOM: f64 = HEIGHT - 50.0;

struct Axis<'a> {
    title: String,
    quantity: Quantity<'a>,
    is_whole: bool,
}

impl<'a> Axis<'a> {
    fn new(title: String, quantity: Quantity<'a>) -> Self {
        Self {
            title,
            quantity,
            is_whole: false,
        }
    }

    /// A few round numbers within a range: round in GiB, if they are shown so.
    fn ticks(&self, [low, high]: [Decimal; 2]) -> Vec<Decimal> {
        let low = low.billionths();
        let high = high.billionths();
        let one = Decimal::ONE.billionths();
        let unit = match self.quantity.is_in_bytes() {
            true => one << (10 * ((high - low) / one / MAX_TICKS).max(1).ilog(1024).min(5)),
            false if self.is_whole => one,
            false => 1,
        };
        let steps = (0..36).flat_map(|power| {
            [1, 2, 5].map(|digit| unit.saturating_mul(digit * 10_i128.pow(power)))
        });
        let step = steps
            .into_iter()
            .find(|step| (high - low) / step <= MAX_TICKS)
            .unwrap_or(unit);
        (-(-low).div_euclid(step)..=high.div_euclid(step))
            .map(|count| Decimal::from_billionths(count * step))
            .collect()
    }

    /// In full where rounding would make two alike.
    fn labels(&self, range: [Decimal; 2]) -> Vec<(Decimal, String)> {
        let ticks = self.ticks(range);
        let is_coarse = ticks
            .windows(2)
            .any(|pair| self.quantity.number(pair[0]) == self.quantity.number(pair[1]));
        ticks
            .into_iter()
            .map(|tick| {
                (
                    tick,
                    if is_coarse {
                        tick.to_string()
                    } else {
                        self.quantity.number(tick)
                    },
                )
            })
            .collect()
    }
}

fn value_axis<'a>(sense: Sense, quantity: Quantity<'a>) -> Axis<'a> {
    Axis::new(
        format!("{} ({})", quantity.name(), which_is_better(sense)),
        quantity,
    )
}

/// The ranges of the two axes.
struct Axes([[Decimal; 2]; 2]);

impl Axes {
    fn draw(svg: &mut Svg, figures: &[[Decimal; 2]], [across, up]: [Axis; 2]) -> Self {
        let range = |axis: usize| {
            let all = || figures.iter().map(|figures| figures[axis]);
            [all().min(), all().max()].map(Option::unwrap_or_default)
        };
        let axes = Self([range(0), range(1)]);
        for (tick, label) in up.labels(axes.0[1]) {
            svg.line("unused", [LEFT, axes.y(tick)], [RIGHT, axes.y(tick)]);
            svg.text("end", [LEFT - 8.0, axes.y(tick)], &label);
        }
        for (tick, label) in across.labels(axes.0[0]) {
            svg.line("axis", [axes.x(tick), BOTTOM], [axes.x(tick), BOTTOM + 5.0]);
            svg.text("middle", [axes.x(tick), BOTTOM + 16.0], &label);
        }
        svg.path("axis", [[[LEFT, TOP], [LEFT, BOTTOM], [RIGHT, BOTTOM]]]);
        svg.wrapped("start", [0.0, 8.0], WIDTH, &up.title);
        svg.text(
            "middle",
            [LEFT.midpoint(RIGHT), HEIGHT - 10.0],
            &across.title,
        );
        axes
    }

    fn share(&self, axis: usize, figure: Decimal) -> f64 {
        let [low, high] = self.0[axis];
        if low == high {
            0.5
        } else {
            (figure - low).to_f64() / (high - low).to_f64()
        }
    }

    fn x(&self, figure: Decimal) -> f64 {
        LEFT + self.share(0, figure) * (RIGHT - LEFT)
    }

    fn y(&self, figure: Decimal) -> f64 {
        BOTTOM - self.share(1, figure) * (BOTTOM - TOP)
    }
}

/// The first two objectives against each other.
pub fn scatter(Pareto { instance, set, .. }: &Pareto) -> String {
    let values: Vec<_> = set
        .points
        .iter()
        .map(|(solution, _)| instance.value(solution))
        .collect();
    let figures: Vec<_> = values
        .iter()
        .map(|value| [0, 1].map(|axis| value.numbers()[axis]))
        .collect();
    let mut svg = Svg::default();
    let value = Quantity::value(instance);
    let names = value.headings(&values[0]);
    let axes = Axes::draw(
        &mut svg,
        &figures,
        [0, 1].map(|axis| value_axis(instance.sense(), value.named(&names[axis]))),
    );
    for (&[across, up], value) in figures.iter().zip(&values) {
        svg.circle(
            "after",
            [axes.x(across), axes.y(up)],
            4.0,
            &value.to_string(),
        );
    }
    svg.finish(HEIGHT, "The Pareto set")
}

pub fn trade_off(curve: &Curve) -> String {
    let figures: Vec<_> = curve
        .points
        .iter()
        .map(|point| [point.cost, curve.height(point)])
        .collect();
    let mut svg = Svg::default();
    let quantity = curve.height_quantity();
    let name = quantity.name();
    let up = match curve.subject.proximity {
        Proximity::Value => value_axis(curve.subject.sense, quantity),
        Proximity::Distance => Axis {
            is_whole: true,
            ..Axis::new(format!("{name} (lower is better)"), quantity)
        },
    };
    let across = Axis::new(
        format!("{} of the changes", curve.cost().heading()),
        curve.cost(),
    );
    let axes = Axes::draw(&mut svg, &figures, [across, up]);
    let x = |cost| axes.x(cost);
    let y = |height| axes.y(height);
    let costs = axes.0[0];

    // A budget between two points buys only the cheaper one, so the curve is a staircase.
    let spots: Vec<_> = figures
        .iter()
        .map(|&[cost, height]| [x(cost), y(height)])
        .collect();
    svg.path(
        "curve",
        [spots
            .windows(2)
            .flat_map(|pair| [pair[0], [pair[1][0], pair[0][1]], pair[1]])],
    );
    for (&spot, [cost, height]) in spots.iter().zip(&figures).filter(|_| spots.len() <= 150) {
        svg.circle("after", spot, 3.0, &format!("cost {cost}, {name} {height}"));
    }
    if let Some(budget) = curve
        .subject
        .budget
        .filter(|budget| (costs[0]..=costs[1]).contains(budget))
    {
        svg.line("limit", [x(budget), TOP - 8.0], [x(budget), BOTTOM]);
        svg.text(
            "middle",
            [x(budget), TOP - 18.0],
            &format!("budget {}", curve.cost().amount(budget)),
        );
    }
    if let Some(knee) = curve.knee {
        let inward = if figures[0][1] < figures[knee][1] {
            18.0
        } else {
            -18.0
        };
        svg.circle("knee", spots[knee], 8.0, "the best trade");
        svg.text(
            "start",
            [spots[knee][0] + 10.0, spots[knee][1] + inward],
            "best trade",
        );
    }
    svg.finish(HEIGHT, "What each budget buys")
}

/// The value today, and after each wave.
pub fn waves(instance: &Instance, waves: &[Wave]) -> String {
    let values = [instance.first_value(&instance.current)]
        .into_iter()
        .chain(waves.iter().map(|wave| wave.value.numbers()[0]));
    let figures: Vec<_> = values
        .zip(0..)
        .map(|(value, wave)| [Decimal::whole(wave), value])
        .collect();
    let mut svg = Svg::default();
    let across = Axis {
        is_whole: true,
        ..Axis::new("waves done".to_owned(), Quantity::plain("waves", None))
    };
    let axes = Axes::draw(
        &mut svg,
        &figures,
        [
            across,
            value_axis(instance.sense(), Quantity::value(instance)),
        ],
    );
    let spots: Vec<_> = figures
        .iter()
        .map(|&[wave, value]| [axes.x(wave), axes.y(value)])
        .collect();
    svg.path("curve", [spots.iter().copied()]);
    for (&spot, [wave, value]) in spots.iter().zip(&figures).filter(|_| spots.len() <= 150) {
        svg.circle("after", spot, 3.0, &format!("after wave {wave}: {value}"));
    }
    svg.finish(HEIGHT, "The value after each wave")
}
