//! Shapes and text for the pictures. Their look is in `page.css`.

use super::escape;

/// Narrow enough for its text to be read on a phone.
pub const WIDTH: f64 = 520.0;
/// About what a letter takes, and a line.
pub const LETTER: f64 = 7.6;
pub const LINE: f64 = 16.0;

pub type Spot = [f64; 2];

#[derive(Default)]
pub struct Svg(String);

impl Svg {
    pub fn path(
        &mut self,
        class: &str,
        strokes: impl IntoIterator<Item = impl IntoIterator<Item = Spot>>,
    ) {
        let step = |(at, [x, y]): (usize, Spot)| {
            format!("{}{x:.1} {y:.1}", if at == 0 { 'M' } else { 'L' })
        };
        self.outline(
            class,
            &strokes
                .into_iter()
                .flat_map(|stroke| stroke.into_iter().enumerate().map(step))
                .collect::<String>(),
        );
    }

    /// A path in SVG's own notation.
    pub fn outline(&mut self, class: &str, steps: &str) {
        if !steps.is_empty() {
            self.0 += &format!("<path class=\"{class}\" d=\"{steps}\"/>\n");
        }
    }

    pub fn line(&mut self, class: &str, from: Spot, to: Spot) {
        self.path(class, [[from, to]]);
    }

    pub fn rectangle(&mut self, class: &str, [x, y]: Spot, [width, height]: Spot) {
        self.0 += &format!(
            "<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"/>\n"
        );
    }

    /// `title` shows when the pointer rests on it.
    pub fn circle(&mut self, class: &str, [x, y]: Spot, radius: f64, title: &str) {
        let title = if title.is_empty() {
            String::new()
        } else {
            format!("<title>{}</title>", escape(title))
        };
        self.0 += &format!(
            "<circle class=\"{class}\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\">{title}</circle>\n"
        );
    }

    /// `anchor` is `start`, `middle` or `end`.
    pub fn text(&mut self, anchor: &str, [x, y]: Spot, text: &str) {
        // It is moved in from an edge that would clip it.
        let width = LETTER * textwrap::core::display_width(text) as f64;
        let before = match anchor {
            "start" => 0.0,
            "middle" => width / 2.0,
            _ => width,
        };
        let x = x.min(WIDTH - (width - before)).max(before);
        self.0 += &format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\">{}</text>\n",
            y + 4.5,
            escape(text)
        );
    }

    /// Text from `spot` down, in lines no wider than `width`. Returns their height.
    pub fn wrapped(&mut self, anchor: &str, [x, y]: Spot, width: f64, text: &str) -> f64 {
        let lines = textwrap::wrap(text, (width / LETTER) as usize);
        for (line, number) in lines.iter().zip(0..) {
            self.text(anchor, [x, y + LINE * f64::from(number)], line);
        }
        LINE * lines.len() as f64
    }

    /// Draws the samples of a legend along the top, each with its meaning.
    pub fn legend(&mut self, entries: &[(&str, &str)], sample: impl Fn(&mut Self, &str, Spot)) {
        let mut x = 2.0;
        for (class, meaning) in entries {
            sample(self, class, [x, 12.0]);
            self.text("start", [x + 34.0, 12.0], meaning);
            x += 46.0 + LETTER * meaning.len() as f64;
        }
    }

    pub fn group(&mut self, class: &str, content: &Self) {
        self.0 += &format!("<g class=\"{class}\">\n{}</g>\n", content.0);
    }

    pub fn finish(self, height: f64, description: &str) -> String {
        format!(
            "<svg viewBox=\"0 0 {WIDTH} {height:.0}\" role=\"img\" aria-label=\"{description}\">\n{}</svg>\n",
            self.0
        )
    }
}
