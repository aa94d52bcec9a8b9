//! Where the items and the slots lie.

use anyhow::Result;

use crate::input::Table;
use crate::problems::common::places::Places;

/// Each is there only if all its rows have a position.
#[derive(Default)]
pub struct Geography {
    pub items: Option<Places>,
    pub slots: Option<Places>,
}

impl Geography {
    pub fn read(items: Option<&Table>, slots: Option<&Table>) -> Result<Self> {
        let places = |rows: Option<&Table>| rows.map_or(Ok(None), Places::if_given);
        let geography = Self {
            items: places(items)?,
            slots: places(slots)?,
        };
        if let (Some(items), Some(places), Some(rows)) = (&geography.items, &geography.slots, slots)
        {
            Self::check_surfaces(items, places, rows)?;
        }
        Ok(geography)
    }

    /// `rows` are those of the slots.
    pub fn check_surfaces(items: &Places, slots: &Places, rows: &Table) -> Result<()> {
        if items.surface != slots.surface && items.len() > 0 && slots.len() > 0 {
            let cause = format!(
                "the items have {}, and the slots have {}",
                items.surface.keys(),
                slots.surface.keys()
            );
            return Err(rows
                .at
                .fault(cause, "give both the same kind of coordinates"));
        }
        Ok(())
    }
}
