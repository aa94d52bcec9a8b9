//! Other people's file formats.

mod binpack;
mod clusters;
mod dimacs;
mod draft;
mod export;
mod gml;
mod init;
mod network;
mod orlib;
mod pisinger;
mod roadef;
mod stp;
mod tsplib;
mod words;

pub use clusters::{ClusterOptions, Emitter, Tool};
pub use draft::Draft;
pub use export::linear::export as export_model;
pub use export::{ExportFormat, export};
pub use init::init;

use anyhow::Result;
use clap::ValueEnum;

use crate::input::{Fault, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ImportFormat {
    /// A Kafka cluster, from `kafka-topics --describe`
    Kafka,
    /// An Elasticsearch or OpenSearch cluster, from `_cat/shards`
    #[value(alias = "opensearch")]
    Elasticsearch,
    /// Knapsack, from Pisinger's or Jooken's collection, or from kplib
    Pisinger,
    /// Assignment, from OR-Library: n and an n×n matrix of costs
    OrlibAssign,
    /// Generalized assignment, from OR-Library: costs, sizes and capacities
    OrlibGap,
    /// Clustering, from OR-Library's p-median files
    OrlibPmed,
    /// Bin packing, from OR-Library or BPPLIB
    OrlibBinpack,
    /// Steiner tree, from SteinLib or PACE 2018
    Stp,
    /// A spanning tree on the cities of a TSPLIB file
    Tsplib,
    /// A spanning tree on a network in GML
    Gml,
    /// A graph for coloring, clique or vertex-cover, from DIMACS or PACE 2019
    Dimacs,
    /// Load balancing, from the ROADEF/EURO 2012 challenge: a model, and --assignment
    Roadef,
}

/// What the file alone does not settle.
#[derive(Default)]
pub struct ImportOptions<'a> {
    pub problem: Option<&'a str>,
    /// Which of several problems, from 1.
    pub index: Option<usize>,
    pub neighbours: Option<usize>,
    pub maximise: bool,
    /// Today's solution, where the format keeps it in a file of its own.
    pub assignment: Option<&'a Source>,
    pub cluster: ClusterOptions<'a>,
}

impl ImportFormat {
    /// The problems that a file can become; the first is the default.
    fn problems(self) -> &'static [&'static str] {
        match self {
            Self::Pisinger => &["knapsack"],
            Self::Kafka | Self::Elasticsearch | Self::Roadef => &["load-balance"],
            Self::OrlibAssign | Self::OrlibGap => &["assignment"],
            Self::OrlibPmed => &["clustering"],
            Self::OrlibBinpack => &["bin-packing"],
            Self::Dimacs => &["coloring", "clique", "vertex-cover"],
            Self::Stp => &["steiner-tree", "spanning-tree"],
            Self::Tsplib | Self::Gml => &["spanning-tree"],
        }
    }

    /// The problem to make, after refusing any option that this format would ignore.
    fn check(self, options: &ImportOptions) -> Result<&'static str> {
        let name = self
            .to_possible_value()
            .map(|value| value.get_name().to_owned())
            .unwrap_or_default();
        let tool = match self {
            Self::Kafka => Some(Tool::Kafka),
            Self::Elasticsearch => Some(Tool::Elasticsearch),
            _ => None,
        };
        let of_clusters = options.cluster.foreign_flag(tool);
        for (flag, is_ignored) in [
            (of_clusters.unwrap_or_default(), of_clusters.is_some()),
            (
                "--assignment",
                options.assignment.is_some() && self != Self::Roadef,
            ),
            (
                "--index",
                options.index.is_some_and(|index| index > 1)
                    && !matches!(self, Self::OrlibGap | Self::OrlibBinpack),
            ),
            (
                "--neighbours",
                options.neighbours.is_some() && self != Self::Tsplib,
            ),
            (
                "--maximise",
                options.maximise && !matches!(self, Self::OrlibAssign | Self::OrlibGap),
            ),
        ] {
            if is_ignored {
                return Err(Fault::new(
                    flag,
                    format!("it has no meaning for the format {name}"),
                    "leave it out",
                )
                .into());
            }
        }
        let is_wanted = |problem: &&str| {
            options
                .problem
                .is_none_or(|wanted| wanted.eq_ignore_ascii_case(problem))
        };
        self.problems()
            .iter()
            .copied()
            .find(is_wanted)
            .ok_or_else(|| {
                let remedy = format!("choose from {}", self.problems().join(", "));
                Fault::new(
                    "--problem",
                    format!("a {name} file cannot become that problem"),
                    remedy,
                )
                .into()
            })
    }
}

pub fn import(format: ImportFormat, source: &Source, options: &ImportOptions) -> Result<Draft> {
    let problem = format.check(options)?;
    let draft = Draft::new(problem);
    match format {
        ImportFormat::Kafka => clusters::kafka::read(source, &options.cluster, draft),
        ImportFormat::Elasticsearch => {
            clusters::elasticsearch::read(source, &options.cluster, draft)
        }
        ImportFormat::Pisinger => pisinger::read(source, draft),
        ImportFormat::OrlibAssign => orlib::assignment(source, options, draft),
        ImportFormat::OrlibGap => orlib::generalized_assignment(source, options, draft),
        ImportFormat::OrlibPmed => orlib::p_median(source, draft),
        ImportFormat::OrlibBinpack => binpack::read(source, options, draft),
        ImportFormat::Dimacs => dimacs::read(source, options.problem.map(|_| problem)),
        ImportFormat::Stp => stp::read(source, draft),
        ImportFormat::Tsplib => tsplib::read(source, options.neighbours, draft),
        ImportFormat::Gml => gml::read(source, draft),
        ImportFormat::Roadef => {
            let missing = || {
                Fault::new(
                    &source.name,
                    "a model does not say where the processes are today",
                    "add --assignment FILE",
                )
            };
            roadef::read(source, options.assignment.ok_or_else(missing)?, draft)
        }
    }
}
