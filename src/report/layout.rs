//! Text for a terminal of 80 columns. All users' text is made printable here.

use anstyle::{AnsiColor, Style};
use comfy_table::{
    CellAlignment, ColumnConstraint, ContentArrangement, LineStyle, Table, TableStyle, Width,
};

use super::{Headline, Tone};
use crate::model::text::printable;

pub const WIDTH: usize = 80;
const PADDING: u16 = 2;
/// More lines than this scroll the headline out of sight.
const SCREEN: usize = 40;
const HEADING: Style = Style::new().bold();

/// Rows of text under a header: first the columns of words, then those of figures.
pub struct Grid {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub word_columns: usize,
    /// The first rows that no shortening may leave out.
    pub essential_rows: usize,
}

impl Grid {
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>, word_columns: usize) -> Self {
        Self {
            header: header.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
            word_columns,
            essential_rows: 0,
        }
    }
}

/// A report under construction.
pub struct Page {
    text: String,
    /// Whether long lists are shown in full.
    all: bool,
}

impl Page {
    const MAX_ROWS: usize = 20;
    pub const MAX_ENTRIES: usize = 60;

    pub fn new(all: bool) -> Self {
        Self {
            text: String::new(),
            all,
        }
    }

    pub fn blank_line(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub fn paragraph(&mut self, text: &str) {
        self.text += &wrap(text);
    }

    pub fn heading(&mut self, text: &str) {
        self.blank_line();
        for line in wrap(text).lines() {
            self.text += &format!("{HEADING}{line}{HEADING:#}\n");
        }
    }

    /// The title, then the headline, then the remarks.
    pub fn opening(&mut self, title: Option<&str>, headline: Headline, remarks: &[String]) {
        if let Some(title) = title {
            self.heading(title);
        }
        self.headline(headline);
        for remark in remarks {
            self.paragraph(remark);
        }
    }

    pub fn is_long(&self) -> bool {
        self.text.lines().count() > SCREEN
    }

    /// A long page ends with its verdict.
    pub fn closing(&mut self, headline: Headline) {
        if self.is_long() {
            self.blank_line();
            self.headline(headline);
        }
    }

    fn headline(
        &mut self,
        Headline {
            tone,
            words,
            sentence,
        }: Headline,
    ) {
        let colour = match tone {
            Tone::Good => AnsiColor::Green,
            Tone::Unsure => AnsiColor::Yellow,
            Tone::Bad => AnsiColor::Red,
        };
        let style = colour.on_default().bold();
        self.text += &wrap(&format!("{words}: {sentence}")).replacen(
            words,
            &format!("{style}{words}{style:#}"),
            1,
        );
    }

    pub fn bullets(&mut self, entries: &[String]) {
        let shown = self.shown(entries.len(), Self::MAX_ROWS);
        for entry in entries[..shown]
            .iter()
            .cloned()
            .chain((shown < entries.len()).then(|| more(entries.len() - shown)))
        {
            self.text += &(textwrap::fill(
                &printable(&entry),
                wrapping().initial_indent(" - ").subsequent_indent("   "),
            ) + "\n");
        }
    }

    /// Grids under their headings.
    pub fn sections(&mut self, sections: &[(impl AsRef<str>, Grid)]) {
        for (heading, grid) in sections {
            self.heading(heading.as_ref());
            self.grid(grid);
        }
    }

    pub fn grid(&mut self, grid: &Grid) {
        self.grid_within(grid, WIDTH as u16);
    }

    pub fn grid_within(&mut self, grid: &Grid, width: u16) {
        let shown = self.shown(grid.rows.len(), Self::MAX_ROWS.max(grid.essential_rows));
        let cells = |row: &[String]| {
            row.iter()
                .map(|cell| printable(cell).into_owned())
                .collect::<Vec<_>>()
        };
        let mut table = Table::new();
        table
            .load_style(
                TableStyle::new().header_separator(LineStyle::none().fill('─').junction('─')),
            )
            .set_content_arrangement(ContentArrangement::Dynamic)
            .set_width(width)
            .set_header(cells(&grid.header))
            .add_rows(grid.rows[..shown].iter().map(|row| cells(row)));
        for (position, column) in table.column_iter_mut().enumerate().skip(grid.word_columns) {
            column.set_cell_alignment(CellAlignment::Right);
            // Long ids give way, and no figure is broken across lines.
            let figures = grid.rows[..shown]
                .iter()
                .flat_map(|row| row[position].split(", "));
            let words = grid.header[position].split(' ');
            let widest = figures
                .chain(words)
                .map(textwrap::core::display_width)
                .max()
                .unwrap_or(0);
            column.set_constraint(ColumnConstraint::LowerBoundary(Width::Fixed(
                widest.min(WIDTH / 2) as u16 + PADDING,
            )));
        }
        self.text += &(table.trim_fmt() + "\n");
        if shown < grid.rows.len() {
            self.paragraph(&format!(" {}", more(grid.rows.len() - shown)));
        }
    }

    /// Entries with commas between, broken only between entries unless one is wider than a line.
    pub fn list(&mut self, entries: impl ExactSizeIterator<Item = String>) {
        let count = entries.len();
        let entries = entries
            .enumerate()
            .map(|(at, entry)| if at + 1 < count { entry + "," } else { entry });
        let mut line = String::new();
        let mut width = 0;
        for entry in entries {
            let needed = 1 + textwrap::core::display_width(&printable(&entry));
            if width > 0 && width + needed > WIDTH {
                self.paragraph(&std::mem::take(&mut line));
                width = 0;
            }
            line += &format!(" {entry}");
            width += needed;
        }
        if width > 0 {
            self.paragraph(&line);
        }
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// A list only a little too long is shown whole.
    fn shown(&self, count: usize, most: usize) -> usize {
        if self.all || count <= most + most / 4 {
            count
        } else {
            most
        }
    }
}

fn more(count: usize) -> String {
    format!("… and {count} more (--all shows them)")
}

fn wrapping() -> textwrap::Options<'static> {
    textwrap::Options::new(WIDTH).word_splitter(textwrap::WordSplitter::NoHyphenation)
}

fn wrap(text: &str) -> String {
    textwrap::fill(&printable(text), wrapping()) + "\n"
}
