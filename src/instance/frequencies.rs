//! Deriving the frequencies that are not given.

use super::builder::GivenLink;
use super::{Instance, counted, limits};
use crate::Error;

pub(super) fn derive(instance: &mut Instance, given: &[GivenLink]) -> Result<(), Error> {
    let mut missing = 0;
    for (link, GivenLink { spec, place, .. }) in instance.links.iter_mut().zip(given) {
        let needed = (link.load / instance.capacity * (1.0 - 1e-12)).ceil().max(1.0) as u32;
        link.min_freq = spec.min_freq.unwrap_or(needed.min(spec.max_freq.unwrap_or(needed)));
        link.max_freq = spec.max_freq.unwrap_or(link.min_freq);
        limits::frequency(place, "the derived frequency", link.min_freq)?;
        missing += usize::from(spec.min_freq.is_none());
    }
    if missing > 0 {
        instance.notes.push(format!("no frequency is given for {}", counted(missing, "link")));
    }
    Ok(())
}
