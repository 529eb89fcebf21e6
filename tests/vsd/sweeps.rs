//! `vsd sweep`, and going on with an interrupted one.
