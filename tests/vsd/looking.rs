//! Looking before running: ranges in `vsd eval`, and `vsd sample`.
