//! Reading and writing instances and plans. `docs/formats.md` describes the files.

mod files;
mod folder;
mod native;
mod number;
mod plans;
mod table;
mod text;

use std::path::Path;

pub(crate) use files::csv_text;
pub use files::write_file;
use folder::Folder;

use crate::{BothDirections, Error, Instance};

/// What the reader of an instance is told from outside its files. Start from the default and change fields.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The seats of one train, in place of the instance's.
    pub capacity: Option<f64>,
    /// What a pair takes where its demand is given in both directions.
    pub both_directions: BothDirections,
}

impl Instance {
    /// Reads a folder in the native, LinTim or TNDP format, or else the built-in instance of that name.
    ///
    /// ```
    /// assert_eq!(lineplan::Instance::read("ns-ic")?.stations().len(), 23);
    /// # Ok::<(), lineplan::Error>(())
    /// ```
    pub fn read(source: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_with(source, &ReadOptions::default())
    }

    /// As [`read`](Self::read), with options.
    pub fn read_with(source: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        native::read(&Folder::open(source.as_ref())?, options)
    }
}

/// Builds an instance with the capacity of the options or else its own. `fill` is handed the new builder.
fn build(
    name: &str,
    capacity: Option<f64>,
    options: &ReadOptions,
    fill: impl FnOnce(&mut crate::InstanceBuilder) -> Result<(), Error>,
) -> Result<Instance, Error> {
    let capacity = options.capacity.or(capacity);
    // Without a capacity the instance is still built, to find other faults and to suggest one.
    let mut builder = crate::InstanceBuilder::new(name, capacity.unwrap_or(1e12));
    fill(builder.both_directions(options.both_directions))?;
    let instance = builder.build()?;
    if capacity.is_some() {
        return Ok(instance);
    }
    let (load, trains) = (instance.links().iter().map(|link| link.load).fold(0.0, f64::max), 8.0);
    let step = 10_f64.powf(((load / trains).log10().floor() - 1.0).max(0.0));
    let seats = ((load / trains / step).ceil() * step).max(1.0);
    Err(Error::Input(format!(
        "{name} does not say how many seats a train has: give --capacity, or `capacity` in a native instance.toml. \
         With --capacity {seats}, the busiest link (load {load:.0}) needs {} trains a period",
        (load / seats).ceil()
    )))
}

enum Format {
    Native,
}

impl Format {
    fn of(folder: &Folder) -> Option<Self> {
        (!folder.matching(|name| name == "links.csv").is_empty()).then_some(Self::Native)
    }
}
