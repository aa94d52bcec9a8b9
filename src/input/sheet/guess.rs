//! Which column is likely to hold which key, from the words in its header and from its cells.

use std::cmp::Reverse;

use super::survey::{Profile, Survey};
use super::{is_index_header, is_same_header};
use crate::input::{Field, Shape};

/// What the column `current` would hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Current {
    Mark,
    Slot,
}

impl Current {
    pub fn for_fields(fields: &[Field]) -> Self {
        if fields.iter().any(|field| field.name == "move_cost") {
            Self::Slot
        } else {
            Self::Mark
        }
    }
}

/// How sure a guess is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ground {
    /// The cells would do, and nothing better is left.
    Contents,
    /// The header has a word for the key.
    Header,
    /// The header is the key.
    Name,
}

pub struct Guess {
    pub key: &'static str,
    pub column: usize,
    pub ground: Ground,
}

/// More kinds of mark than this are no status.
const MAX_MARKS: usize = 8;
const COST_WORDS: &str = "cost costs fee fees price charge penalty kosten coût coste costo";

const COORDINATES: &str = "x y lat lon lng long latitude longitude easting northing breitengrad längengrad latitud longitud";
/// Numbers under these name something, unless the header says what they are a number of.
const IDENTIFIERS: &str = "id no nr num number nummer numéro numero número code zip plz postcode phone account konto sku ref ean";
/// These are common words too, and count only at the start of a short header.
const SMALL_WORDS: &str = "from to von de à nach start end x y";

/// The words for a key, the likeliest first. A long one may be part of a longer word.
fn words(key: &str, current: Current) -> &'static str {
    match key {
        "id" => {
            "id name project initiative item shard vm title code sku key host node server projekt projet proyecto progetto nom nombre nome"
        }
        "value" => {
            "value npv benefit profit return revenue gain score worth utility impact margin savings ertrag gewinn nutzen wert kapitalwert valeur van valor valore"
        }
        "weight" => {
            "weight headcount fte ftes effort people staff length distance km latency hours days capex investment budget spend cost size demand \
             gewicht tage stunden aufwand personal kosten länge poids charge coût peso"
        }
        "size" => {
            "size bytes store load disk storage memory mem ram gb cpu vcpu cores usage workload weight demand hours visits größe taille tamaño"
        }
        "capacity" => {
            "capacity max limit total disk storage memory mem ram cpu cores kapazität capacité capacidad"
        }
        "add_cost" => "add start startup setup launch build install onboarding opening anlauf",
        "delete_cost" => {
            "delete stop exit cancel termination shutdown removal remove closing wind abbruch"
        }
        "move_cost" => "move migration transfer switch relocation umzug",
        "current" if current == Current::Slot => {
            "current node host server broker machine hypervisor slot bin owner rep assigned today colour color channel centre center depot rank knoten"
        }
        "current" => {
            "current status state active running funded today selected existing built aktiv zustand statut estado stato"
        }
        "group" => {
            "group choice decision slot family gruppe groupe grupo option alternative variant"
        }
        "name" => "name title bezeichnung nom nombre nome label description",
        "needs" => {
            "depends dependency dependencies needs requires prerequisite predecessor voraussetzung dépend"
        }
        "excludes" => "excludes conflicts incompatible exclusive",
        "required" => {
            "mandatory required must compulsory obligatory pflicht obligatoire obligatorio"
        }
        "from" => "from source origin start von de",
        "to" => "to target destination end nach à",
        "above" => "above winner better before",
        "below" => "below loser worse after",
        "item" => "item worker person employee job task",
        "slot" => "slot shift machine server room",
        "pinned" => "pinned locked fixed",
        "x" => "x easting",
        "y" => "y northing",
        "lat" => "lat latitude breitengrad latitud",
        "lon" => "lon lng long longitude längengrad longitud",
        "fixed_cost" => "fixed fixkosten fixe fijo running operating",
        "open_cost" => "open opening setup startup build eröffnung ouverture apertura",
        "close_cost" => "close closing closure shutdown exit schließung fermeture cierre",
        _ => "",
    }
}

