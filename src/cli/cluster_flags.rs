//! The flags of `import kafka` and `import elasticsearch`.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use crate::api::figures;
use crate::formats::ClusterOptions;
use crate::input::Source;
use crate::model::{Decimal, bytes};

const BOTH: &str = "For kafka and elasticsearch";
const KAFKA: &str = "For kafka";
const ELASTICSEARCH: &str = "For elasticsearch";

#[derive(Args)]
pub struct ClusterFlags {
    /// The brokers or nodes to empty
    #[arg(long, value_name = "NODE,…", value_delimiter = ',', help_heading = BOTH)]
    drain: Vec<String>,

    /// How far from its share a node's load may be, or one for each resource, as in
    /// `bytes=2%,leaders=10%` [default: 5%]
    #[arg(long, value_name = "PERCENT", allow_hyphen_values = true, help_heading = BOTH)]
    tolerance: Option<String>,

    /// Let rules that are broken today stay so; with --drain, do nothing but drain
    #[arg(long, help_heading = BOTH)]
    no_repair: bool,

    /// The output of `kafka-log-dirs --describe`, for the sizes
    #[arg(long, value_name = "FILE", help_heading = KAFKA)]
    log_dirs: Option<PathBuf>,

    /// All brokers, with their racks if any (`1:a,2:b,3:a`), or a file with the output of
    /// `kafka-broker-api-versions`
    #[arg(long, value_name = "LIST", help_heading = KAFKA)]
    brokers: Option<String>,

    /// Move and balance only the topics that match
    #[arg(long, value_name = "REGEX", help_heading = KAFKA)]
    topics: Option<String>,

    /// Give each partition of those topics so many replicas
    #[arg(long, value_name = "N", help_heading = KAFKA)]
    replication_factor: Option<NonZeroU16>,

    /// The size of each broker's disk, such as `8tb`
    #[arg(long, value_name = "BYTES", value_parser = disk, help_heading = KAFKA)]
    capacity: Option<u64>,

    /// The output of `_cat/allocation`, for the disks and the empty nodes
    #[arg(long, value_name = "FILE", help_heading = ELASTICSEARCH)]
    allocation: Option<PathBuf>,

    /// The output of `_cat/nodeattrs`, for the zones
    #[arg(long, value_name = "FILE", help_heading = ELASTICSEARCH)]
    nodeattrs: Option<PathBuf>,

    /// The output of `_cat/nodes`, for the roles
    #[arg(long, value_name = "FILE", help_heading = ELASTICSEARCH)]
    nodes: Option<PathBuf>,

    /// The output of `_cluster/settings` or of `_settings`, for what the cluster would refuse; repeatable
    #[arg(long, value_name = "FILE", help_heading = ELASTICSEARCH)]
    settings: Vec<PathBuf>,

    /// Move and balance only the indices that match
    #[arg(long, value_name = "REGEX", help_heading = ELASTICSEARCH)]
    indices: Option<String>,

    /// The attribute of the nodes that holds their zone
    #[arg(long, value_name = "NAME", help_heading = ELASTICSEARCH)]
    zone_attribute: Option<String>,

    /// Empty nodes that are to take shards, though no file shows their roles
    #[arg(long, value_name = "NODE,…", value_delimiter = ',', help_heading = ELASTICSEARCH)]
    fill: Vec<String>,
}

impl ClusterFlags {
    pub fn options(&self) -> Result<ClusterOptions<'_>> {
        let read = |path: &Option<PathBuf>| path.as_deref().map(Source::read).transpose();
        Ok(ClusterOptions {
            drain: &self.drain,
            tolerance: self
                .tolerance
                .as_deref()
                .map(figures::tolerance)
                .transpose()?,
            no_repair: self.no_repair,
            log_dirs: read(&self.log_dirs)?,
            brokers: self.brokers.as_deref().map(list_or_file).transpose()?,
            topics: self.topics.as_deref(),
            replication_factor: self.replication_factor.map(|it| it.get().into()),
            capacity: self.capacity,
            allocation: read(&self.allocation)?,
            nodeattrs: read(&self.nodeattrs)?,
            nodes: read(&self.nodes)?,
            settings: self
                .settings
                .iter()
                .map(|it| Source::read(it))
                .collect::<Result<_, _>>()?,
            indices: self.indices.as_deref(),
            zone_attribute: self.zone_attribute.as_deref(),
            fill: &self.fill,
        })
    }
}

fn disk(text: &str) -> Result<u64, &'static str> {
    let size = bytes::parse(text).or(figures::not_negative(text));
    let size = size.and_then(|it| u64::try_from(it.billionths() / Decimal::ONE.billionths()).ok());
    size.filter(|&it| it > 0)
        .ok_or("write a size such as 8tb or 500gb")
}

/// A list starts with a broker's number.
fn list_or_file(text: &str) -> Result<Source> {
    let path = Path::new(text);
    let is_a_list = text
        .trim_start()
        .starts_with(|it: char| it.is_ascii_digit())
        || text.contains("(id:");
    if path.exists() || !is_a_list {
        return Ok(Source::read(path)?);
    }
    Ok(Source::of_text("--brokers", text.to_owned()))
}
