//! Writes a workbook. Users' text is only ever written as text, and so never runs as a formula.

use rust_xlsxwriter::{
    Chart, ChartType, Color, ConditionalFormatFormula, DataValidation, ExcelDateTime, Format,
    FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError, column_number_to_name,
};

use super::{Book, Decisions};
use crate::input::sheet::{Cell, DECISIONS, PLAN_SHEET, Planned};
use crate::model::text::printable;
use crate::report::layout::Grid;

type Result<T = ()> = std::result::Result<T, XlsxError>;

const CURVE_SHEET: &str = "Curve";
/// The summary's columns, with their widths in characters. A paragraph runs across all of them.
const SUMMARY_WIDTHS: [f64; 6] = [34.0, 30.0, 16.0, 16.0, 16.0, 16.0];
const LINE_HEIGHT: f64 = 15.0;
const WIDEST_COLUMN: usize = 45;
/// The summary shows so many rows of a table. The plan has them all.
const MOST_SUMMARY_ROWS: usize = 500;
/// What Excel takes in a cell.
const LONGEST_TEXT: usize = 32_767;
const ADDED: u32 = 0xD9_F2D9;
const DROPPED: u32 = 0xFB_DDD8;
const MOVED: u32 = 0xFF_F0C2;

fn header() -> Format {
    Format::new()
        .set_bold()
        .set_background_color(Color::RGB(0xE8_ECF1))
        .set_border_bottom(FormatBorder::Thin)
}

fn fitting(text: &str) -> String {
    printable(text).chars().take(LONGEST_TEXT).collect()
}

fn number_format(places: usize) -> String {
    let decimals = if places > 0 {
        format!(".{}", "0".repeat(places))
    } else {
        String::new()
    };
    format!("#,##0{decimals}")
}

impl Book {
    pub fn to_xlsx(&self) -> Result<Vec<u8>> {
        let mut workbook = Workbook::new();
        self.write_summary(workbook.add_worksheet().set_name("Summary")?)?;
        if let Some(plan) = &self.plan {
            plan.write(workbook.add_worksheet().set_name(PLAN_SHEET)?)?;
        }
        if let Some(curve) = &self.curve {
            write_curve(workbook.add_worksheet().set_name(CURVE_SHEET)?, curve)?;
        }
        for sheet in workbook.worksheets_mut() {
            sheet.set_landscape().set_print_fit_to_pages(1, 0);
        }
        workbook.save_to_buffer()
    }

    fn write_summary(&self, sheet: &mut Worksheet) -> Result {
        sheet.set_screen_gridlines(false);
        for (column, width) in (0..).zip(SUMMARY_WIDTHS) {
            sheet.set_column_width(column, width)?;
        }
        let (plain, bold) = (Format::new(), Format::new().set_bold());
        let heading = bold.clone().set_font_size(12);
        sheet.write_string_with_format(
            0,
            0,
            fitting(self.title.as_deref().unwrap_or("Restructuring plan")),
            &bold.clone().set_font_size(15),
        )?;
        let mut row = 2;
        write_paragraph(
            sheet,
            &mut row,
            &format!("{}: {}", self.headline.words, self.headline.sentence),
            &bold,
        )?;
        let mut passages = self.passages.iter().filter(|it| !it.1.is_empty());
        let mut grids = self.grids.iter();
        // The figures come right after the remarks, and the long tables last.
        let opening = passages
            .clone()
            .next()
            .filter(|it| it.0.is_empty())
            .and_then(|_| passages.next());
        for remark in opening.iter().flat_map(|it| &it.1) {
            write_paragraph(sheet, &mut row, remark, &plain)?;
        }
        if let Some((_, figures)) = grids
            .clone()
            .next()
            .filter(|it| it.0.is_empty())
            .and_then(|_| grids.next())
        {
            row = write_grid(sheet, row + 1, figures, MOST_SUMMARY_ROWS)?;
        }
        for (title, paragraphs) in passages {
            sheet.write_string_with_format(row + 1, 0, fitting(title), &heading)?;
            row += 2;
            paragraphs
                .iter()
                .try_for_each(|it| write_paragraph(sheet, &mut row, it, &plain))?;
        }
        for (title, grid) in grids {
            sheet.write_string_with_format(row + 1, 0, fitting(title), &heading)?;
            row = write_grid(sheet, row + 2, grid, MOST_SUMMARY_ROWS)?;
        }
        Ok(())
    }
}

/// A merged cell does not grow with its text, so its height is worked out here.
fn write_paragraph(sheet: &mut Worksheet, row: &mut u32, text: &str, format: &Format) -> Result {
    let lines = textwrap::wrap(text, SUMMARY_WIDTHS.iter().sum::<f64>() as usize).len();
    sheet.merge_range(
        *row,
        0,
        *row,
        SUMMARY_WIDTHS.len() as u16 - 1,
        &fitting(text),
        &format.clone().set_text_wrap().set_align(FormatAlign::Top),
    )?;
    sheet.set_row_height(*row, (LINE_HEIGHT * lines as f64 + 3.0).min(400.0))?;
    *row += 1;
    Ok(())
}

