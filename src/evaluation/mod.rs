//! The valuation of any plan.
