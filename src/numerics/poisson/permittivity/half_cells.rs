//! Averages of samples at the centres of the half cells, in tiles that fit in the cache.

use std::array::from_fn;
use std::ops::Range;

use rayon::prelude::*;

use super::material_map::{
    MaterialMap, centre, edge_holding, halves_around, relative_size, within,
};
use super::materials::{BACKGROUND, Permittivities, Unphysical, is_physical};
use crate::numerics::grid::{Array, Face, Grid, Index, IndexBox, Side};

/// The nodes in a tile of a grid with one, two and three dimensions.
const TILES: [[usize; 3]; 3] = [[8192, 1, 1], [16, 512, 1], [8, 8, 160]];

pub(super) fn average(
    map: &MaterialMap,
    values: &impl Permittivities,
) -> Result<[Array; 3], Unphysical> {
    let (nodes, dimensions) = (map.nodes, map.grid.dimensions);
    let tile = TILES[dimensions - 1];
    let region = |axis| if axis < dimensions { nodes } else { IndexBox::EMPTY };
    let mut arrays: [Array; 3] = from_fn(|axis| Array::filled(region(axis), 0.0));

    let slab_length = tile[0] * nodes.strides()[0];
    let mut chunks = arrays.each_mut().map(|array| array.values.chunks_mut(slab_length));
    let slabs: Vec<(IndexBox, Vec<&mut [f64]>)> = split(nodes, 0, tile[0])
        .map(|slab| (slab, chunks.iter_mut().flat_map(Iterator::next).collect()))
        .collect();
    let error = slabs.into_par_iter().find_map_first(|(slab, mut outputs)| {
        let mut tiles = split(slab, 1, tile[1]).flat_map(|bar| split(bar, 2, tile[2]));
        let mut samples = Array::filled(IndexBox::EMPTY, 0.0);
        let each = |tile| average_tile(map, values, tile, &mut samples, slab, &mut outputs);
        tiles.try_for_each(each).err()
    });
    error.map_or(Ok(arrays), Err)
}

fn split(region: IndexBox, axis: usize, size: usize) -> impl Iterator<Item = IndexBox> {
    let starts = region.range(axis).step_by(size);
    starts.map(move |start| region.with_range(axis, start..region.upper[axis].min(start + size)))
}

/// Writes a tile's edges into `outputs`, which are arrays over `slab`.
fn average_tile(
    map: &MaterialMap,
    values: &impl Permittivities,
    tile: IndexBox,
    samples: &mut Array,
    slab: IndexBox,
    outputs: &mut [&mut [f64]],
) -> Result<(), Unphysical> {
    let grid = &map.grid;
    let mut region = halves_around(grid, tile);
    region.upper = from_fn(|axis| map.halves.upper[axis].min(region.upper[axis] + 1));
    sample(map, values, region, samples);
    let first = samples.values[0];
    let uniform = is_physical(first) && all(&samples.values, |value| value == first);
    if !uniform && !all(&samples.values, is_physical) {
        replace_unused(map, samples)?;
    }

    let last = grid.dimensions - 1;
    for (axis, output) in outputs.iter_mut().enumerate() {
        let edges = tile.intersection(map.nodes.edges(axis));
        if edges.is_empty() {
            continue;
        }
        let averages = (!uniform).then(|| {
            let across = (0..grid.dimensions).filter(|&other| other != axis);
            across.fold(in_series(samples, axis, edges.range(axis)), |partly, other| {
                in_parallel(grid, &partly, other, edges.range(other))
            })
        });
        let length = edges.range(last).len();
        for (number, start) in row_starts(edges, last).enumerate() {
            let row = &mut output[slab.offset(start)..][..length];
            match &averages {
                Some(averages) => {
                    row.copy_from_slice(&averages.values[number * length..][..length])
                }
                None => row.fill(first),
            }
        }
    }
    Ok(())
}

/// As `Iterator::all`, but in blocks with no branch, which vectorise.
fn all(values: &[f64], holds: impl Fn(f64) -> bool) -> bool {
    values.chunks(256).all(|block| block.iter().fold(true, |all, &value| all & holds(value)))
}

fn row_starts(region: IndexBox, axis: usize) -> impl Iterator<Item = Index> {
    region.face(Face { axis, side: Side::Lower }).indices()
}

