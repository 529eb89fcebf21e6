//! Reads and adds to the values at a list of nodes, whichever ranks own them.

use super::{Partition, Ranks};
use crate::numerics::grid::{Index, IndexBox};

/// One rank's list of nodes. Every method is collective.
pub(crate) struct NodeList {
    ranks: Ranks,
    /// For each node, its owner and its offset in the owner's arrays.
    addresses: Vec<(usize, usize)>,
    /// For each of this rank's nodes in anyone's list: that rank, the place there, and the offset
    /// here.
    listed: Vec<[usize; 3]>,
}

impl NodeList {
    /// `region_of` gives the box that a rank's arrays cover. No node may lie on the upper end of a
    /// periodic axis.
    pub(crate) fn new(
        partition: &Partition,
        nodes: &[Index],
        region_of: impl Fn(usize) -> IndexBox,
    ) -> Self {
        let ranks = partition.ranks.clone();
        let regions: Vec<_> = (0..ranks.size()).map(region_of).collect();
        let address = |&node: &Index| {
            let owner = partition.holder_of(node);
            (owner, regions[owner].offset(node))
        };
        let addresses: Vec<_> = nodes.iter().map(address).collect();
        let requests = addresses.iter().enumerate().map(|(place, &(owner, offset))| {
            (owner, [ranks.rank(), place, offset].map(|number| number as f64))
        });
        let listed = ranks.all_to_all(requests.collect());
        let listed = listed.into_iter().map(|row| row.map(|number| number as usize)).collect();
        Self { ranks, addresses, listed }
    }

    /// For arrays over each rank's whole box.
    pub(crate) fn in_boxes(partition: &Partition, nodes: &[Index]) -> Self {
        Self::new(partition, nodes, |rank| partition.nodes_of(rank))
    }

    /// The value of each node in the list. Its owner supplies it, given the node's offset.
    pub(crate) fn gather(&self, value_at: impl Fn(usize) -> f64) -> Vec<f64> {
        let answer = |&[rank, place, offset]: &[usize; 3]| (rank, [place as f64, value_at(offset)]);
        let mut values = vec![0.0; self.addresses.len()];
        for [place, value] in self.ranks.all_to_all(self.listed.iter().map(answer).collect()) {
            values[place as usize] = value;
        }
        values
    }

    /// Sends a value for each node in the list to its owner, which receives it with the offset.
    pub(crate) fn scatter(&self, values: &[f64], mut receive: impl FnMut(usize, f64)) {
        let sent = self.addresses.iter().zip(values);
        let sent = sent.map(|(&(owner, offset), &value)| (owner, [offset as f64, value]));
        for [offset, value] in self.ranks.all_to_all(sent.collect()) {
            receive(offset as usize, value);
        }
    }
}
