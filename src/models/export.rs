//! Listed-route models as MPS files.
