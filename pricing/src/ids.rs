//! Typed positions in a network's lists.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The id at a position, counted from zero.
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position, counted from zero.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A station, by its position among the stations.
    StationId
}
id! {
    /// A link, by its position among the links.
    LinkId
}
id! {
    /// A pair of stations with travelers, by its position among the pairs.
    PairId
}
id! {
    /// Two links that meet in a station, in either order.
    TurnId
}
