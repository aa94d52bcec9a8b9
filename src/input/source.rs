//! The text of a file or of standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use super::limits::{MAX_BYTES, MAX_VALUES};
use super::workbook::{self, Workbook};
use super::{Fault, Reading, Sheet, encoding};

const GZIP_MARK: &[u8] = &[0x1f, 0x8b];

pub struct Source {
    /// What messages call it.
    pub name: String,
    /// Where the files that it names are looked for.
    pub folder: PathBuf,
    /// These stand in for files.
    pub(super) sheets: Vec<Sheet>,
    /// Of a workbook, one sheet: a line for each row, with tabs between the cells.
    pub text: String,
    pub is_a_workbook: bool,
    pub reading: Reading,
    /// What had to be guessed in opening it.
    pub doubt: Option<String>,
}

impl Source {
    /// For text that comes from no file.
    pub fn of_text(name: &str, text: String) -> Self {
        Self {
            name: name.to_owned(),
            folder: PathBuf::new(),
            sheets: Vec::new(),
            text,
            is_a_workbook: false,
            reading: Reading::default(),
            doubt: None,
        }
    }

    /// Reads the file at `path`, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self, Fault> {
        Self::read_as(path, Reading::default())
    }

    pub fn read_as(path: &Path, reading: Reading) -> Result<Self, Fault> {
        let (name, bytes) = read_bytes(path)?;
        let refuse = |(cause, remedy)| Fault::new(&name, cause, remedy);
        let source = if workbook::is_one(&bytes) {
            let sheet = Workbook::open(bytes)
                .and_then(|mut it| it.choose(reading.sheet.as_deref()))
                .map_err(refuse)?;
            Self {
                doubt: sheet.doubt,
                ..Self::of_sheet(&name, &sheet.name, sheet.text)
            }
        } else if reading.sheet.is_some() {
            return Err(Fault::new(
                &name,
                "this is text, and has no sheets",
                "take `sheet` out",
            ));
        } else {
            let (text, doubt) = encoding::decode(bytes, reading.encoding)
                .map_err(|(cause, remedy)| Fault::new(&name, cause, remedy))?;
            Self {
                doubt,
                ..Self::of_text(&name, text)
            }
        };
        Ok(Self {
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            reading,
            ..source
        })
    }

    /// A file of text, or each visible sheet of a workbook that is not empty.
    pub fn read_all(path: &Path) -> Result<Vec<Self>, Fault> {
        let (name, bytes) = read_bytes(path)?;
        if !workbook::is_one(&bytes) {
            return Ok(vec![Self::read(path)?]);
        }
        let sheets = Workbook::open(bytes)
            .and_then(|mut it| it.all())
            .map_err(|(cause, remedy)| Fault::new(&name, cause, remedy))?;
        Ok(sheets
            .into_iter()
            .map(|sheet| Self::of_sheet(&name, &sheet.name, sheet.text))
            .collect())
    }

    fn of_sheet(file: &str, sheet: &str, text: String) -> Self {
        Self {
            is_a_workbook: true,
            reading: Reading {
                sheet: Some(sheet.to_owned()),
                ..Reading::default()
            },
            ..Self::of_text(&format!("{file} [{sheet}]"), text)
        }
    }

    pub(super) fn sheet_named(&self, name: &str) -> Option<&Sheet> {
        self.sheets.iter().find(|it| it.name == name)
    }

    pub fn too_many_values(&self) -> Fault {
        self.fault(
            None,
            format!("the file holds more than the limit of {MAX_VALUES} values"),
            "split the problem into parts",
        )
    }

    /// `name:line` of a byte offset.
    pub fn place(&self, offset: usize) -> String {
        let before = &self.text.as_bytes()[..offset.min(self.text.len())];
        format!(
            "{}:{}",
            self.name,
            before.iter().filter(|&&byte| byte == b'\n').count() + 1
        )
    }

    /// A fault in the text itself, at a line and column if `offset` is known.
    pub fn fault(
        &self,
        offset: Option<usize>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Fault {
        let Some(offset) = offset else {
            return Fault::new(&self.name, cause, remedy);
        };
        let before = self.text.as_bytes()[..offset.min(self.text.len())]
            .iter()
            .rev();
        let starts_a_character = |byte: &&u8| **byte & 0xc0 != 0x80;
        let column = before
            .take_while(|&&byte| byte != b'\n')
            .filter(starts_a_character)
            .count()
            + 1;
        Fault::new(format!("{}:{column}", self.place(offset)), cause, remedy)
    }
}

/// Unpacked if it is gzipped, with the name that messages give it.
fn read_bytes(path: &Path) -> Result<(String, Vec<u8>), Fault> {
    let (name, bytes) = if path == Path::new("-") {
        (
            "standard input".to_owned(),
            read_limited(io::stdin().lock(), 0),
        )
    } else {
        let bytes = File::open(path).and_then(|file| read_limited(&file, file.metadata()?.len()));
        (path.display().to_string(), bytes)
    };
    let bytes = bytes.map_err(|error| unreadable(&name, &error))?;
    if !bytes.starts_with(GZIP_MARK) {
        return Ok((name, bytes));
    }
    match read_limited(MultiGzDecoder::new(&bytes[..]), 0) {
        Ok(unpacked) => Ok((name, unpacked)),
        Err(error) if error.kind() == io::ErrorKind::FileTooLarge => Err(unreadable(&name, &error)),
        Err(_) => Err(Fault::new(
            name,
            "this gzip file is damaged or cut short",
            "pack or copy it again",
        )),
    }
}

fn read_limited(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    if expected <= MAX_BYTES {
        let mut bytes = Vec::with_capacity(expected as usize + 1);
        if reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 <= MAX_BYTES {
            return Ok(bytes);
        }
    }
    Err(io::ErrorKind::FileTooLarge.into())
}

fn unreadable(name: &str, error: &io::Error) -> Fault {
    match error.kind() {
        io::ErrorKind::NotFound => Fault::new(name, "there is no such file", "check the path"),
        io::ErrorKind::IsADirectory => Fault::new(name, "this is a folder", "name a file in it"),
        io::ErrorKind::FileTooLarge => Fault::new(
            name,
            "the file is larger than the limit of 1 GiB",
            "split the problem into parts",
        ),
        _ => Fault::new(
            name,
            format!("cannot be read: {error}"),
            "check the path and its permissions",
        ),
    }
}
