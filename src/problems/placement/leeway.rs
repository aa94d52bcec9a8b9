//! How far a rule may be broken: not at all, as far as it is today, or at a price.

use anyhow::Result;
use rustc_hash::FxHashMap;

use crate::input::{Field, Range, Record, Shape};
use crate::model::{Decimal, Program, Row, ones};

pub const STRENGTH: Field = Field::optional(
    "strength",
    Shape::Word(&["hard", "no-worse"]),
    "\"no-worse\" if what is broken today may stay so",
);
pub const PENALTY: Field = Field::optional(
    "penalty",
    Shape::Number(Range::NotNegative),
    "what each unit by which the rule is broken counts against the value",
);
pub const IN_ROLLOUT: Field = Field::optional(
    "in_rollout",
    Shape::Flag,
    "false if the rule only shapes the plan, and a rollout need not heed it",
);

/// One place where a rule can be broken, such as a group in a domain. Each rule numbers its own.
pub type Account = (usize, usize);

pub struct Breach {
    pub account: Account,
    /// In the rule's unit.
    pub size: i64,
    /// In the user's ids.
    pub words: String,
}

impl Breach {
    /// For a rule that is never excused.
    pub fn plain(words: String) -> Self {
        Self {
            account: (0, 0),
            size: 1,
            words,
        }
    }
}

/// By default there is none.
#[derive(Default)]
pub struct Leeway {
    is_no_worse: bool,
    /// The size of each breach that may stay.
    excused: FxHashMap<Account, i64>,
    pub penalty: Option<Decimal>,
    pub binds_only_the_plan: bool,
}

impl Leeway {
    pub fn read(rule: &Record) -> Result<Self> {
        if let Some(strength) = rule.get(&STRENGTH).filter(|_| rule.get(&PENALTY).is_some()) {
            return Err(strength.fault(
                "a rule with a `penalty` may be broken freely, and so has no `strength`",
                "keep one of the two, or write the rule twice to have both",
            ));
        }
        let in_rollout = rule.get(&IN_ROLLOUT).map(|it| it.flag()).transpose()?;
        let penalty = rule.number(&PENALTY)?;
        Ok(Self {
            is_no_worse: rule.word(&STRENGTH)? == "no-worse",
            excused: FxHashMap::default(),
            binds_only_the_plan: in_rollout == Some(false) || penalty.is_some(),
            penalty,
        })
    }

    /// Under "no-worse", lets today's breaches stay.
    pub fn excuse(&mut self, today: impl FnOnce() -> Vec<Breach>) {
        if self.is_no_worse {
            self.excused = today().iter().map(|it| (it.account, it.size)).collect();
        }
    }

    /// Whether every breach is one too many.
    pub fn is_none(&self) -> bool {
        self.excused.is_empty() && self.penalty.is_none()
    }

    #[inline]
    pub fn excused(&self, account: Account) -> i64 {
        match self.excused.is_empty() {
            true => 0,
            false => self.excused.get(&account).copied().unwrap_or(0),
        }
    }

    /// The part of a breach that is not excused. A size below 0 is room to spare.
    #[inline]
    pub fn counted(&self, account: Account, size: i64) -> i64 {
        if size > 0 {
            (size - self.excused(account)).max(0)
        } else {
            0
        }
    }
}

/// A program while a rule is added to it.
pub struct RuleModel<'a> {
    /// For rows that only define a column, and so never bend.
    pub program: &'a mut Program,
    pub leeway: &'a Leeway,
    /// Under a penalty, the terms that add up to the violation.
    pub slacks: Vec<(u32, i64)>,
}

impl RuleModel<'_> {
    /// Adds rows of one side each. What they fall short by, each by no more than `most`, adds up to
    /// the account's breach.
    pub fn bend(&mut self, account: Account, most: i64, rows: impl IntoIterator<Item = Row>) {
        self.bend_at_a_weight(account, most, 1, rows);
    }

    /// The same, where under a penalty each unit of a shortfall counts `weight`.
    pub fn bend_at_a_weight(
        &mut self,
        account: Account,
        most: i64,
        weight: i64,
        rows: impl IntoIterator<Item = Row>,
    ) {
        let excused = self.leeway.excused(account);
        if excused == 0 && self.leeway.penalty.is_none() {
            return self.program.rows.extend(rows.into_iter().map(Row::reduced));
        }
        let mut slacks = Vec::new();
        for mut row in rows {
            let slack = self.program.add_column(most, true);
            row.terms
                .push((slack, if row.upper.is_some() { -1 } else { 1 }));
            self.program.rows.push(row);
            slacks.push(slack);
        }
        match self.leeway.penalty {
            Some(_) => self
                .slacks
                .extend(slacks.into_iter().map(|slack| (slack, weight))),
            None => self.program.rows.push(Row::at_most(ones(slacks), excused)),
        }
    }
}
