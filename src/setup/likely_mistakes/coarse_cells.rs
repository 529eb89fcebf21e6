//! Warns where charge that depends on Phi screens an electrode within too few cells.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::charges::UNRESOLVED_SCREENING;
use crate::numerics::poisson::newton::ChargeLaw;
use crate::numerics::poisson::{ElectrodeEdge, PoissonOperator, Potential};
use crate::setup::context::RunContext;
use crate::setup::density_laws::DensityLaws;
use crate::setup::wording::point_text;

/// A cell at an electrode may be this many screening lengths long. Its charge is then 3% off.
const LONGEST_CELL: f64 = 0.5;
/// A drop across that cell of less than this fraction of the largest potential does no harm.
const LEAST_DROP: f64 = 1e-3;

/// For a solved potential. This is collective.
pub(crate) fn warning(
    context: &RunContext,
    laws: &DensityLaws,
    operator: &PoissonOperator,
    potential: &Potential,
) -> Option<Diagnostic> {
    let size = potential.largest_magnitude();
    let least_drop = (LEAST_DROP * context.ranks().max(size)).max(1e-9);
    let mut edges = operator.electrode_edges(potential);
    edges.retain(|it| (it.potentials[0] - it.potentials[1]).abs() > least_drop * it.open_fraction);
    let worst =
        edges.iter().zip(screening_lengths(laws, &edges)).max_by(|a, b| a.1.total_cmp(&b.1));
    let worst = worst.map_or([0.0; 4], |(edge, lengths)| {
        let [x, y, z] = laws.position(edge.node);
        [lengths, x, y, z]
    });
    let too_long = context.ranks().all_gather(worst).into_iter().filter(|it| it[0] > LONGEST_CELL);
    let [lengths, position @ ..] = too_long.max_by(|a, b| a[0].total_cmp(&b[0]))?;
    let at = point_text(&context.model.grid, position);
    let lengths = if lengths < 1e3 { format!("{lengths:.2}") } else { "over 1000".to_owned() };
    let message =
        format!("the cell between an electrode and {at} is {lengths} screening lengths long");
    let warning = laws.diagnostic(UNRESOLVED_SCREENING, message);
    Some(warning.label("its layer of charge there is not resolved").hint(
        "the electrode's charge and field are inaccurate; use smaller cells there, with `Refine`",
    ))
}

/// How many of them the cell of each edge holds, from the density's mean slope along the edge.
fn screening_lengths(laws: &DensityLaws, edges: &[ElectrodeEdge]) -> Vec<f64> {
    let nodes: Vec<usize> = edges.iter().map(|edge| edge.node).collect();
    let [on_electrode, at_node] = [0, 1].map(|end| {
        laws.densities(&nodes, &edges.iter().map(|it| it.potentials[end]).collect::<Vec<_>>())
    });
    let lengths = |(number, edge): (usize, &ElectrodeEdge)| {
        let drop = edge.potentials[1] - edge.potentials[0];
        let screening = (on_electrode[number] - at_node[number]) / drop;
        edge.cell_size * (screening.max(0.0) / edge.permittivity).sqrt()
    };
    edges.iter().enumerate().map(lengths).collect()
}