/// Gives each half cell of `region` the value of the material at its centre.
fn sample(map: &MaterialMap, values: &impl Permittivities, region: IndexBox, samples: &mut Array) {
    let from_corner = |index: Index| from_fn(|axis| index[axis] - map.halves.lower[axis]);
    let window = IndexBox { lower: from_corner(region.lower), upper: from_corner(region.upper) };
    samples.region = region;
    samples.values.resize(region.len(), 0.0);
    match values.constant(BACKGROUND) {
        Some(value) => samples.values.fill(value),
        None => values.fill(BACKGROUND, window, &mut samples.values),
    }

    let mut runs = dielectric_runs(map, region);
    runs.sort_by_key(|(material, _)| *material);
    let mut everywhere = Vec::new();
    for alike in runs.chunk_by(|a, b| a.0 == b.0) {
        let (material, runs) = (alike[0].0, alike.iter().map(|(_, run)| run.clone()));
        if let Some(value) = values.constant(material) {
            runs.for_each(|run| samples.values[run].fill(value));
        } else {
            everywhere.resize(region.len(), 0.0);
            values.fill(material, window, &mut everywhere);
            runs.for_each(|run| samples.values[run.clone()].copy_from_slice(&everywhere[run]));
        }
    }
}

/// The ranges of an array over `region` that each dielectric fills.
fn dielectric_runs(map: &MaterialMap, region: IndexBox) -> Vec<(usize, Range<usize>)> {
    let last = map.grid.dimensions - 1;
    let (lowest, length) = (region.lower[last], region.range(last).len());
    let range = [lowest, lowest + length].map(|half| half as f64 / 2.0);
    let mut runs = Vec::new();
    for (row, start) in row_starts(region, last).enumerate() {
        let pieces = within(map.ray(last, start), range);
        for (span, piece) in pieces.filter(|(_, piece)| piece.material != BACKGROUND) {
            let [from, to] = span.map(|at| (2.0 * at - 0.5).ceil() as usize - lowest);
            runs.push((piece.material, row * length + from..row * length + to));
        }
    }
    runs
}

/// Replaces by 1 each unphysical sample that no edge depends on. Any other is an error.
fn replace_unused(map: &MaterialMap, samples: &mut Array) -> Result<(), Unphysical> {
    let last = map.grid.dimensions - 1;
    for (half, value) in samples.region.indices().zip(&mut samples.values) {
        if is_physical(*value) {
            continue;
        }
        let ray = map.ray(last, half);
        let piece = ray[ray.partition_point(|piece| piece.end <= centre(half[last]))];
        let replaced = |axis: usize| {
            let edge = edge_holding(half, axis);
            !map.nodes.edges(axis).contains(edge) || map.crossed[axis].binary_search(&edge).is_ok()
        };
        if !piece.in_conductor && !(0..=last).all(replaced) {
            let point = map.grid.at(half.map(centre));
            return Err(Unphysical { material: piece.material, point, value: *value });
        }
        *value = 1.0;
    }
    Ok(())
}

/// Joins the two halves of each cell along `axis`.
fn in_series(halves: &Array, axis: usize, cells: Range<usize>) -> Array {
    let pairs = cells.clone().map(|cell| ([2 * cell, 2 * cell + 1], 0.5));
    // The harmonic mean. In this form it returns equal values exactly, and large ones do not
    // overflow.
    join(halves, axis, cells, pairs, |a, b, half| a * (b / (half * (a + b))))
}

/// Joins the half cells on each side of each node along `axis`.
fn in_parallel(grid: &Grid, halves: &Array, axis: usize, nodes: Range<usize>) -> Array {
    let radius = |half| if grid.is_radial(axis) { grid.axes[axis].at(centre(half)) } else { 1.0 };
    let weight = |half| radius(half) * relative_size(&grid.axes[axis], half);
    let pairs = nodes.clone().map(|node| {
        let below = (2 * node).saturating_sub(1);
        let above = (2 * node).min(2 * grid.axes[axis].cells - 1);
        ([below, above], weight(above) / (weight(below) + weight(above)))
    });
    join(halves, axis, nodes, pairs, |a, b, share| a + share * (b - a))
}

/// An array with `range` along `axis`. Each of its layers combines a pair of the input's layers,
/// given with the weight of the second.
fn join(
    input: &Array,
    axis: usize,
    range: Range<usize>,
    pairs: impl Iterator<Item = ([usize; 2], f64)>,
    joined: impl Fn(f64, f64, f64) -> f64,
) -> Array {
    let (lowest, layer) = (input.region.lower[axis], input.region.strides()[axis]);
    let pairs: Vec<_> =
        pairs.map(|(pair, share)| (pair.map(|at| (at - lowest) * layer), share)).collect();
    let region = input.region.with_range(axis, range);
    let mut values = Vec::with_capacity(region.len());
    for block in input.values.chunks_exact(layer * input.region.range(axis).len()) {
        if layer == 1 {
            values.extend(pairs.iter().map(|&([a, b], share)| joined(block[a], block[b], share)));
            continue;
        }
        for &([a, b], share) in &pairs {
            let both = block[a..a + layer].iter().zip(&block[b..b + layer]);
            values.extend(both.map(|(&a, &b)| joined(a, b, share)));
        }
    }
    Array { region, values }
}
