//! Output files: checked before the long run, never an input, and written whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use tempfile::NamedTempFile;

use crate::Instance;
use crate::input::Fault;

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

    /// For a flag that may name one, in a command that reads this instance.
    pub fn beside(path: Option<&Path>, instance: &Instance) -> Result<Option<Self>> {
        path.map(|path| Self::new(path, instance.files()))
            .transpose()
    }

    pub fn write(&self, text: &str) -> Result<()> {
        let replace = || {
            let mut draft = self.draft()?;
            draft.write_all(text.as_bytes())?;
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
            fs::write(&self.path, text)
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
