//! Building an instance from its parts.

use std::sync::Arc;

use lineplan_pricing::{Network, StationId};
use rustc_hash::FxHashMap;

use super::{Instance, Link, Pair, Rules, Station};
use crate::Error;

/// Collects stations, links and demand, and checks them together.
#[derive(Debug, Clone, Default)]
pub struct InstanceBuilder {
    name: String,
    capacity: f64,
    stations: Vec<Station>,
    ids: FxHashMap<String, StationId>,
    links: Vec<Link>,
    pairs: Vec<Pair>,
}

impl InstanceBuilder {
    /// Starts an instance whose trains have `capacity` seats.
    pub fn new(name: impl Into<String>, capacity: f64) -> Self {
        Self { name: name.into(), capacity, ..Self::default() }
    }

    /// Adds a station.
    pub fn station(&mut self, station: Station) -> &mut Self {
        self.ids.insert(station.id.clone(), StationId::new(self.stations.len()));
        self.stations.push(station);
        self
    }

    fn id(&mut self, id: &str) -> StationId {
        if !self.ids.contains_key(id) {
            self.station(Station::new(id));
        }
        self.ids[id]
    }

    /// Adds a link with its ride time and its fewest and most trains.
    pub fn link(&mut self, from: &str, to: &str, time: f64, frequency: std::ops::RangeInclusive<u32>) -> &mut Self {
        let (from, to) = (self.id(from), self.id(to));
        self.links.push(Link {
            from,
            to,
            time,
            min_freq: *frequency.start(),
            max_freq: *frequency.end(),
            length: time,
            load: 0.0,
        });
        self
    }

    /// Adds the travelers between two stations.
    pub fn demand(&mut self, from: &str, to: &str, travelers: f64) -> &mut Self {
        let (from, to) = (self.id(from), self.id(to));
        self.pairs.push(Pair { from, to, travelers, weight: 1.0 });
        self
    }

    /// Checks the parts and returns the instance.
    pub fn build(self) -> Result<Instance, Error> {
        let yards: Vec<bool> = self.stations.iter().map(|station| station.yard).collect();
        let links: Vec<_> = self.links.iter().map(|link| (link.from, link.to, link.time)).collect();
        let network = Arc::new(Network::new(&yards, &links).map_err(|error| Error::Input(error.to_string()))?);
        let Self { name, capacity, stations, links, pairs, .. } = self;
        let (pool, rules, notes) = (Vec::new(), Rules::default(), Vec::new());
        Ok(Instance {
            name,
            source: None,
            costs: None,
            capacity,
            period: 60.0,
            stations,
            links,
            pairs,
            pool,
            rules,
            notes,
            network,
        })
    }
}