/// The position among `words` of the first that the header has.
pub fn word_in(header: &str, words: &str) -> Option<usize> {
    let header = header.to_lowercase();
    let own: Vec<_> = header
        .split(|it: char| !it.is_alphanumeric())
        .filter(|it| !it.is_empty())
        .collect();
    words.split_whitespace().position(|word| {
        if SMALL_WORDS.split(' ').any(|it| it == word) {
            let before_unit = header.split('(').next().unwrap_or_default();
            let count = before_unit
                .split(|it: char| !it.is_alphanumeric())
                .filter(|it| !it.is_empty())
                .count();
            return count <= 3 && own.first() == Some(&word);
        }
        own.iter()
            .any(|it| *it == word || (word.len() > 4 && it.contains(word)))
    })
}

pub fn names_an_amount(header: &str) -> bool {
    let lists = ["value", "weight", "size"].map(|key| words(key, Current::Mark));
    let mut lists = lists.into_iter().chain([COST_WORDS]);
    lists.any(|it| word_in(header, it).is_some())
}

/// Whether a column is a further resource beside the one that was guessed.
pub fn is_another_resource(profile: &Profile, first: &Profile) -> bool {
    const RESOURCES: &str =
        "capex opex fte ftes headcount staff effort hours days investment spend";
    let stem = |it: &Profile| {
        it.header
            .replace(|it: char| !it.is_alphabetic(), "")
            .to_lowercase()
    };
    let is_a_sum = word_in(&profile.header, "total sum gesamt").is_some();
    is_an_amount(profile)
        && !is_a_sum
        && (stem(profile) == stem(first) || word_in(&profile.header, RESOURCES).is_some())
}

/// Whether its numbers are amounts: no coordinates, years, or numbers that name something.
pub fn is_an_amount(profile: &Profile) -> bool {
    let (header, values) = (&profile.header, || {
        profile.values.iter().map(|it| it.0.as_str())
    });
    let is_whole = values().all(|it| it.bytes().all(|byte| byte.is_ascii_digit()));
    let says_amount = names_an_amount(header);
    let is_a_year = |it: &str| {
        it.parse()
            .is_ok_and(|year: u32| (1950..=2100).contains(&year))
    };
    let are_years = values().all(is_a_year)
        && (!says_amount || word_in(header, "year jahr année año anno").is_some());
    let is_padded = |it: &str| it.len() > 1 && it.starts_with('0');
    let is_a_count = word_in(header, "of").is_some() || says_amount;
    let are_names = is_whole
        && (values().any(is_padded) || (!is_a_count && word_in(header, IDENTIFIERS).is_some()));
    let is_a_coordinate = word_in(header, COORDINATES).is_some() && !says_amount;
    // Reading the column then names the cell that is no number.
    let is_numeric = profile.is_numeric
        || (says_amount && profile.has_figures && word_in(header, "date name type").is_none());
    is_numeric && !are_years && !are_names && !is_a_coordinate
}

fn would_do(field: &Field, profile: &Profile, current: Current) -> bool {
    match field.shape {
        _ if profile.values.is_empty() || is_index_header(&profile.header) => false,
        Shape::Id if field.name == "id" => {
            let is_a_name =
                word_in(&profile.header, "id name code").is_some() || !is_an_amount(profile);
            profile.is_nearly_unique()
                && is_a_name
                && word_in(&profile.header, COORDINATES).is_none()
        }
        Shape::Number(_) if ["x", "y", "lat", "lon"].contains(&field.name) => profile.is_numeric,
        Shape::Number(_) | Shape::Limit | Shape::Count => {
            is_an_amount(profile) && (profile.is_nearly_full() || !field.required)
        }
        Shape::Mark if current == Current::Slot => true,
        Shape::Mark => {
            profile.values.len() <= MAX_MARKS && (!profile.is_numeric || profile.is_yes_or_no())
        }
        Shape::Flag => profile.is_yes_or_no(),
        Shape::Text => field.name == "name" && !profile.is_numeric && profile.is_nearly_full(),
        Shape::Ids => !(profile.is_yes_or_no() || (profile.is_numeric && profile.is_full)),
        // Most items are in no option group, whereas all are in some business group.
        Shape::Id if field.name == "group" && !field.required => {
            !profile.is_numeric
                && (!profile.is_nearly_full()
                    || word_in(&profile.header, "option alternative variant").is_some())
        }
        _ => matches!(field.shape, Shape::Id),
    }
}

