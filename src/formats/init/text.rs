//! The text of the instance. Its keys are dotted, so that a line added at the end is one of the
//! instance's own.

use super::choose::{Layout, List};
use super::resources::{Resource, Resources};
use super::{Hints, territories};
use crate::input::sheet::Profile;
use crate::input::sheet::guess::{Ground, word_in};
use crate::model::text::{listed, printable, quoted};
use crate::model::{Decimal, bytes};
use crate::report::json_line;

/// A status with one of these words is taken to mean that the row is in place today.
const ACTIVE: &str = "active running live ongoing current existing funded approved progress underway started committed built selected \
    flight inflight execution executing delivery wip \
    open aktiv läuft laufend actif cours activo curso attivo";
const NOT: &str = "not non no nicht inactive inaktiv inactif inactivo unfunded unapproved";

#[derive(Default)]
pub struct Page {
    text: String,
    /// What the user must still set.
    notes: Vec<String>,
}

impl Page {
    pub fn line(&mut self, key: &str, value: &str, comment: &str) {
        let line = format!("{key} = {value}");
        self.text += &if comment.is_empty() {
            line
        } else {
            format!("{line}  # {}", printable(comment))
        };
        self.text.push('\n');
    }

    pub fn must_set(&mut self, key: &str, value: &str, what: &str) {
        self.line(key, value, &format!("SET THIS: {what}"));
        self.notes
            .push(format!("set `{}`: {what}", key.trim_start_matches("# ")));
    }

    pub fn add(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }

    pub fn comment(&mut self, text: &str) {
        self.text += &format!("# {}\n", printable(text));
    }
}

/// The instance, and what is left to set. `files` has the main list's, and that of the slots.
pub fn write(layout: &Layout, files: &[String; 2], hints: &Hints) -> (String, Vec<String>) {
    let mut page = Page::default();
    page.comment("Check each line marked GUESS, and set each one marked SET THIS. Then: restructure solve FILE");
    page.comment("The data is read anew each time, from a path that starts at this file's folder.");
    page.text.push('\n');
    let kind = layout.kind.name;
    let mark = if layout.is_guessed {
        format!("GUESS: {}; `init --problem` takes another", purpose(kind))
    } else {
        purpose(kind).to_owned()
    };
    page.line("problem", &json_line(&kind), &mark);
    let main = &layout.lists[0];
    let moves_cost_sizes = main.column("size").is_some()
        && !layout.is_of_territories()
        && main
            .guesses
            .iter()
            .all(|guess| !guess.key.ends_with("_cost"));
    if layout.is_of_territories() {
        territories::settings(&mut page, layout, hints);
    } else {
        settings(&mut page, layout, &files[0], hints);
        budget(&mut page, main, moves_cost_sizes, hints);
    }
    for (list, file) in layout.lists.iter().zip(files) {
        page.text.push('\n');
        columns(&mut page, list, &layout.resources, file, moves_cost_sizes);
    }
    page.text.push('\n');
    captions(&mut page, layout, moves_cost_sizes);
    (page.text, page.notes)
}

pub fn purpose(problem: &str) -> &'static str {
    match problem {
        "knapsack" => "choose the items of most value within a capacity",
        "multiple-choice" => "choose at most one item of each group",
        "assignment" => "give each item a slot",
        "load-balance" => "spread the items over the slots",
        "bin-packing" => "fit the items into few slots",
        "spanning-tree" => "connect all vertices",
        "steiner-tree" => "connect the terminals",
        "coloring" => "give neighbours different colours",
        "vertex-cover" => "choose vertices that touch every edge",
        "clique" => "choose vertices that are all joined",
        "clustering" => "give each point one of a few centres",
        "ranking" => "put the items in order",
        _ => "choose the items of most value under your `constraints`",
    }
}

fn amount(number: Decimal, is_in_bytes: bool) -> String {
    if is_in_bytes {
        json_line(&bytes::rounded(number))
    } else {
        number.to_string()
    }
}

