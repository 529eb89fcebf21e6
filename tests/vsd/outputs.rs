//! Outputs and Fields in histories, summaries, dumps and restarts.
