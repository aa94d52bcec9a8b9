//! The JSON Schema of instances, made from the same declarations that reading checks files against.

use serde_json::{Map, Value, json};

use super::keys::{COMMON, problem_names};
use crate::input::{FILE_TABLE, Field, Range, Shape};
use crate::problems::KINDS;

/// `model_fields` are the keys of the problem `model`.
pub fn schema(model_fields: &[Field]) -> Value {
    let names = problem_names();
    let fields = KINDS.iter().map(|kind| [kind.fields, COMMON].concat());
    let cases = names
        .iter()
        .zip(fields.chain([model_fields.to_vec()]))
        .map(|(name, fields)| {
            json!({
                "if": { "properties": { "problem": { "const": name } }, "required": ["problem"] },
                "then": record(&fields),
            })
        });
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "An instance for restructure",
        "type": "object",
        "required": ["problem"],
        "properties": { "problem": { "enum": names } },
        "allOf": cases.collect::<Vec<_>>(),
        "definitions": {
            "id": { "type": ["string", "integer"], "minLength": 1 },
            "file": { "anyOf": [{ "type": "string", "description": "the path of a file beside the instance" }, record(FILE_TABLE)] },
            "element": { "anyOf": [defined("id"), { "type": "array", "items": defined("id"), "minItems": 2, "maxItems": 2 }] },
            "elements": { "anyOf": [
                { "type": "array", "items": defined("element") },
                { "type": "object", "additionalProperties": { "anyOf": [defined("id"), { "type": "null" }] } },
                defined("file"),
            ] },
        },
    })
}

fn defined(name: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{name}") })
}

fn record(fields: &[Field]) -> Value {
    let property = |field: &Field| {
        let nothing = (!field.required).then(|| json!({ "type": "null" }));
        let parts = field
            .aspect
            .map(|_| json!({ "type": "object", "additionalProperties": shape(field.shape) }));
        let shapes: Vec<_> = [shape(field.shape)]
            .into_iter()
            .chain(parts)
            .chain((field.name == "capacity").then(|| defined("file")))
            .chain(nothing)
            .collect();
        (
            field.name.to_owned(),
            json!({ "description": field.about, "anyOf": shapes }),
        )
    };
    let required: Vec<_> = fields
        .iter()
        .filter(|field| field.required)
        .map(|field| field.name)
        .collect();
    let properties: Map<_, _> = fields.iter().map(property).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn number(range: Range, marks: &str) -> Value {
    let sign = if range == Range::Any { "[-+]?" } else { r"\+?" };
    let mut number = json!({ "type": ["number", "string"], "pattern": format!(r"^\s*({sign}(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*(%|[kKmMgGtTpP]?[iI]?[bB]|[kKmMgGtTpP]i)?{marks})\s*$") });
    if range != Range::Any {
        number["minimum"] = json!(0);
    }
    number
}

fn shape(of: Shape) -> Value {
    const INFINITY: &str = "|[Ii]nf(inity)?";
    let list = |entry: Value| json!({ "type": "array", "items": entry });
    match of {
        Shape::Id => defined("id"),
        Shape::Ids => json!({ "anyOf": [{ "type": ["string", "integer"] }, list(defined("id"))] }),
        Shape::Text => json!({ "type": "string" }),
        Shape::Labels => {
            let value = json!({ "type": ["string", "integer", "boolean", "null"] });
            json!({ "type": "object", "additionalProperties": { "anyOf": [value, list(defined("id"))] } })
        }
        Shape::Headers => {
            let header = defined("id");
            json!({ "type": "object", "additionalProperties": { "anyOf": [header, { "type": "object", "additionalProperties": header }] } })
        }
        Shape::Words => json!({ "anyOf": [shape(Shape::Flag), list(shape(Shape::Flag))] }),
        Shape::RowsOrCount(fields) => {
            json!({ "anyOf": [shape(Shape::Rows(fields)), shape(Shape::Count)] })
        }
        Shape::Budget => json!({ "anyOf": [shape(Shape::Limit), { "const": "min" }] }),
        Shape::CountByGroup => {
            let one = json!({ "anyOf": [shape(Shape::Count), { "const": "even" }] });
            json!({ "anyOf": [one, { "type": "object", "additionalProperties": one }] })
        }
        Shape::Mark | Shape::Flag => json!({ "type": ["boolean", "string", "integer"] }),
        Shape::Number(range) => number(range, ""),
        // Editors check TOML as JSON, which has no infinity, and so see `inf` as null.
        Shape::Limit => {
            json!({ "anyOf": [number(Range::NotNegative, INFINITY), { "type": "null" }] })
        }
        Shape::Word(words) => json!({ "enum": words }),
        Shape::Record(fields) => record(fields),
        Shape::Rows(fields) => {
            let may_be_bare = fields[0].required && fields[1..].iter().all(|field| !field.required);
            let rows: Vec<_> = [record(fields)]
                .into_iter()
                .chain(may_be_bare.then(|| defined("id")))
                .collect();
            json!({ "anyOf": [list(json!({ "anyOf": rows })), defined("file")] })
        }
        Shape::Matrix(range) => {
            let cell = json!({ "anyOf": [number(range, "|-?|-?[Ii]nf(inity)?"), { "type": ["null", "object"] }] });
            json!({ "anyOf": [list(list(cell)), defined("file")] })
        }
        Shape::Count => json!({ "type": "integer", "minimum": 0 }),
        Shape::Figure => json!({ "type": ["number", "string", "object"] }),
        Shape::Solutions => list(defined("elements")),
        Shape::Values => json!({ "anyOf": [{ "type": ["object", "array"] }, defined("file")] }),
        Shape::Terms => list(
            json!({ "type": "array", "items": [defined("element"), number(Range::Any, "")], "minItems": 2, "maxItems": 2 }),
        ),
        Shape::Combine => {
            json!({ "anyOf": [{ "const": "worst" }, list(defined("id")), { "type": "object", "additionalProperties": number(Range::NotNegative, "") }] })
        }
        Shape::Elements => defined("elements"),
    }
}