/// The keys that no column gives.
fn settings(page: &mut Page, layout: &Layout, file: &str, hints: &Hints) {
    let main = &layout.lists[0];
    let header = |key: &str| {
        main.column(key)
            .map_or(String::new(), |it| quoted(&it.header))
    };
    let used = hints
        .used
        .first()
        .map_or("inf".to_owned(), Decimal::to_string);
    match layout.kind.name {
        "knapsack" | "multiple-choice" => capacities(page, layout, file, hints),
        "load-balance" => {
            page.line(
                "objective",
                "\"even\"",
                "GUESS: even loads; \"peak\" lowers only the highest",
            );
            if layout.lists.len() == 1 && main.column("current").is_some() {
                page.comment("The slots are those in use today. To add an empty one, or capacities, list them all in `slots`.");
            } else if layout.lists.len() == 1 {
                page.must_set("slots", "[{ id = \"slot\", count = 3 }]", "the slots");
            }
        }
        "bin-packing" if layout.lists.len() == 1 => {
            let slots = match main.column("current") {
                Some(it) => it
                    .values
                    .iter()
                    .map(|(id, _)| format!("{{ id = {}, capacity = {used} }}", json_line(id)))
                    .collect::<Vec<_>>()
                    .join(", "),
                None => "{ id = \"slot\", count = 10, capacity = inf }".to_owned(),
            };
            page.must_set(
                "slots",
                &format!("[{slots}]"),
                &format!(
                    "each slot, and the most of {} that it holds",
                    header("size")
                ),
            );
        }
        "assignment" => {
            page.must_set(
                "sense",
                "\"max\"",
                "\"max\" if high numbers are good, \"min\" if they are costs",
            );
            page.comment("Each slot takes one item, unless `slots` gives it a `capacity`.");
        }
        "steiner-tree" => {
            let first = main
                .column("from")
                .and_then(|it| it.values.first())
                .map(|(id, _)| json_line(id));
            page.must_set(
                "terminals",
                &format!("[{}]", first.unwrap_or_default()),
                "the vertices that must be connected",
            );
        }
        "coloring" => page.must_set(
            "colors",
            "8",
            "how many colours there are, or a list of them",
        ),
        "clustering" => page.must_set("clusters", "3", "the most centres"),
        "custom" => page.must_set(
            "# constraints",
            "[{ elements = [\"a\", \"b\"], max = 1 }]",
            "your rules; with none, all that has a value is chosen",
        ),
        _ => {}
    }
}

fn capacities(page: &mut Page, layout: &Layout, file: &str, hints: &Hints) {
    let resources = &layout.resources;
    if let Some(sheet) = &resources.sheet {
        page.line("capacity.file", &json_line(&file), "");
        return page.line(
            "capacity.sheet",
            &json_line(sheet),
            "GUESS: it has a limit for each resource",
        );
    }
    for (at, resource) in resources.each.iter().enumerate() {
        let key = if resources.are_several() {
            format!("capacity.{}", json_line(&resource.name))
        } else {
            "capacity".to_owned()
        };
        let what = format!(
            "the most that {} may add up to",
            quoted(&layout.lists[0].survey.columns[resource.column].header)
        );
        match (&resource.limit, hints.used.get(at)) {
            (Some(limit), _) => page.line(
                &key,
                limit,
                &format!("GUESS, copied from another sheet: {what}"),
            ),
            (_, Some(used)) => page.must_set(
                &key,
                &used.to_string(),
                &format!("{what}; this is what is used today"),
            ),
            _ => page.must_set(&key, "inf", &format!("{what}; there is no limit now")),
        }
    }
}

fn budget(page: &mut Page, main: &List, moves_cost_sizes: bool, hints: &Hints) {
    let size = main.column("size").filter(|_| moves_cost_sizes);
    let what = match size {
        Some(size) => format!("the most of {} that may be moved", quoted(&size.header)),
        None if main
            .guesses
            .iter()
            .any(|guess| guess.key.ends_with("_cost")) =>
        {
            "the most that all changes may cost".to_owned()
        }
        None => "the most additions and deletions, at a cost of 1 each".to_owned(),
    };
    match hints.budget {
        Some(budget) => page.must_set(
            "budget",
            &amount(budget, size.is_some_and(|it| it.is_in_bytes)),
            &format!("{what}; this is only a start"),
        ),
        None => page.must_set("# budget", "10", &what),
    }
    if main.column("current").is_none() {
        page.must_set(
            "# current",
            "\"today.csv\"",
            "what is in place today; no column seems to say, so all counts as new",
        );
    }
    let costs = ["add_cost", "delete_cost"].map(|key| main.column(key));
    // A few empty cells among costs are more likely forgotten than free, and `solve` names them.
    let is_given = |it: &Option<&Profile>| it.is_some_and(Profile::is_nearly_full);
    if costs.iter().any(Option::is_some) && !costs.iter().all(is_given) {
        page.line(
            "defaults",
            "{ add_cost = 0, delete_cost = 0 }",
            "GUESS: where no cost is given, there is none",
        );
    }
}

