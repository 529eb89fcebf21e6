//! The surface in the cells around a node, and the field beside it in the stronger dielectric.

use smallvec::{SmallVec, smallvec};

use super::survey::{Crossing, EdgeContent, Facing, Survey};
use super::unfolded::{Site, site_of, stepped};
use crate::numerics::geometry::vector::{add, dot, scale, unit};
use crate::numerics::grid::{Index, Point};
use crate::numerics::poisson::permittivity::contrast;

/// The normals of a smooth surface differ by less than the angle of this cosine, which is 55°.
const LEAST_COSINE: f64 = 0.57;
/// A crossing of less weight grazes the surface, which makes its normal unreliable.
const LEAST_WEIGHT: f64 = 0.01;
/// A smaller component of a unit normal is rounding.
const ROUNDING: f64 = 1e-6;
/// An edge from which to take the field is sought no more nodes away than this.
const LONGEST_WALK: usize = 200;

pub(super) enum Neighbourhood {
    /// A plane across an axis, with its normal if it is known. The averages are exact there. This
    /// also stands for a node with no surface around it, and for one in a conductor.
    Aligned(Option<Point>),
    Smooth(Box<SmoothSurface>),
    /// A corner, a thin layer, a third material, or a conductor's corner.
    Rough,
}

pub(super) struct SmoothSurface {
    pub normal: Point,
    /// The permittivity of the weaker dielectric.
    pub weak: f64,
    /// The nearest nodes in the stronger dielectric: the node itself, if it lies there.
    pub hosts: SmallVec<[Index; 2]>,
    /// The mean field at those nodes.
    pub field: Vec<FieldPart>,
}

/// What the potential drop along one edge adds to a component of the field.
#[derive(Clone, Copy)]
pub(super) struct FieldPart {
    pub axis: usize,
    /// Offsets in the whole grid.
    pub ends: [usize; 2],
    pub weight: f64,
}

impl Neighbourhood {
    pub(super) fn of(survey: &mut Survey, node: Index) -> Self {
        Self::unless_rough(survey, site_of(node)).unwrap_or(Self::Rough)
    }

    fn unless_rough(survey: &mut Survey, site: Site) -> Option<Self> {
        if survey.in_conductor(site) {
            return Some(Self::Aligned(None));
        }
        let crossings = crossings_around(survey, site)?;
        if is_by_thin_conductor(survey, site) || !is_smooth(&contacts_around(survey, site)) {
            return None;
        }
        let facings: Vec<_> = crossings.iter().map(|crossing| crossing.facing).collect();
        if facings.iter().all(|facing| facing.weight < LEAST_WEIGHT) {
            return Some(Self::Aligned(None));
        }
        let [weak, strong] = two_materials(&crossings).filter(|_| is_smooth(&facings))?;
        let normal = mean_normal(&facings);
        let is_along_axis = |it: Point| it.iter().filter(|part| part.abs() > ROUNDING).count() == 1;
        if facings.iter().all(|facing| is_along_axis(facing.normal)) {
            return Some(Self::Aligned(Some(normal)));
        }
        let hosts = nearest_above(survey, site, weak.sqrt() * strong.sqrt());
        let mut field = Vec::new();
        for &host in &hosts {
            for axis in 0..survey.unfolded.grid.dimensions {
                let edges = clear_edges_near(survey, axis, host)?;
                field.extend(mean_field(survey, axis, &edges, 1.0 / hosts.len() as f64)?);
            }
        }
        let hosts = hosts.iter().filter_map(|&host| survey.unfolded.node(host)).collect();
        let surface = SmoothSurface { normal, weak, hosts, field };
        (!surface.hosts.is_empty()).then(|| Self::Smooth(Box::new(surface)))
    }
}

/// Whether one of the node's edges meets a conductor that has no node there to take a cross flux.
fn is_by_thin_conductor(survey: &mut Survey, site: Site) -> bool {
    let mut steps = (0..survey.unfolded.grid.dimensions).flat_map(|axis| [(axis, -1), (axis, 1)]);
    steps.any(|(axis, by)| {
        !survey.is_open(axis, stepped(site, axis, by.min(0)))
            && !survey.in_conductor(stepped(site, axis, by))
    })
}

/// Whether a shortest path along edges joins two sites without meeting a conductor.
fn are_joined(survey: &mut Survey, from: Site, to: Site) -> bool {
    from == to
        || (0..3).filter(|&axis| from[axis] != to[axis]).any(|axis| {
            let by = (to[axis] - from[axis]).signum();
            survey.is_open(axis, stepped(from, axis, by.min(0)))
                && are_joined(survey, stepped(from, axis, by), to)
        })
}

/// The crossings on the edges of the cells around a node, unless one of those edges is blocked.
fn crossings_around(survey: &mut Survey, site: Site) -> Option<Vec<Crossing>> {
    let (unfolded, mut found) = (survey.unfolded, Vec::new());
    for (axis, start) in unfolded.edges_around(site) {
        match survey.edge(axis, start) {
            None | Some(EdgeContent::Clear) => {}
            Some(EdgeContent::Blocked) => return None,
            Some(EdgeContent::Crossed(crossings)) => {
                found.extend(crossings.iter().map(|&(mut crossing)| {
                    crossing.facing.normal = unfolded.image(crossing.facing.normal, axis, start);
                    crossing
                }))
            }
        }
    }
    Some(found)
}