/// With a rank among guesses on the same ground; the lower, the likelier.
fn ground(field: &Field, profile: &Profile, current: Current) -> Option<(Ground, usize)> {
    let is_doubtful = !field.required
        && ["name", "group", "required"].contains(&field.name)
        && !would_do(field, profile, current);
    if is_same_header(&profile.header, field.name) && !is_doubtful {
        return Some((Ground::Name, 0));
    }
    if !would_do(field, profile, current) {
        return None;
    }
    let word = word_in(&profile.header, words(field.name, current));
    let is_a_cost = || word_in(&profile.header, COST_WORDS).is_some();
    let by_header = match field.name {
        // "Start cost" is no weight, and "Start year" no cost.
        "add_cost" | "delete_cost" | "move_cost" | "fixed_cost" | "open_cost" | "close_cost" => {
            word.filter(|_| is_a_cost()).map(|_| 0)
        }
        "id" if !profile.is_unique() => word.map(|_| usize::MAX),
        // "Account No" names its row more surely than "Account Name" does.
        "id" if profile.header.contains(' ')
            && word_in(&profile.header, "no nr number nummer").is_some() =>
        {
            Some(1)
        }
        _ => word.map(|position| position + 1),
    };
    let by_contents = match field.name {
        "current" if current == Current::Slot => {
            (!profile.is_numeric && !profile.is_unique()).then_some(0)
        }
        "current" => profile.is_yes_or_no().then_some(0),
        "size" if profile.is_in_bytes => Some(0),
        _ if field.required => {
            let is_an_id = matches!(field.shape, Shape::Id);
            Some(
                1 + usize::from(profile.is_numeric && is_an_id)
                    + 2 * usize::from(field.name == "id" && !profile.is_unique()),
            )
        }
        _ => None,
    };
    by_header
        .map(|rank| (Ground::Header, rank))
        .or(by_contents.map(|rank| (Ground::Contents, rank)))
}

/// At most one column for each field, in the order of the fields, and none of those `taken`.
pub fn columns(survey: &Survey, fields: &[Field], taken: &[usize], current: Current) -> Vec<Guess> {
    let mut candidates = Vec::new();
    for (order, field) in fields
        .iter()
        .enumerate()
        .filter(|(_, field)| !matches!(field.shape, Shape::Labels))
    {
        for (column, profile) in survey
            .columns
            .iter()
            .enumerate()
            .filter(|(column, _)| !taken.contains(column))
        {
            let guess = ground(field, profile, current)
                .filter(|(ground, _)| field.name != "goal" || *ground == Ground::Name);
            candidates.extend(guess.map(|(ground, rank)| {
                (field.name == "name", Reverse(ground), rank, order, column)
            }));
        }
    }
    // A name gets only a column that no other key wants.
    candidates.sort_unstable();
    let mut guesses: Vec<Guess> = Vec::new();
    for (_, Reverse(ground), _, order, column) in candidates {
        let key = fields[order].name;
        if guesses
            .iter()
            .all(|guess| guess.key != key && guess.column != column)
        {
            guesses.push(Guess {
                key,
                column,
                ground,
            });
        }
    }
    guesses.sort_by_key(|guess| fields.iter().position(|field| field.name == guess.key));
    guesses
}
