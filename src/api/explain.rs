//! Why the plan is as it is.

use std::fmt;

use serde::{Serialize, Serializer};

use super::error::{Error, guarded};
use super::session::Session;
use super::solve::Solved;
use super::{Inner, Instance, Options, Plan, Run};
use crate::linear;
use crate::report::why::Why;
use crate::restructure::explain::{self, PLAN_SHARE};

/// The result of [`explain`]. It serialises to the JSON of `restructure explain`, and displays as that
/// command's report.
pub struct Explanation<'a> {
    plan: Plan<'a>,
    answers: Answers,
}

enum Answers {
    Sets(explain::Explanation),
    Model(linear::explain::Explanation),
}

/// Finds the plan that [`solve`](crate::solve) does, and for each of `ids` the best plan that decides it
/// the other way. With no ids, it explains the plan's own changes. Then it tries more of each limit.
pub fn explain<'a>(
    instance: &'a Instance,
    ids: &[&str],
    options: &Options,
) -> Result<Explanation<'a>, Error> {
    guarded(|| {
        options.expect_fit_for("explain")?;
        let session = Session::new(options, instance);
        let control = session.control(options.cores());
        // A goal that is only reported would take time, and answer nothing.
        let plan = |needs_goal: bool| {
            let options = Options {
                no_goal: options.no_goal || !needs_goal,
                ..options.clone()
            };
            Plan::new(instance, &options, &session, PLAN_SHARE).map(|plan| (plan, options))
        };
        let (plan, answers) = match &instance.inner {
            Inner::Sets(own) => {
                let subjects = ids
                    .iter()
                    .map(|id| own.subject(id, &own.file_name))
                    .collect::<Result<Vec<_>, _>>()?;
                let (plan, options) =
                    plan(!own.goals.is_empty() || options.request(own)?.depends_on_goal(own))?;
                let Solved::Sets(_, outcome, ..) = &plan.solved else {
                    unreachable!("it is of this instance")
                };
                let answers = explain::explain(
                    own,
                    &options.request(own)?,
                    outcome,
                    &subjects,
                    options.all,
                    &control,
                );
                (plan, Answers::Sets(answers))
            }
            Inner::Model(own) => {
                let subjects = ids
                    .iter()
                    .map(|id| linear::explain::subject(own, id))
                    .collect::<Result<Vec<_>, _>>()?;
                let (plan, _) =
                    plan(own.goal.is_some() || options.model_request(own)?.depends_on_goal())?;
                let Solved::Model(_, outcome, _) = &plan.solved else {
                    unreachable!("it is of this instance")
                };
                let answers =
                    linear::explain::explain(own, outcome, &subjects, options.all, &control)?;
                (plan, Answers::Model(answers))
            }
        };
        Ok(Explanation { plan, answers })
    })
}

impl<'a> Explanation<'a> {
    /// The plan that is explained.
    pub fn plan(&self) -> &Plan<'a> {
        &self.plan
    }

    /// A sentence for each decision.
    pub fn sentences(&self) -> Vec<String> {
        self.why()
            .questions
            .into_iter()
            .map(|it| it.sentence)
            .collect()
    }

    fn why(&self) -> Why<'_> {
        match (&self.plan.solved, &self.answers) {
            (Solved::Sets(instance, outcome, ..), Answers::Sets(answers)) => {
                Why::of_sets(instance, outcome, answers)
            }
            (Solved::Model(instance, outcome, _), Answers::Model(answers)) => {
                Why::of_model(instance, outcome, answers)
            }
            _ => unreachable!("both are of one instance"),
        }
    }

    /// The plan's report, with the answers in it.
    pub(crate) fn run(&self) -> Run<'_> {
        self.plan.run_with(Some(self.why()))
    }

    pub(crate) fn table(&self) -> String {
        let run = self.plan.run();
        let (title, remarks) = match &run {
            Run::Sets(run) => (&run.instance.title, run.remarks()),
            Run::Model(run) => (&run.instance.title, run.remarks()),
        };
        self.why()
            .table(title.as_deref(), run.report().headline(), &remarks)
    }
}

impl Serialize for Explanation<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.why().result(&self.plan).serialize(serializer)
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        super::write_plain(&self.table(), out)
    }
}