/// The conductors' surfaces on the same edges.
fn contacts_around(survey: &mut Survey, site: Site) -> Vec<Facing> {
    let (unfolded, mut found) = (survey.unfolded, Vec::new());
    for (axis, start) in unfolded.edges_around(site) {
        let Some(contacts) = survey.contacts(axis, start) else { continue };
        let image = |it: &Facing| Facing { normal: unfolded.image(it.normal, axis, start), ..*it };
        found.extend(contacts.iter().map(image));
    }
    found
}

/// The mean permittivities on the two sides, if each varies little beside the jump between them.
fn two_materials(crossings: &[Crossing]) -> Option<[f64; 2]> {
    let side = |side: usize| crossings.iter().map(move |crossing| crossing.values[side]);
    let means = [0, 1].map(|which| side(which).sum::<f64>() / crossings.len() as f64);
    let spread = |which| side(which).fold(0.0, f64::max) / side(which).fold(f64::MAX, f64::min);
    (spread(0).max(spread(1)) < contrast(means).sqrt()).then_some(means)
}

fn reliable(facings: &[Facing]) -> impl Iterator<Item = &Facing> {
    facings.iter().filter(|facing| facing.weight >= LEAST_WEIGHT)
}

fn is_smooth(facings: &[Facing]) -> bool {
    reliable(facings)
        .all(|one| reliable(facings).all(|it| dot(one.normal, it.normal) > LEAST_COSINE))
}

fn mean_normal(facings: &[Facing]) -> Point {
    unit(reliable(facings).fold([0.0; 3], |sum, it| add(sum, scale(it.normal, it.weight))))
}

/// The nearest of the sites around this one whose permittivity is above `threshold`, short of any
/// conductor. Several may be equally near, and taking all keeps a symmetric deck symmetric.
fn nearest_above(survey: &mut Survey, site: Site, threshold: f64) -> SmallVec<[Site; 4]> {
    if survey.permittivity(site).is_some_and(|value| value > threshold) {
        return smallvec![site];
    }
    let unfolded = survey.unfolded;
    let square_distance = |other: Site| -> Option<f64> {
        let moved = (0..3).filter(|&axis| other[axis] != site[axis]);
        let length =
            |axis| unfolded.length(axis, stepped(site, axis, (other[axis] - site[axis]).min(0)));
        moved.map(|axis| Some(length(axis)?.powi(2))).sum()
    };
    let mut others: Vec<_> =
        unfolded.block(site).filter_map(|other| Some((square_distance(other)?, other))).collect();
    // Only a host in the same Open face has copies in the same hidden layers, so those come first.
    let leaves = |&(_, other): &(f64, Site)| unfolded.leaves_open_face(site, other);
    others.sort_by(|a, b| leaves(a).cmp(&leaves(b)).then(a.0.total_cmp(&b.0)));
    let are_alike = |near: &(f64, Site), far: &(f64, Site)| {
        leaves(near) == leaves(far) && far.0 <= near.0 * (1.0 + ROUNDING)
    };
    for ring in others.chunk_by(are_alike) {
        let is_above = |other: &Site| {
            survey.permittivity(*other).is_some_and(|it| it > threshold)
                && are_joined(survey, site, *other)
        };
        let found: SmallVec<_> = ring.iter().map(|&(_, other)| other).filter(is_above).collect();
        if !found.is_empty() {
            return found;
        }
    }
    SmallVec::new()
}

/// The nearest edges along `axis` that lie wholly in a node's own material. They are the node's
/// own, or else those of the nodes reached by walking straight along another axis.
fn clear_edges_near(survey: &mut Survey, axis: usize, site: Site) -> Option<SmallVec<[Site; 4]>> {
    let unfolded = survey.unfolded;
    let own = |site| [stepped(site, axis, -1), site];
    let mut edges: SmallVec<[Site; 4]> =
        own(site).into_iter().filter(|&edge| survey.is_clear(axis, edge)).collect();
    // Where cells are long, their length along `axis` spans many of the other axes' cells.
    let reach = own(site).iter().filter_map(|&it| unfolded.length(axis, it)).fold(0.0, f64::max);
    let others = (0..unfolded.grid.dimensions).filter(|&other| other != axis);
    let mut walkers: SmallVec<[_; 4]> =
        others.flat_map(|other| [-1, 1].map(|by| (site, other, by, 0.0))).collect();
    for _ in 0..LONGEST_WALK {
        if !edges.is_empty() || walkers.is_empty() {
            break;
        }
        walkers.retain(|(site, other, by, walked)| {
            let edge = stepped(*site, *other, (*by).min(0));
            let goes_on = *walked < 1.5 * reach && survey.is_clear(*other, edge);
            *walked += unfolded.length(*other, edge).unwrap_or(0.0);
            *site = stepped(*site, *other, *by);
            goes_on
        });
        let beside = walkers.iter().flat_map(|walker| own(walker.0));
        edges.extend(beside.filter(|&edge| survey.is_clear(axis, edge)));
    }
    (!edges.is_empty()).then_some(edges)
}

/// `factor` times the sum of the drops along some edges, over the sum of their lengths.
fn mean_field(
    Survey { unfolded, .. }: &Survey,
    axis: usize,
    edges: &[Site],
    factor: f64,
) -> Option<SmallVec<[FieldPart; 4]>> {
    let length: f64 = edges.iter().map(|&edge| unfolded.length(axis, edge)).sum::<Option<_>>()?;
    let offset = |site| Some(unfolded.grid.nodes().offset(unfolded.node(site)?));
    let part = |&edge: &Site| {
        let ends = [offset(edge)?, offset(stepped(edge, axis, 1))?];
        Some(FieldPart { axis, ends, weight: factor / length })
    };
    edges.iter().map(part).collect()
}
