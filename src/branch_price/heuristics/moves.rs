//! Random small changes to a plan.

use fastrand::Rng;
use lineplan_pricing::{LinkId, StationId};

use super::state::{Change, State, Train};
use crate::branch_price::tune;

/// A train at a station, facing one way.
#[derive(Clone, Copy)]
struct Passage<'s> {
    index: usize,
    train: &'s Train,
    /// The positions of its first stop, of the station and of its last stop, in the direction faced.
    first: usize,
    here: usize,
    last: usize,
}

impl<'s> Passage<'s> {
    fn new(state: &'s State<'_>, index: usize, station: StationId, forward: bool) -> Option<Self> {
        let train = &state.trains[index];
        let here = train.stations.iter().position(|&stop| stop == station)?;
        let (first, last) = if forward { (0, train.links.len()) } else { (train.links.len(), 0) };
        Some(Self { index, train, first, here, last })
    }

    /// The link from the station toward the position `end`.
    fn link_toward(&self, end: usize) -> Option<LinkId> {
        (end != self.here).then(|| self.train.links[if end > self.here { self.here } else { self.here - 1 }])
    }

    /// Makes `train` this one up to the station.
    fn copy_head(&self, train: &mut Train) {
        train.restart(self.train.stations[self.first]);
        train.follow(self.train, self.first, self.here);
    }
}

pub(super) struct Moves {
    /// Stations to draw from, each as often as it offers choices.
    stations: Vec<StationId>,
    has_ranges: bool,
    split: u32,
    stretch: u32,
}

impl Moves {
    pub fn new(state: &State<'_>) -> Self {
        let (network, links) = (state.context.network(), state.context.problem.instance.links());
        let mut stations: Vec<StationId> = Vec::new();
        for station in network.stations() {
            let around = network.neighbours(station);
            let bounds = |at: usize| (links[around[at].0.index()].min_freq, links[around[at].0.index()].max_freq);
            let weight = match around.len() {
                0 => 0,
                1 => 1,
                2 => {
                    if bounds(0) == bounds(1) && bounds(0).0 == bounds(0).1 {
                        1
                    } else {
                        3
                    }
                }
                degree => (4 * degree * (degree - 2)).min(200),
            };
            stations.extend(std::iter::repeat_n(station, weight));
        }
        Self {
            stations,
            has_ranges: links.iter().any(|link| link.min_freq < link.max_freq),
            split: tune("SPLIT", 5.0) as u32,
            stretch: tune("STRETCH", 30.0) as u32,
        }
    }

    /// Writes a change that keeps every link within its bounds; `None` if the draw gave none.
    pub fn draw(&self, state: &State<'_>, random: &mut Rng, change: &mut Change) -> Option<()> {
        let station = *random.choice(&self.stations)?;
        change.old.clear();
        change.new.iter_mut().for_each(|(train, seams)| {
            train.restart(station);
            *seams = None;
        });
        let pick = |random: &mut Rng| {
            Passage::new(state, *random.choice(&state.stopping[station.index()])?, station, random.bool())
        };
        if self.has_ranges && random.u32(..100) < 30 {
            return match random.u32(..4) {
                0 => start(state, station, random, change),
                1 => shorten(state, pick(random)?, change),
                _ => prolong(state, pick(random)?, random, change),
            };
        }
        let (a, kind) = (pick(random)?, random.u32(..100));
        if kind < self.split {
            return split(a, change);
        }
        let b = pick(random).filter(|b| b.index != a.index && b.link_toward(b.last) != a.link_toward(a.last))?;
        if kind < self.split + self.stretch { swap_stretch(a, b, random, change) } else { swap_tails(a, b, change) }
    }
}

fn split(a: Passage<'_>, change: &mut Change) -> Option<()> {
    a.link_toward(a.first).and(a.link_toward(a.last))?;
    change.old.push((a.index, Some([a.here; 2])));
    a.copy_head(&mut change.new[0].0);
    change.new[1].0.follow(a.train, a.here, a.last);
    change.new.iter_mut().for_each(|(_, seams)| *seams = Some([0; 2]));
    Some(())
}

