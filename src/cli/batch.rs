//! `restructure batch`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::{Result, anyhow, bail};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use walkdir::WalkDir;

use super::files::OutputFile;
use super::flags::{InstanceFlags, QuestionFlags, SearchFlags};
use super::{Exit, output, signals};
use crate::input::{self, Fault, Source};
use crate::report::batch::{self, Entry};
use crate::{Error, Instance, Options, instance, restructure};

#[derive(Args)]
#[command(mut_arg("time_limit", |limit| limit.help("Stop each file after this long; `none` for no limit")))]
pub struct Arguments {
    /// Instances, and folders to search for .json and .toml files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Take only every Nth file, from the Kth on, so that N runs share the work
    #[arg(long, value_name = "K/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Print one result a line, as JSON
    #[arg(long)]
    json: bool,
    /// Also write a JUnit report, for a CI server
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Report how long reading and solving took
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    question: QuestionFlags,
    #[command(flatten)]
    instance: InstanceFlags,
    #[command(flatten)]
    search: SearchFlags,
}

/// A file to solve. One that was merely found in a folder may turn out to be no instance.
struct Job {
    path: PathBuf,
    was_named: bool,
}

/// An entry with its line of JSON, or nothing for a file that was passed over; and the warnings.
type Done = (Option<(Entry, String)>, Vec<String>);

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let jobs = find_jobs(&arguments.paths)?;
    let inputs: Vec<_> = jobs
        .iter()
        .map(|job| job.path.clone())
        .chain(arguments.instance.files())
        .collect();
    let junit = arguments
        .junit
        .as_ref()
        .map(|path| OutputFile::new(path, &inputs))
        .transpose()?;
    let (first, step) = arguments.shard.unwrap_or((1, 1));
    let jobs: Vec<_> = jobs.into_iter().skip(first - 1).step_by(step).collect();

    let options = arguments
        .instance
        .options(&arguments.search, Instant::now(), signals::catch()?);
    let options = Options {
        stats: arguments.stats,
        ..arguments.question.apply(options)
    };
    let bar = ProgressBar::new(jobs.len() as u64)
        .with_style(ProgressStyle::with_template("{bar:50} {pos}/{len} files")?);
    let work = |job: &Job| {
        let done = run_job(job, arguments, &options);
        bar.inc(1);
        done
    };
    let mut entries = Vec::new();
    let mut written = Ok(());
    restructure::in_order(
        &jobs,
        options.cores(),
        work,
        |_, (entry, warnings): Done| {
            bar.suspend(|| {
                for warning in warnings.iter() {
                    output::warning(warning);
                }
                if let Some((entry, line)) = entry {
                    if arguments.json && written.is_ok() {
                        written = output::data(&(line + "\n"));
                    }
                    entries.push(entry);
                }
            });
        },
    );
    bar.finish_and_clear();
    if !arguments.json {
        written = output::page(&batch::summary(&entries, arguments.stats));
    }
    // After a hangup there is no terminal to print to, and the file is all that is left.
    if let Some(file) = junit {
        file.write(batch::junit(&entries, arguments.stats))?;
    }
    written?;
    Ok(if entries.iter().all(Entry::passed) {
        Exit::Success
    } else {
        Exit::Difference
    })
}

/// Paths keep the order given, and a folder's files are sorted by name.
fn find_jobs(paths: &[PathBuf]) -> Result<Vec<Job>> {
    let mut jobs = Vec::new();
    for path in paths {
        if !path.is_dir() {
            jobs.push(Job {
                path: path.clone(),
                was_named: true,
            });
            continue;
        }
        let is_instance = |path: &Path| {
            path.extension().is_some_and(|it| {
                ["json", "toml"]
                    .iter()
                    .any(|known| it.eq_ignore_ascii_case(known))
            })
        };
        let walk = WalkDir::new(path).sort_by_file_name().into_iter();
        let visible = walk.filter_entry(|entry| {
            entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
        });
        let found = visible.filter_map(|entry| match entry {
            Ok(entry) => Some(entry.into_path()).filter(|path| is_instance(path) && !path.is_dir()),
            // Reading it will fail again, and be reported in its turn.
            Err(error) => error.path().map(Path::to_owned),
        });
        let before = jobs.len();
        jobs.extend(found.map(|path| Job {
            path,
            was_named: false,
        }));
        if jobs.len() == before {
            return Err(Fault::new(
                path.display().to_string(),
                "the folder has no .json or .toml files",
                "check the path",
            )
            .into());
        }
    }
    Ok(jobs)
}

fn run_job(job: &Job, arguments: &Arguments, options: &Options) -> Done {
    let file = job.path.display().to_string();
    let started = Instant::now();
    let mut warnings = Vec::new();
    let solve = AssertUnwindSafe(|| {
        if options.cancel.0.load(Ordering::Relaxed) {
            bail!("{file}: the run was interrupted before this file");
        }
        let (source, solutions) = (Source::read(&job.path)?, arguments.instance.solutions(None));
        let instance = if job.was_named {
            Instance::of_source(source, &solutions)?
        } else {
            let document = input::parse(source)?;
            if instance::is_a_solution(&document) {
                warnings.push(format!(
                    "{file}: passed over, since it holds a solution and no instance"
                ));
                return Ok(None);
            }
            Instance::of_document(&document, &solutions)?
        };
        warnings.extend_from_slice(instance.warnings());
        // The cores go to the files.
        let options = Options {
            command_start: Some(started),
            threads: Some(1),
            ..options.clone()
        };
        let plan = crate::solve(&instance, &options).map_err(|error| match error {
            Error::Internal(_) => anyhow!("{file}: {error}"),
            _ => error.into(),
        })?;
        Ok(Some(Entry::solved(
            file.clone(),
            plan.run().compare(),
            &plan,
        )))
    });
    let result = catch_unwind(solve).unwrap_or_else(|_| {
        Err(anyhow!(
            "{file}: restructure failed on this file; please report it"
        ))
    });
    let mut entry = result.unwrap_or_else(|error| Some(Entry::failed(file, format!("{error:#}"))));
    if let Some((entry, _)) = &mut entry {
        entry.seconds = started.elapsed().as_secs_f64();
    }
    (entry, warnings)
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(first, step)| first.parse().ok().zip(step.parse().ok()));
    numbers
        .filter(|&(first, step)| (1..=step).contains(&first))
        .ok_or("write K/N with K from 1 to N, such as 2/8")
}
