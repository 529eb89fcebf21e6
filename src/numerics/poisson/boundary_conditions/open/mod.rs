//! The Open condition: free space beyond a face, in the hidden layers of the `exterior`.
//!
//! Whatever lies in the face goes straight on, so each hidden edge is a scaled copy of an edge in the
//! face, or crosses the layers in the material of the face. `edges` adds those to the equation, and
//! `totals` to the charges and the energy.

mod edges;
mod totals;
