//! Symmetric TSPLIB files (Reinelt, 1995), as a graph on their cities.

mod metric;
mod sparse;

use anyhow::Result;

use self::metric::{Cities, Metric};
use super::draft::Draft;
use super::network::Network;
use super::words::Words;
use crate::input::Source;
use crate::model::Decimal;

const LAYOUT: &str = "the layout is `KEY: value` lines with DIMENSION and EDGE_WEIGHT_TYPE (EUC_2D, CEIL_2D, ATT, GEO or \
    EXPLICIT), then NODE_COORD_SECTION or EDGE_WEIGHT_SECTION";
const MAX_EDGES: usize = 2_000_000;

pub fn read(source: &Source, neighbours: Option<usize>, draft: Draft) -> Result<Draft> {
    let (mut network, metric) = parse(source)?;
    let count = network.vertices.len();
    let neighbours = neighbours.filter(|&neighbours| neighbours + 1 < count);
    let most = neighbours.map_or(count * count.saturating_sub(1) / 2, |neighbours| neighbours * count);
    if most > MAX_EDGES {
        let cause = format!("{count} cities would have up to {most} edges, and the limit is {MAX_EDGES}");
        return Err(source.fault(None, cause, "keep each city's nearest few with --neighbours 8").into());
    }
    let cities = Cities::new(&network, metric);
    let pairs = match neighbours {
        Some(neighbours) => sparse::connected_neighbours(&cities, neighbours),
        None => (0..count).flat_map(|from| (from + 1..count).map(move |to| (from, to))).collect(),
    };
    network.edges = pairs.into_iter().map(|(from, to)| (from, to, cities.distance(from, to))).collect();
    if cities.is_geographic() {
        // The files give the latitude first.
        network.vertices.iter_mut().flat_map(|vertex| &mut vertex.position).for_each(|position| position.reverse());
    }
    Ok(network.add_to(draft))
}

fn parse(source: &Source) -> Result<(Network, Metric)> {
    let mut words = Words::new(source, LAYOUT).also_split_at(':');
    let (mut network, mut kind, mut layout, mut matrix) = (Network::default(), None, None, None);
    while let Some(keyword) = words.next().map(str::to_ascii_uppercase) {
        let count = network.vertices.len();
        match keyword.as_str() {
            "EOF" => break,
            "DIMENSION" if count == 0 => network = Network::numbered(words.size("the dimension", 1)?),
            "TYPE" if words.word("the type")?.eq_ignore_ascii_case("ATSP") => {
                return Err(words.fault("distances that differ by direction are not supported"));
            }
            "EDGE_WEIGHT_TYPE" => kind = Some((words.word("the type")?.to_ascii_uppercase(), words.clone())),
            "EDGE_WEIGHT_FORMAT" => layout = Some(words.word("the format")?.to_ascii_uppercase()),
            "NODE_COORD_SECTION" | "DISPLAY_DATA_SECTION" if count > 0 => {
                let mut seen = vec![false; count];
                for _ in 0..count {
                    let city = words.vertex(count)?;
                    if std::mem::replace(&mut seen[city], true) {
                        return Err(words.fault("this city is given twice"));
                    }
                    let position = [words.number("x")?, words.number("y")?];
                    if position.iter().any(|it| it.abs() > Decimal::whole(1_000_000_000_000)) {
                        return Err(words.fault("the coordinates are beyond 1e12"));
                    }
                    network.vertices[city].position.get_or_insert(position);
                }
                if words.clone().next().is_some_and(|word| word.parse::<f64>().is_ok()) {
                    return Err(words.fault("more cities follow than DIMENSION announces"));
                }
            }
            "EDGE_WEIGHT_SECTION" if count > 0 => matrix = Some(read_matrix(&mut words, count, layout.as_deref())?),
            _ => words.skip_line(),
        }
    }
    let Some((kind, at)) = kind else { return Err(source.fault(None, "EDGE_WEIGHT_TYPE is missing", LAYOUT).into()) };
    let has_positions = network.vertices.first().is_some_and(|city| city.position.is_some());
    let metric = match kind.as_str() {
        "EXPLICIT" => matrix.map(Metric::Explicit),
        "EUC_2D" => has_positions.then_some(Metric::Rounded),
        "CEIL_2D" => has_positions.then_some(Metric::RoundedUp),
        "ATT" => has_positions.then_some(Metric::Att),
        "GEO" => has_positions.then_some(Metric::Geographic),
        _ => return Err(at.fault("this EDGE_WEIGHT_TYPE is not supported")),
    };
    Ok((network, metric.ok_or_else(|| at.fault("the section that this type needs is missing, or precedes DIMENSION"))?))
}

/// The full matrix, row by row. A triangle by columns is the other triangle by rows.
fn read_matrix(words: &mut Words, count: usize, layout: Option<&str>) -> Result<Vec<Decimal>> {
    let columns: fn(usize, usize) -> std::ops::Range<usize> = match layout {
        Some("FULL_MATRIX") => |_, count| 0..count,
        Some("UPPER_ROW" | "LOWER_COL") => |row, count| row + 1..count,
        Some("LOWER_ROW" | "UPPER_COL") => |row, _| 0..row,
        Some("UPPER_DIAG_ROW" | "LOWER_DIAG_COL") => |row, count| row..count,
        Some("LOWER_DIAG_ROW" | "UPPER_DIAG_COL") => |row, _| 0..row + 1,
        _ => return Err(words.fault("EDGE_WEIGHT_FORMAT is missing or unknown")),
    };
    let cells = (0..count).map(|row| columns(row, count).len()).sum();
    let mut numbers = words.numbers(cells, "a distance", Words::number)?.into_iter();
    if words.clone().next().is_some_and(|word| word.parse::<f64>().is_ok()) {
        return Err(words.fault("more distances follow than DIMENSION and EDGE_WEIGHT_FORMAT announce"));
    }
    let mut matrix = vec![Decimal::ZERO; count * count];
    for row in 0..count {
        for (column, distance) in columns(row, count).zip(&mut numbers) {
            if cells == count * count && column < row && matrix[row * count + column] != distance {
                return Err(words.fault(format!(
                    "the distance of cities {} and {} differs by direction",
                    column + 1,
                    row + 1
                )));
            }
            (matrix[row * count + column], matrix[column * count + row]) = (distance, distance);
        }
    }
    Ok(matrix)
}
