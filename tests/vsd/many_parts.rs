//! Devices of very many parts.