/// Gives the row after it. Figures become numbers, with the places that they show.
fn write_grid(sheet: &mut Worksheet, top: u32, grid: &Grid, most: usize) -> Result<u32> {
    let aligned = |format: Format, column: u16| match usize::from(column) < grid.word_columns {
        true => format.set_text_wrap(),
        false => format.set_align(FormatAlign::Right),
    };
    for (column, name) in (0..).zip(&grid.header) {
        sheet.write_string_with_format(
            top,
            column,
            fitting(name),
            &aligned(header().set_text_wrap(), column),
        )?;
    }
    let mut row = top + 1;
    for cells in grid.rows.iter().take(most) {
        for (column, cell) in (0..).zip(cells) {
            let digits = cell.replace(',', "");
            match digits
                .parse::<f64>()
                .ok()
                .filter(|it| it.is_finite() && usize::from(column) >= grid.word_columns)
            {
                Some(number) => {
                    let places = digits.split_once('.').map_or(0, |it| it.1.len());
                    sheet.write_number_with_format(
                        row,
                        column,
                        number,
                        &Format::new().set_num_format(number_format(places)),
                    )?
                }
                None => sheet.write_string_with_format(
                    row,
                    column,
                    fitting(cell),
                    &aligned(Format::new(), column),
                )?,
            };
        }
        row += 1;
    }
    if grid.rows.len() > most {
        sheet.write_string(row, 0, format!("… and {} more", grid.rows.len() - most))?;
        row += 1;
    }
    Ok(row)
}

fn write_curve(sheet: &mut Worksheet, grid: &Grid) -> Result {
    let last = write_grid(sheet, 0, grid, usize::MAX)? - 1;
    sheet
        .set_freeze_panes(1, 0)?
        .set_column_range_width(0, grid.header.len() as u16 - 1, 17)?
        .set_column_width(0, 24)?;
    let mut chart = Chart::new(ChartType::ScatterStraightWithMarkers);
    chart
        .add_series()
        .set_categories((CURVE_SHEET, 1, 1, last, 1))
        .set_values((CURVE_SHEET, 1, 2, last, 2));
    chart.title().set_name("What each budget buys");
    chart.legend().set_hidden();
    // By reference, since a name that starts with `=` would be taken for one.
    chart.x_axis().set_name((CURVE_SHEET, 0, 1));
    chart.y_axis().set_name((CURVE_SHEET, 0, 2));
    sheet.insert_chart(
        1,
        grid.header.len() as u16 + 1,
        chart.set_width(720).set_height(420),
    )?;
    Ok(())
}

impl Decisions {
    fn write(&self, sheet: &mut Worksheet) -> Result {
        let (decision, last_column) = (self.decision_column as u16, self.headers.len() as u16 - 1);
        let date = Format::new().set_num_format("yyyy-mm-dd");
        let mut widths: Vec<_> = self
            .headers
            .iter()
            .map(|it| it.chars().count() + 4)
            .collect();
        for (column, name) in (0..).zip(&self.headers) {
            sheet.write_string_with_format(0, column, fitting(name), &header())?;
        }
        for (row, cells) in (1..).zip(&self.rows) {
            for ((column, cell), width) in (0..).zip(cells).zip(&mut widths) {
                match cell {
                    Cell::Number(number) => _ = sheet.write_number(row, column, *number)?,
                    Cell::Text(text) => {
                        *width = (*width).max(text.chars().count() + 2);
                        let is_a_date = column > decision + 1
                            && text.len() == 10
                            && text.matches('-').count() == 2;
                        match ExcelDateTime::parse_from_str(text)
                            .ok()
                            .filter(|_| is_a_date)
                        {
                            Some(day) => {
                                sheet.write_datetime_with_format(row, column, day, &date)?
                            }
                            None => sheet.write_string(
                                row,
                                column,
                                text.chars().take(LONGEST_TEXT).collect::<String>(),
                            )?,
                        };
                    }
                }
            }
        }
        for (column, width) in (0..).zip(widths) {
            sheet.set_column_width(column, width.clamp(9, WIDEST_COLUMN) as f64)?;
        }
        let last_row = (self.rows.len() as u32).max(1);
        sheet
            .set_freeze_panes(1, decision + 1)?
            .set_repeat_rows(0, 0)?
            .autofilter(0, 0, last_row, last_column)?;
        // The colours follow the cells, and so stay right after an edit.
        let [planned, today] =
            [decision, decision + 1].map(|it| format!("${}2", column_number_to_name(it)));
        let marks = match self.kind {
            Planned::Decision => {
                sheet.add_data_validation(
                    1,
                    decision,
                    last_row,
                    decision,
                    &DataValidation::new().allow_list_strings(DECISIONS.as_flattened())?,
                )?;
                vec![
                    (format!("={planned}=\"{}\"", DECISIONS[1][0]), ADDED),
                    (format!("={planned}=\"{}\"", DECISIONS[0][1]), DROPPED),
                ]
            }
            _ => vec![(format!("={planned}<>{today}"), MOVED)],
        };
        for (rule, colour) in marks {
            let mark = ConditionalFormatFormula::new()
                .set_rule(rule.as_str())
                .set_format(Format::new().set_background_color(Color::RGB(colour)));
            sheet.add_conditional_format(1, 0, last_row, last_column, &mark)?;
        }
        Ok(())
    }
}
