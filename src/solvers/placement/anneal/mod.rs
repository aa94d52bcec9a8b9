//! Simulated annealing for a sum of excesses and costs, at millions of trials a second (after
//! Portal, Ritt, Borba and Buriol, 2016).
//!
//! A trial sends an item to another slot, and up to a few of that slot's items back. Nearly all
//! fail on the excesses or on the penalties for overfilled rooms, which `Packed` tells quickly; only
//! the rest meet the rules.
//!
//! Each round is longer than the last and starts from the best plan so far. It always has the same
//! workers and steps, so the result does not depend on how many cores run them.

mod packed;
mod trial;
mod worker;

use self::worker::{Style, Worker};
use super::Setting;
use super::cluster::Cluster;
use crate::model::{Makeup, Solution};
use crate::solvers::search::{Incumbent, side_by_side};

/// No style suits every cluster.
/// Two run in each round: the better of the last two, and the next of these.
const STYLES: [Style; 4] = [
    Style {
        heat: 0.003,
        homesickness: 0.0,
    },
    Style {
        heat: 0.3,
        homesickness: 2.0,
    },
    Style {
        heat: 0.1,
        homesickness: 0.0,
    },
    Style {
        heat: 1.0,
        homesickness: 0.0,
    },
];
/// The first round's trials for each item, and how much longer each further round is.
const FIRST_STEPS_PER_ITEM: u64 = 100;
const GROWTH: f64 = 1.4;
/// It ends after so many rounds in a row that found nothing better, though they gave each pair a
/// fair number of trials.
const PATIENCE: u32 = 6;
const FAIR_STEPS_PER_PAIR: u64 = 30;
/// With fewer pairs the exact search is quick, and better.
const LEAST_PAIRS: usize = 1000;

pub fn improve(setting: Setting, makeup: &Makeup, incumbent: &mut Incumbent) {
    let question = incumbent.question;
    let control = incumbent.control;
    if setting.placements.pair_count() < LEAST_PAIRS || setting.placements.slots.len() < 2 {
        return;
    }
    let mut steps = FIRST_STEPS_PER_ITEM * setting.placements.items.len() as u64;
    let mut idle_rounds = 0;
    let mut styles = [0, 1];
    while idle_rounds < PATIENCE && !incumbent.is_finished() {
        let Some(best) = incumbent.best() else { return };
        let work = |style: usize| -> Solution {
            let cluster = Cluster::new(setting, question, best);
            Worker::new(cluster, makeup, steps + style as u64).cool(
                STYLES[style],
                steps,
                &control.stop,
            )
        };
        let (first, second) = if control.threads > 1 {
            side_by_side(|| work(styles[0]), || work(styles[1]))
        } else {
            (work(styles[0]), work(styles[1]))
        };
        let second_wins = question.minimise.of(&second) < question.minimise.of(&first);
        if incumbent.offer(if second_wins { second } else { first }) {
            idle_rounds = 0;
        } else if steps >= FAIR_STEPS_PER_PAIR * setting.placements.pair_count() as u64 {
            idle_rounds += 1;
        }
        let champion = styles[usize::from(second_wins)];
        let next = (styles[1] + 1) % STYLES.len();
        styles = [
            champion,
            if next == champion {
                (next + 1) % STYLES.len()
            } else {
                next
            },
        ];
        steps = (steps as f64 * GROWTH) as u64;
    }
}
