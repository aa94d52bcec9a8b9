//! What a problem has to say about itself, in one small trait for each of those who ask.

use std::any::Any;

use anyhow::Result;

use super::graph::Graph;
use super::prices::Defaults;
use super::{Capacities, Elements};
use crate::input::{Field, Record};
use crate::model::{Decimal, Element, Name, Objective, Pins, Program, Solution};
use crate::problems::placement::PlacedRule;

/// What `--tolerance` says: figures for the resources that it names, or for all.
pub type Tolerance = [(Option<String>, Decimal)];

/// What becomes of a capacity in a resource. None is no limit.
pub type Widen<'a> = &'a dyn Fn(usize, Decimal) -> Option<Decimal>;

/// How a problem is read.
pub struct Kind {
    pub name: &'static str,
    /// A commented instance to start from.
    pub example: &'static str,
    /// The keys that it takes beside those of every instance.
    pub fields: &'static [Field],
    pub read: fn(&Record, Defaults) -> Result<Box<dyn Problem>>,
}

/// For reading and scoring solutions. The first three methods define the problem.
pub trait Problem: Modelled + Explained + Any + Send + Sync {
    fn elements(&self) -> &dyn Elements;

    fn objective(&self) -> &Objective;

    /// Every rule that a solution breaks, in the user's ids. Shares no code with any solver.
    fn violations(&self, solution: &Solution) -> Vec<String>;

    /// The resources, if its elements have sizes.
    fn capacities(&self) -> Option<&dyn Capacities> {
        None
    }

    /// The same problem with more room, to tell what its capacities are in the way of.
    fn with_capacities(&self, _widen: Widen) -> Option<Box<dyn Problem>> {
        None
    }

    /// Takes in what can be read only once today's solution is known, before any value is asked for.
    fn complete(
        &mut self,
        _instance: &Record,
        _current: &Solution,
        _tolerance: &Tolerance,
    ) -> Result<()> {
        Ok(())
    }

    /// The rules on placing items that the instance adds. Some of them depend on today's solution.
    fn placement_rules(&self, _instance: &Record, _current: &Solution) -> Result<Vec<PlacedRule>> {
        Ok(Vec::new())
    }

    /// Takes in an element that can be named but that no feasible solution holds.
    fn admit(&mut self, _name: Name) -> Option<Element> {
        None
    }
}

/// For `export` and the general engine.
pub trait Modelled {
    /// The rules as a mixed-integer program. Of several resources it has the first: the others join
    /// each question as limits, where a solver can put a price on them.
    fn model(&self) -> Program;

    /// About how many coefficients `model` has, known without building it.
    fn model_size(&self) -> usize;
}

/// For reports.
pub trait Explained {
    /// What people would call f.
    fn value_name(&self) -> &'static str {
        "total value"
    }

    /// Why no solution obeys the pins, where the data makes that plain.
    fn obstacle(&self, _pins: &Pins) -> Option<String> {
        None
    }

    /// What a solution that is the best by the objective still leaves to be wished for.
    fn shortcoming(&self, _best: &Solution) -> Option<String> {
        None
    }

    /// Where its items lie, for a map.
    fn positions(&self) -> Option<&[[f64; 2]]> {
        None
    }

    /// The graph that the problem is set on, for drawing.
    fn graph(&self) -> Option<&Graph> {
        None
    }
}
