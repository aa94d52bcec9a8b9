//! What reports call the figures.

use anyhow::Result;

use crate::input::{Context, Field, Record, Shape, Value};

const VALUE: Field = Field::optional("value", Shape::Text, "what reports call the value");
const COST: Field = Field::optional("cost", Shape::Text, "the unit of the costs of change");
const SIZE: Field = Field::optional("size", Shape::Text, "what sizes and weights are of");
const SLOT: Field = Field::optional("slot", Shape::Text, "what reports call a slot");
const ITEM: Field = Field::optional("item", Shape::Text, "what reports call an item");
pub const CAPTIONS: Field = Field::optional(
    "captions",
    Shape::Record(&[VALUE, COST, SIZE, SLOT, ITEM]),
    "what reports call the figures",
);

#[derive(Default)]
pub struct Captions {
    pub value: Option<String>,
    pub cost: Option<String>,
    pub size: Option<String>,
    pub slot: Option<String>,
    pub item: Option<String>,
    /// The keys, and the names of parts, under which a number had a unit of bytes.
    pub in_bytes: Vec<String>,
}

pub(super) fn says_bytes(caption: &str) -> bool {
    let mut words = caption.split(|it: char| !it.is_alphabetic());
    words.any(|word| word.eq_ignore_ascii_case("bytes"))
}

impl Captions {
    /// Before the sizes are read, so that messages about them have their unit.
    pub(super) fn tell_of_bytes(root: Value, context: &Context) {
        // A resource or a kind of cost of this name needs no unit.
        context.note_bytes("bytes");
        let caption = root.get(CAPTIONS.name).and_then(|it| it.get(SIZE.name));
        if caption.is_some_and(|it| says_bytes(it.text())) {
            context.note_bytes(SIZE.name);
        }
    }

    /// After all numbers have been read.
    pub fn read(instance: &Record) -> Result<Self> {
        let record = instance.record(&CAPTIONS)?;
        let caption = |field| match record.as_ref().and_then(|it| it.get(field)) {
            Some(value) if value.is_container() => Err(value.unexpected("a caption in quotes")),
            value => Ok(value
                .map(|it| it.text().trim().to_owned())
                .filter(|it| !it.is_empty())),
        };
        Ok(Self {
            value: caption(&VALUE)?,
            cost: caption(&COST)?,
            size: caption(&SIZE)?,
            slot: caption(&SLOT)?,
            item: caption(&ITEM)?,
            in_bytes: instance.context.keys_in_bytes(),
        })
    }
}
