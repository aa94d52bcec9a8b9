//! A part that has fallen into small independent blocks is a multiple-choice problem: one way to
//! fill each block. Its dynamic program is far quicker than branching.

use super::Structure;
use super::part::{Column, Part};
use crate::model::{Form, Limit};
use crate::search::Incumbent;
use crate::search::choice::{self, Menu, Model};

const MAX_WAYS: usize = 200;

/// Searches the part to the end; false if its blocks are too large for that.
pub fn solve<S: Structure>(part: &Part<S>, incumbent: &mut Incumbent) -> bool {
    let Some(blocks) = part.structure.blocks(MAX_WAYS) else { return false };
    let (mut menu, mut ways) = (Menu::default(), Vec::new());
    for block in blocks {
        if !menu.push(ways.len() as u32..(ways.len() + block.len()) as u32) {
            return true;
        }
        ways.extend(block);
    }
    let form = |column: &Column| Form::new(column.base, ways.iter().map(|way| column.sum(way)).collect());
    let (minimise, usage) = (form(&part.objective), part.usage.iter().map(form).collect::<Vec<_>>());
    let limits =
        usage.iter().zip(&incumbent.question.limits).map(|(form, limit)| Limit { form, max: limit.max }).collect();
    let read = |labels: Vec<u32>| part.solution(labels.iter().flat_map(|&way| ways[way as usize].iter().copied()));
    choice::solve_piece(menu, &Model { minimise: &minimise, limits }, i64::MAX, &read, incumbent);
    true
}
