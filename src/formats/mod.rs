//! Other people's file formats.

mod draft;
mod pisinger;
mod words;

pub use draft::Draft;

use anyhow::Result;

use crate::input::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum ImportFormat {
    /// Knapsack: `n capacity` and then `value weight` rows, or `n`, `id value weight` rows and the capacity
    Pisinger,
}

pub fn import(format: ImportFormat, source: &Source) -> Result<Draft> {
    match format {
        ImportFormat::Pisinger => pisinger::read(source),
    }
}
