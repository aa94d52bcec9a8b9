//! A header that stands in two rows.

/// One name for each column of a header in two rows. A heading stands over the empty cells to its
/// right, as a merged one does. Of the ways to join two words, the first that `is_known` is taken.
pub fn joined(upper: &[&str], lower: &[&str], is_known: impl Fn(&str) -> bool) -> Vec<String> {
    let at = |row: &[&str], position: usize| row.get(position).copied().unwrap_or("").to_owned();
    let mut heading = String::new();
    let name = |position: usize| {
        let [above, below] = [at(upper, position), at(lower, position)];
        let has_parts = !below.is_empty() && below != above;
        if !above.is_empty() || !has_parts {
            heading = if has_parts {
                above.clone()
            } else {
                String::new()
            };
        }
        if heading.is_empty() {
            return if below.is_empty() { above } else { below };
        }
        let spans = above.is_empty()
            || (at(upper, position + 1).is_empty() && !at(lower, position + 1).is_empty());
        let whole = if spans {
            format!("{heading}.{below}")
        } else {
            heading.clone()
        };
        let ways = [
            format!("{heading} {below}"),
            format!("{below} {heading}"),
            below,
            whole,
        ];
        ways.iter()
            .find(|name| is_known(name))
            .unwrap_or(&ways[0])
            .clone()
    };
    (0..upper.len().max(lower.len())).map(name).collect()
}