fn columns(
    page: &mut Page,
    list: &List,
    resources: &Resources,
    file: &str,
    moves_cost_sizes: bool,
) {
    let key = list.key;
    page.line(&format!("{key}.file"), &json_line(&file), "");
    if let Some(sheet) = &list.sheet {
        page.line(&format!("{key}.sheet"), &json_line(sheet), "");
    }
    for guess in &list.guesses {
        if guess.key == "weight" && resources.are_several() {
            for Resource { name, column, .. } in &resources.each {
                let header = json_line(&list.survey.columns[*column].header);
                page.line(
                    &format!("{key}.columns.weight.{}", json_line(name)),
                    &header,
                    "GUESS: a resource",
                );
            }
            continue;
        }
        let column = &list.survey.columns[guess.column];
        let mark = match guess.ground {
            Ground::Name => "",
            Ground::Header => "GUESS, from the header",
            Ground::Contents => "GUESS, from the cells alone",
        };
        page.line(
            &format!("{key}.columns.{}", guess.key),
            &json_line(&column.header),
            mark,
        );
        if guess.ground == Ground::Contents && column.is_numeric && guess.key != "current" {
            page.notes.push(format!(
                "check `{key}.columns.{}`: {} was taken only because it holds numbers",
                guess.key,
                quoted(&column.header)
            ));
        }
    }
    if let Some(size) = list.column("size").filter(|_| moves_cost_sizes) {
        page.line(
            &format!("{key}.columns.move_cost"),
            &json_line(&size.header),
            "GUESS: a move costs what it copies",
        );
    }
    let holds_marks = list.column("size").is_none() && key != "points" && !list.has_positions();
    if let Some(status) = list
        .column("current")
        .filter(|it| holds_marks && !it.is_yes_or_no())
    {
        marks(page, &format!("{key}.yes"), status);
    }
    let is_unread = |(position, it): &(usize, &Profile)| {
        !it.header.is_empty()
            && list.guesses.iter().all(|guess| guess.column != *position)
            && resources.each.iter().all(|it| it.column != *position)
    };
    let unread: Vec<_> = list
        .survey
        .columns
        .iter()
        .enumerate()
        .filter(is_unread)
        .map(|(_, it)| quoted(&it.header))
        .collect();
    if !unread.is_empty() && !list.guesses.is_empty() {
        page.comment(&format!("Not read: {}", listed(unread)));
    }
}

fn marks(page: &mut Page, key: &str, status: &Profile) {
    let values = || status.values.iter().map(|(value, _)| value.as_str());
    let is_active =
        |value: &&str| word_in(value, ACTIVE).is_some() && word_in(value, NOT).is_none();
    let (active, others): (Vec<_>, Vec<_>) = values().partition(is_active);
    if active.is_empty() {
        let all = listed(values().map(quoted));
        page.must_set(
            key,
            &json_line(&values().take(1).collect::<Vec<_>>()),
            &format!("which of {all} mean in place today"),
        );
    } else {
        let rest = if others.is_empty() {
            String::new()
        } else {
            format!(", and not {}", listed(others.into_iter().map(quoted)))
        };
        page.line(
            key,
            &json_line(&active),
            &format!("GUESS: these mean in place today{rest}"),
        );
    }
}

fn captions(page: &mut Page, layout: &Layout, moves_cost_sizes: bool) {
    let main = &layout.lists[0];
    let own_header = |key: &str| {
        main.column(key)
            .map(|it| it.header.as_str())
            .filter(|it| !it.eq_ignore_ascii_case(key))
    };
    let size =
        own_header("size")
            .or(own_header("weight")
                .filter(|_| main.key == "items" && !layout.resources.are_several()));
    let value = own_header("value").or(own_header("weight").filter(|_| main.key == "edges"));
    // The unit in "Start cost (k$)".
    let unit = |key| Some(own_header(key)?.rsplit_once('(')?.1.trim_end_matches(')'));
    let cost = unit("size").or(size).filter(|_| moves_cost_sizes).or([
        "add_cost",
        "delete_cost",
        "move_cost",
    ]
    .into_iter()
    .find_map(unit));
    let item = main.column("id").and_then(|it| noun_of(&it.header));
    let slots = layout
        .lists
        .get(1)
        .and_then(|it| it.column("id"))
        .or(main.column("current"));
    let slot = slots
        .filter(|_| layout.is_of_territories())
        .and_then(|it| noun_of(&it.header));
    for (key, caption) in [
        ("item", item.as_deref()),
        ("slot", slot.as_deref()),
        ("value", value),
        ("cost", cost),
        ("size", size),
    ] {
        if let Some(caption) = caption {
            page.line(&format!("captions.{key}"), &json_line(&caption), "");
        }
    }
}

/// `project`, of the header `Project ID`.
fn noun_of(header: &str) -> Option<String> {
    let says_id =
        |word: &&str| word_in(word, "id no nr number code name key ref item title").is_some();
    let words: Vec<_> = header
        .split(|it: char| !it.is_alphabetic())
        .filter(|it| !it.is_empty() && !says_id(it))
        .collect();
    match words[..] {
        // `VM` stays as it is.
        [word] if word.chars().all(char::is_uppercase) => Some(word.to_owned()),
        [word] if word.is_ascii() && !word.ends_with('s') => Some(word.to_lowercase()),
        _ => None,
    }
}