/// Each train goes on as the other did. Where one ends and the other begins here, they join.
fn swap_tails(a: Passage<'_>, b: Passage<'_>, change: &mut Change) -> Option<()> {
    (a.here != a.first || b.here != b.first).then_some(())?;
    for ((train, seams), (head, tail)) in change.new.iter_mut().zip([(a, b), (b, a)]) {
        change.old.push((head.index, Some([head.here; 2])));
        head.copy_head(train);
        *seams = Some([train.links.len(); 2]);
        train.follow(tail.train, tail.here, tail.last);
    }
    Some(())
}

/// Two trains that part here and meet again trade the stretch between.
fn swap_stretch(a: Passage<'_>, b: Passage<'_>, random: &mut Rng, change: &mut Change) -> Option<()> {
    let ahead = |passage: Passage<'_>| {
        let (here, last) = (passage.here, passage.last);
        (1..=here.abs_diff(last)).map(move |steps| if last > here { here + steps } else { here - steps })
    };
    let meetings = ahead(a)
        .filter_map(|on_a| Some((on_a, ahead(b).find(|&on_b| b.train.stations[on_b] == a.train.stations[on_a])?)));
    let mut chosen: Option<(usize, usize)> = None;
    for meeting in meetings {
        chosen = Some(meeting);
        if random.u32(..4) > 0 {
            break;
        }
    }
    let (on_a, on_b) = chosen?;
    for ((train, seams), ((own, rejoin), (other, leave))) in
        change.new.iter_mut().zip([((a, on_a), (b, on_b)), ((b, on_b), (a, on_a))])
    {
        change.old.push((own.index, Some([own.here.min(rejoin), own.here.max(rejoin)])));
        own.copy_head(train);
        let parted = train.links.len();
        train.follow(other.train, other.here, leave);
        *seams = Some([parted, train.links.len()]);
        train.follow(own.train, rejoin, own.last);
    }
    Some(())
}

/// Takes `train` on over links with room, at least one and then on to a yard if it can.
fn wander(state: &State<'_>, train: &mut Train, random: &mut Rng) -> Option<()> {
    let (network, before) = (state.context.network(), train.links.len());
    loop {
        let here = train.stations[train.links.len()];
        let usable = |&&(link, next): &&(LinkId, StationId)| {
            f64::from(state.on_link[link.index()]) < state.context.max_trains[link.index()]
                && !train.stations.contains(&next)
        };
        let options = || network.neighbours(here).iter().filter(usable);
        let Some(&(link, next)) = options().nth(random.usize(..options().count().max(1))) else { break };
        train.go(link, next, network.time(link));
        if network.is_yard(next) && random.u32(..4) > 0 {
            break;
        }
    }
    (train.links.len() > before).then_some(())
}

/// A new train. Far above the links' lower bounds, one that adds nothing would only pile up.
fn start(state: &State<'_>, station: StationId, random: &mut Rng, change: &mut Change) -> Option<()> {
    let network = state.context.network();
    let least: u32 = network
        .neighbours(station)
        .iter()
        .map(|(link, _)| state.context.problem.instance.links()[link.index()].min_freq + 2)
        .sum();
    (state.stopping[station.index()].len() < least as usize).then_some(())?;
    wander(state, &mut change.new[0].0, random)
}

/// The train ends here, if the links beyond can spare it.
fn shorten(state: &State<'_>, a: Passage<'_>, change: &mut Change) -> Option<()> {
    let (dropped, links) =
        (&a.train.links[a.here.min(a.last)..a.here.max(a.last)], state.context.problem.instance.links());
    (!dropped.is_empty() && dropped.iter().all(|link| state.on_link[link.index()] > links[link.index()].min_freq))
        .then_some(())?;
    change.old.push((a.index, None));
    a.copy_head(&mut change.new[0].0);
    Some(())
}

/// The train leaves its way here, or its end, and goes on elsewhere.
fn prolong(state: &State<'_>, a: Passage<'_>, random: &mut Rng, change: &mut Change) -> Option<()> {
    if shorten(state, a, change).is_none() {
        change.old.push((a.index, None));
        Passage { here: a.last, ..a }.copy_head(&mut change.new[0].0);
    }
    wander(state, &mut change.new[0].0, random)
}
