//! Output files: checked before the long run, never an input, and written whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use tempfile::NamedTempFile;

use crate::Instance;
use crate::input::Fault;
use crate::report::Report;

/// The reports that a command writes beside what it prints.
#[derive(Args, Default)]
pub struct ReportFlags {
    /// Also write a report to send on, as one page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write a new workbook: a summary, and your own rows beside each one's decision
    #[arg(long, value_name = "FILE")]
    pub xlsx: Option<PathBuf>,
}

pub struct ReportFiles {
    html: Option<OutputFile>,
    xlsx: Option<OutputFile>,
}

impl ReportFlags {
    /// For a command that reads this instance.
    pub fn open(&self, instance: &Instance) -> Result<ReportFiles> {
        let open = |path: &Option<PathBuf>| {
            path.as_deref()
                .map(|it| OutputFile::new(it, instance.files()))
                .transpose()
        };
        let files = ReportFiles {
            html: open(&self.html)?,
            xlsx: open(&self.xlsx)?,
        };
        if let Some((html, _)) = files
            .html
            .as_ref()
            .zip(files.xlsx.as_ref())
            .filter(|it| it.0.path == it.1.path)
        {
            return Err(Fault::new(
                &html.name,
                "--html and --xlsx both name this file",
                "give each its own",
            )
            .into());
        }
        Ok(files)
    }
}

impl ReportFiles {
    /// They are written even if printing has failed: after a hangup, they are all that is left.
    pub fn write(&self, report: &dyn Report) -> Result<()> {
        if let Some(file) = &self.html {
            file.write(report.html())?;
        }
        if let Some(file) = &self.xlsx {
            let refuse = |error| {
                Fault::new(
                    &file.name,
                    format!("cannot be written as a workbook: {error}"),
                    "use --csv --whole",
                )
            };
            file.write(report.book().to_xlsx().map_err(refuse)?)?;
        }
        Ok(())
    }
}

pub struct OutputFile {
    name: String,
    /// With links followed, so that the file behind one is what gets replaced.
    path: PathBuf,
}

impl OutputFile {
    pub fn new(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        let file = Self {
            name: path.display().to_string(),
            path: path.canonicalize().unwrap_or(path.to_owned()),
        };
        let refuse = |cause, remedy| Err(Fault::new(&file.name, cause, remedy).into());
        if path == Path::new("-") || path.is_dir() {
            return refuse(
                "this is no name for a file",
                "give the path of a file to write",
            );
        }
        if inputs
            .iter()
            .any(|input| input.canonicalize().is_ok_and(|input| input == file.path))
        {
            return refuse(
                "this file is an input, and would be overwritten",
                "choose another name",
            );
        }
        if !file.is_a_device() {
            file.draft().map_err(|error| file.unwritable(&error))?;
        }
        Ok(file)
    }

    pub fn write(&self, text: impl AsRef<[u8]>) -> Result<()> {
        let replace = || {
            let mut draft = self.draft()?;
            draft.write_all(text.as_ref())?;
            if let Ok(old) = self.path.metadata() {
                draft.as_file().set_permissions(old.permissions())?;
            }
            draft.as_file().sync_all()?;
            draft
                .persist(&self.path)
                .map(drop)
                .map_err(|error| error.error)
        };
        let result = if self.is_a_device() {
            fs::write(&self.path, &text)
        } else {
            replace()
        };
        Ok(result.map_err(|error| self.unwritable(&error))?)
    }

    fn is_a_device(&self) -> bool {
        self.path
            .metadata()
            .is_ok_and(|metadata| !metadata.is_file())
    }

    /// A new file beside the target, with the permissions of any other new file.
    fn draft(&self) -> io::Result<NamedTempFile> {
        let folder = self
            .path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        tempfile::Builder::new()
            .prefix(".restructure")
            .make_in(folder, |path| fs::File::create_new(path))
    }

    fn unwritable(&self, error: &io::Error) -> Fault {
        Fault::new(
            &self.name,
            format!("cannot be written: {}", error.kind()),
            "check that its folder exists and is writable",
        )
    }
}
