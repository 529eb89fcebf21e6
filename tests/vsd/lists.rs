//! Computed lists, indexed blocks and `Assert`.
