//! A node and the pieces of its edges, and how they travel between ranks.

use std::array::from_fn;

use smallvec::SmallVec;

use super::remote::Source;
use crate::numerics::grid::Point;

/// An end of a piece that has a potential.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    pub source: Source,
    pub electrode: Option<usize>,
    /// If not, it is a node from which other edges lead on.
    pub in_conductor: bool,
}

/// A piece of an edge, outside conductors and within one material.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub span: [f64; 2],
    /// `None` at an interface.
    pub ends: [Option<End>; 2],
    pub material: usize,
    /// The least and the greatest, which differ if the edge lies in an interface.
    pub permittivity: [f64; 2],
    /// The operator's, for the open part that holds the piece.
    pub mean_permittivity: f64,
    /// The density of the charged surface, if any, that each end lies on.
    pub charges: [Option<Source>; 2],
    /// Whether the whole piece lies in a charged surface.
    pub is_in_charge: bool,
}

impl Piece {
    pub(super) fn length(&self) -> f64 {
        self.span[1] - self.span[0]
    }

    pub(super) fn middle(&self) -> f64 {
        self.span[0].midpoint(self.span[1])
    }
}

/// A node, and the edges that start at it.
#[derive(Clone, Debug)]
pub(super) struct NodeRecord {
    pub electrode: Option<usize>,
    /// Whether an interface across each axis passes through the node.
    pub on_interface: [bool; 3],
    /// The smallest contrast of the interfaces on the node and its edges; infinite with none.
    pub least_jump: f64,
    pub is_charged: bool,
    pub edges: [SmallVec<[Piece; 1]>; 3],
    /// The axis, the fraction and the normal of each of those interfaces, once they are found.
    pub normals: Vec<(usize, f64, Point)>,
}

/// An optional count as a number, and back.
fn optional_number(count: Option<usize>) -> f64 {
    count.map_or(-1.0, |it| it as f64)
}

fn optional_from(number: f64) -> Option<usize> {
    (number >= 0.0).then_some(number as usize)
}

impl NodeRecord {
    pub(super) fn encode(&self, out: &mut Vec<f64>, mut slot_of: impl FnMut(Source) -> usize) {
        out.extend([optional_number(self.electrode), self.least_jump, self.is_charged.into()]);
        out.extend(self.on_interface.map(f64::from));
        for pieces in &self.edges {
            out.push(pieces.len() as f64);
            for piece @ Piece { span, ends, material, permittivity, .. } in pieces {
                out.extend([span[0], span[1], *material as f64, permittivity[0], permittivity[1]]);
                out.extend([piece.mean_permittivity, piece.is_in_charge.into()]);
                out.extend(piece.charges.map(|it| optional_number(it.map(&mut slot_of))));
                for end in ends {
                    out.push(f64::from(end.is_some()));
                    if let &Some(End { source, electrode, in_conductor }) = end {
                        let slot = slot_of(source) as f64;
                        out.extend([slot, optional_number(electrode), f64::from(in_conductor)]);
                    }
                }
            }
        }
    }

    pub(super) fn decode(rank: usize, mut next: impl FnMut() -> f64) -> Self {
        let remote = |slot: usize| Source::Remote { rank: rank as u32, slot: slot as u32 };
        let (electrode, least_jump, is_charged) = (optional_from(next()), next(), next() != 0.0);
        let on_interface = from_fn(|_| next() != 0.0);
        let edges = from_fn(|_| {
            let count = next() as usize;
            let piece = |_| Piece {
                span: [next(), next()],
                material: next() as usize,
                permittivity: [next(), next()],
                mean_permittivity: next(),
                is_in_charge: next() != 0.0,
                charges: from_fn(|_| optional_from(next()).map(remote)),
                ends: from_fn(|_| {
                    (next() != 0.0).then(|| End {
                        source: remote(next() as usize),
                        electrode: optional_from(next()),
                        in_conductor: next() != 0.0,
                    })
                }),
            };
            (0..count).map(piece).collect()
        });
        Self { electrode, on_interface, least_jump, is_charged, edges, normals: Vec::new() }
    }
}
