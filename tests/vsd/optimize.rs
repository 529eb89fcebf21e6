//! `vsd optimize`, against problems whose optimum is known.
