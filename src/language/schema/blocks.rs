//! The kinds of block.

use super::types::{ENABLED, Key};
use super::{
    assertions, boundary_conditions, circuits, dielectrics, external_fields, fields, grid,
    particles, settings, solver, tables,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockKind {
    BasicSettings,
    Grid,
    Refine,
    Dirichlet,
    Neumann,
    Open,
    Symmetry,
    FloatingConductor,
    ExternalCircuit,
    Dielectric,
    BackgroundChargeDensity,
    SurfaceCharge,
    ExternalField,
    InitialCondition,
    PoissonSolver,
    Probe,
    Particles,
    Table,
    Assert,
}

#[derive(Debug)]
pub(crate) struct BlockSchema {
    pub kind: BlockKind,
    pub word: &'static str,
    pub keys: &'static [Key],
    pub help: &'static str,
}

impl BlockSchema {
    pub fn find(word: &str) -> Option<&'static Self> {
        BLOCKS.iter().find(|block| block.word.eq_ignore_ascii_case(word))
    }

    pub fn of(kind: BlockKind) -> &'static Self {
        &BLOCKS[kind as usize]
    }

    /// Whether a block of this kind is of no use without a name.
    pub fn needs_name(&self) -> bool {
        use BlockKind::*;
        matches!(self.kind, FloatingConductor | ExternalCircuit | Probe | Particles | Table)
    }

    /// Whether a deck may hold only one.
    pub fn is_single(&self) -> bool {
        matches!(self.kind, BlockKind::BasicSettings | BlockKind::Grid | BlockKind::PoissonSolver)
    }

    /// Whether it may have indices, and be disabled.
    pub fn is_repeatable(&self) -> bool {
        self.keys.contains(&ENABLED)
    }
}

macro_rules! block {
    ($kind:ident, $keys:expr, $help:literal) => {
        BlockSchema { kind: BlockKind::$kind, word: stringify!($kind), keys: $keys, help: $help }
    };
}

/// In the order of [`BlockKind`].
pub(crate) static BLOCKS: &[BlockSchema] = &[
    block!(
        BasicSettings,
        settings::BASIC_SETTINGS,
        "The coordinate system, the time steps and what is written."
    ),
    block!(Grid, grid::GRID, "The box that is simulated, in 1, 2 or 3 dimensions, and its cells."),
    block!(
        Refine,
        grid::REFINE,
        "Gives a box smaller cells, which grow to the Grid's own away from it."
    ),
    block!(
        Dirichlet,
        boundary_conditions::DIRICHLET,
        "Holds a surface at a potential. If it has a name, its charge is reported."
    ),
    block!(
        Neumann,
        boundary_conditions::NEUMANN,
        "Sets the slope of the potential across outer faces."
    ),
    block!(
        Open,
        boundary_conditions::OPEN,
        "Puts free space beyond whole faces. Whatever touches them goes straight on."
    ),
    block!(
        Symmetry,
        boundary_conditions::SYMMETRY,
        "Makes mirrors of whole faces: no flux crosses them, and they reflect particles."
    ),
    block!(
        FloatingConductor,
        boundary_conditions::FLOATING,
        "An electrode whose potential is solved for."
    ),
    block!(
        ExternalCircuit,
        circuits::EXTERNAL_CIRCUIT,
        "A source in series with R, L and C that feeds an electrode."
    ),
    block!(
        Dielectric,
        dielectrics::DIELECTRIC,
        "Fills a shape with an insulator. Of two, the later wins."
    ),
    block!(
        BackgroundChargeDensity,
        fields::CHARGE_DENSITY,
        "A charge density, given or a function of the potential. Several add up."
    ),
    block!(SurfaceCharge, fields::SURFACE_CHARGE, "A given charge on a surface. Several add up."),
    block!(
        ExternalField,
        external_fields::EXTERNAL_FIELD,
        "A given magnetic field. Several add up in `nodalB`."
    ),
    block!(InitialCondition, fields::INITIAL_CONDITION, "The value of a field at step 0."),
    block!(
        PoissonSolver,
        solver::POISSON_SOLVER,
        "The background permittivity and the linear solver."
    ),
    block!(Probe, fields::PROBE, "Records a field at one point as a column of the history."),
    block!(
        Particles,
        particles::PARTICLES,
        "Test particles, which the fields move and which make no field."
    ),
    block!(
        Table,
        tables::TABLE,
        "Measured data or a map, called as a function: multilinear inside, held outside."
    ),
    block!(Assert, assertions::ASSERT, "Refuses the deck if a constant condition is false."),
];
