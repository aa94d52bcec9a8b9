//! Tiny awkward instances, solved by trying every solution.
//! Nothing here shares code with the product.

mod case;
mod clusters;
mod criteria;
mod dice;
mod frontier;
mod items;
mod models;
mod placements;
mod price;
mod solve;
mod stages;
mod trees;
mod why;

use case::Case;
use dice::Dice;

/// More seeds for a longer hunt: `SEEDS=2000 cargo test brute_force`.
fn seeds() -> u64 {
    std::env::var("SEEDS").map_or(96, |seeds| seeds.parse().unwrap())
}

fn for_each_case(invent: fn(&mut Dice) -> Case, test: fn(Case, &mut Dice)) {
    for seed in 0..seeds() {
        let dice = &mut Dice::new(seed);
        test(invent(dice).with_demands(dice), dice);
    }
}

macro_rules! problems {
    ($($name:ident: $invent:path),* $(,)?) => {$(
        mod $name {
            use super::*;

            #[test]
            fn solve_finds_the_nearest_and_then_the_cheapest() {
                for_each_case($invent, solve::nearest);
            }

            #[test]
            fn within_finds_the_cheapest_and_then_the_nearest() {
                for_each_case($invent, solve::within);
            }

            #[test]
            fn a_budget_of_min_buys_the_best_of_the_cheapest() {
                for_each_case($invent, price::least_budget);
            }

            #[test]
            fn a_price_gives_the_best_net_value_and_then_the_cheapest() {
                for_each_case($invent, price::priced);
            }

            #[test]
            fn the_general_engine_finds_the_same() {
                for_each_case($invent, solve::by_milp);
            }

            #[test]
            fn frontier_lists_every_efficient_point() {
                for_each_case($invent, frontier::efficient_points);
            }

            #[test]
            fn explain_finds_the_best_plan_that_decides_otherwise() {
                for_each_case($invent, why::explained);
            }

            #[test]
            fn alternatives_are_the_next_best_that_differ_enough() {
                for_each_case($invent, why::alternatives);
            }

            #[test]
            fn check_scores_any_plan() {
                for_each_case($invent, frontier::scored_plan);
            }

            #[test]
            fn several_resources_costs_or_objectives_are_all_heeded() {
                criteria::resources($invent);
                criteria::kinds_of_cost($invent);
                criteria::objectives($invent);
            }

            #[test]
            fn the_nearest_of_several_goals_counts() {
                criteria::goals($invent);
            }

            #[test]
            fn the_heuristic_claims_only_what_is_true() {
                for_each_case($invent, solve::heuristic);
            }
        }
    )*};
}

problems! {
    knapsack: items::knapsack,
    multiple_choice: items::multiple_choice,
    related_rows: items::related,
    assignment: placements::assignment,
    sized_assignment: placements::sized_assignment,
    depots: placements::depots,
    spanning_tree: trees::spanning,
    steiner_tree: trees::steiner,
    bin_packing: placements::bin_packing,
    load_balance: placements::load_balance,
    coloring: placements::coloring,
    clustering: placements::clustering,
    vertex_cover: items::vertex_cover,
    clique: items::clique,
    ranking: items::ranking,
    custom: items::custom,
}

/// Rollouts on machines are in `clusters`.
mod rollout_has_the_fewest_feasible_stages {
    use super::*;

    macro_rules! staged {
        ($($module:ident::$name:ident),*) => {$(
            #[test]
            fn $name() {
                for_each_case($module::$name, stages::rolled_out);
            }
        )*};
    }

    staged! {
        items::knapsack, items::multiple_choice, items::vertex_cover, items::clique, items::ranking,
        items::custom, trees::spanning, trees::steiner, placements::coloring, placements::clustering
    }
}
