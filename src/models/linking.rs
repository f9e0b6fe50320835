//! End-to-end linking of a plan's lines.
