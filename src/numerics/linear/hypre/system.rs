//! The matrix as hypre holds it, with its vectors and its preconditioner.

use std::ptr::{null, null_mut};

use super::ffi::*;
use super::ghost_layers::GhostLayers;
use super::settings::BoomerAmgSettings;
use crate::numerics::grid::IndexBox;
use crate::numerics::linear::Stencil;

/// The rows of the owned nodes, in a form that is always positive definite.
pub(super) struct OwnedRows<'a> {
    pub ghosts: &'a GhostLayers,
    pub stencil: &'a Stencil,
    /// In a singular system, the one node that is tied to ground. No flux takes that path as long
    /// as the right-hand side sums to zero, so the solution still solves the singular system.
    pub anchor: Option<usize>,
}

impl OwnedRows<'_> {
    /// The other end and the conductance of a node's two links along an axis. A missing link has
    /// the conductance 0. That holds too where stepping back crosses an end of the box, since the
    /// last layer's links are 0.
    pub(super) fn links_along(&self, node: usize, axis: usize) -> [(usize, f64); 2] {
        let (links, stride) = (&self.stencil.links[axis], self.ghosts.all.strides()[axis]);
        let link = |start: usize| if start < links.len() { links[start] } else { 0.0 };
        let before = node.wrapping_sub(stride);
        [(before, link(before)), (node + stride, link(node))]
    }

    fn links(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        (0..3).flat_map(move |axis| self.links_along(node, axis)).filter(|&(_, link)| link != 0.0)
    }

    /// A node that is not an unknown gets a row of the identity.
    fn diagonal(&self, node: usize) -> f64 {
        let sum = self.stencil.ground[node] + self.links(node).map(|(_, link)| link).sum::<f64>();
        match sum {
            0.0 => 1.0,
            _ if self.anchor == Some(node) => 2.0 * sum,
            _ => sum,
        }
    }
}

/// hypre has one interface for boxes of a grid, and another for general sparse matrices.
enum MatrixInterface {
    /// The first and the last node of this rank's box.
    Structured([[Int; 3]; 2]),
    /// The objects through which the two vectors are filled and read.
    Sparse([Handle; 2]),
}

pub(super) struct HypreSystem {
    pub objects: HypreObjects,
    pub matrix: Handle,
    /// The right-hand side and the solution.
    pub vectors: [Handle; 2],
    pub preconditioner: HyprePreconditioner,
    form: MatrixInterface,
    /// The number of owned nodes.
    len: usize,
}

#[derive(Clone, Copy)]
pub(super) struct HyprePreconditioner {
    pub name: &'static str,
    pub handle: Handle,
    pub setup: SolverFn,
    pub solve: SolverFn,
}

impl HypreSystem {
    /// For PFMG. No axis may be periodic.
    pub(super) fn structured(rows: &OwnedRows, mut objects: HypreObjects) -> Self {
        let (partition, comm) = (&rows.ghosts.partition, objects.communicator());
        let (dimensions, owned) = (partition.grid.dimensions, partition.owned());
        let corners = corners(owned, dimensions);
        let [first, last] = corners.each_ref().map(|corner| corner.as_ptr());
        // SAFETY: each object is created before its use and paired with its own destructor. The
        // corners and offsets have three entries, and each array of values fills the box.
        let (matrix, vectors) = unsafe {
            let rank = dimensions as Int;
            let grid = objects
                .create(HYPRE_StructGridDestroy, |new| HYPRE_StructGridCreate(comm, rank, new));
            HYPRE_StructGridSetExtents(grid, first, last);
            HYPRE_StructGridAssemble(grid);

            // A symmetric matrix needs only the node itself and the next along each axis.
            let shape = objects.create(HYPRE_StructStencilDestroy, |new| {
                HYPRE_StructStencilCreate(rank, rank + 1, new)
            });
            for entry in 0..=dimensions {
                let offset = [0, 1, 2].map(|axis| Int::from(entry + axis + 1 == dimensions));
                HYPRE_StructStencilSetElement(shape, entry as Int, offset.as_ptr());
            }
            let matrix = objects.create(HYPRE_StructMatrixDestroy, |new| {
                HYPRE_StructMatrixCreate(comm, grid, shape, new)
            });
            HYPRE_StructMatrixSetSymmetric(matrix, 1);
            HYPRE_StructMatrixInitialize(matrix);
            for entry in 0..=dimensions {
                let values = structured_entries(rows, (entry < dimensions).then_some(entry));
                HYPRE_StructMatrixSetBoxValues(
                    matrix,
                    first,
                    last,
                    1,
                    &(entry as Int),
                    values.as_ptr(),
                );
            }
            HYPRE_StructMatrixAssemble(matrix);

            let vectors = [(); 2].map(|()| {
                let vector = objects.create(HYPRE_StructVectorDestroy, |new| {
                    HYPRE_StructVectorCreate(comm, grid, new)
                });
                HYPRE_StructVectorInitialize(vector);
                HYPRE_StructVectorAssemble(vector);
                vector
            });
            (matrix, vectors)
        };
        let preconditioner = pfmg(&mut objects);
        Self {
            objects,
            matrix,
            vectors,
            preconditioner,
            form: MatrixInterface::Structured(corners),
            len: owned.len(),
        }
    }

    /// For BoomerAMG, or with no `amg` for diagonal scaling.
    pub(super) fn sparse(
        rows: &OwnedRows,
        amg: Option<&BoomerAmgSettings>,
        mut objects: HypreObjects,
    ) -> Self {
        let (partition, len) = (&rows.ghosts.partition, rows.ghosts.owned.len());
        let before: usize =
            (0..partition.ranks.rank()).map(|rank| partition.owned_by(rank).len()).sum();
        let [first, last] = [before, before + len - 1].map(|row| row as BigInt);
        let comm = objects.communicator();
        let matrix = sparse_matrix(&mut objects, rows, [first, last]);
        let mut vectors = [null_mut(); 2];
        // SAFETY: each vector is created before its use and paired with its own destructor.
        let wrappers = vectors.each_mut().map(|vector| unsafe {
            let wrapper = objects
                .create(HYPRE_IJVectorDestroy, |new| HYPRE_IJVectorCreate(comm, first, last, new));
            HYPRE_IJVectorSetObjectType(wrapper, HYPRE_PARCSR);
            HYPRE_IJVectorInitialize(wrapper);
            HYPRE_IJVectorAssemble(wrapper);
            HYPRE_IJVectorGetObject(wrapper, vector);
            wrapper
        });
        let preconditioner = amg.map_or(DIAGONAL, |settings| boomer_amg(&mut objects, settings));
        Self {
            objects,
            matrix,
            vectors,
            preconditioner,
            form: MatrixInterface::Sparse(wrappers),
            len,
        }
    }

    pub(super) fn is_structured(&self) -> bool {
        matches!(self.form, MatrixInterface::Structured(_))
    }

    /// Runs a solver from zero. `values` holds the right-hand side, and then the solution.
    ///
    /// # Safety
    /// `solver` must be set up for this system, and of the kind that `solve` takes.
    pub(super) unsafe fn run(&self, solve: SolverFn, solver: Handle, values: &mut [f64]) {
        assert_eq!(values.len(), self.len);
        let ([rhs, solution], count) = (self.vectors, self.len as Int);
        // SAFETY: the objects live as long as `self`, and each array has a value for each owned
        // node. With no list of indices, hypre takes this rank's rows in order.
        unsafe {
            for (vector, values) in [&*values, &vec![0.0; self.len]].into_iter().enumerate() {
                match &self.form {
                    MatrixInterface::Structured([first, last]) => HYPRE_StructVectorSetBoxValues(
                        self.vectors[vector],
                        first.as_ptr(),
                        last.as_ptr(),
                        values.as_ptr(),
                    ),
                    MatrixInterface::Sparse(wrappers) => {
                        HYPRE_IJVectorSetValues(wrappers[vector], count, null(), values.as_ptr())
                    }
                };
            }
            solve(solver, self.matrix, rhs, solution);
            // Running out of iterations sets a flag that would stay.
            HYPRE_ClearAllErrors();
            let values = values.as_mut_ptr();
            match &self.form {
                MatrixInterface::Structured([first, last]) => {
                    HYPRE_StructVectorGetBoxValues(solution, first.as_ptr(), last.as_ptr(), values)
                }
                MatrixInterface::Sparse([_, wrapper]) => {
                    HYPRE_IJVectorGetValues(*wrapper, count, null(), values)
                }
            };
        }
    }
}

/// The first and the last node of a box, with the axes reversed: hypre's first runs fastest.
fn corners(nodes: IndexBox, dimensions: usize) -> [[Int; 3]; 2] {
    [nodes.lower, nodes.upper.map(|end| end - 1)].map(|mut corner| {
        corner[..dimensions].reverse();
        corner.map(|index| index as Int)
    })
}

/// Each owned row's entry for the next node along an axis, or with no axis its diagonal.
fn structured_entries(rows: &OwnedRows, axis: Option<usize>) -> Vec<f64> {
    let entry = |node| match axis {
        Some(axis) => -rows.links_along(node, axis)[1].1,
        None => rows.diagonal(node),
    };
    rows.ghosts.owned_offsets().map(entry).collect()
}

fn sparse_matrix(
    objects: &mut HypreObjects,
    rows: &OwnedRows,
    [first, last]: [BigInt; 2],
) -> Handle {
    let mut numbers = rows.ghosts.pad(&(first..=last).map(|row| row as f64).collect::<Vec<_>>());
    rows.ghosts.exchange(&mut numbers);
    let size = |node| 1 + rows.links(node).count() as Int;
    let sizes: Vec<Int> = rows.ghosts.owned_offsets().map(size).collect();
    let (mut columns, mut values, mut matrix) = (Vec::new(), Vec::new(), null_mut());
    let comm = objects.communicator();
    // SAFETY: the matrix is created before its use and paired with its own destructor. `sizes`
    // has an entry for each row, and a row's columns and values are equally many.
    unsafe {
        let wrapper = objects.create(HYPRE_IJMatrixDestroy, |new| {
            HYPRE_IJMatrixCreate(comm, first, last, first, last, new)
        });
        HYPRE_IJMatrixSetObjectType(wrapper, HYPRE_PARCSR);
        HYPRE_IJMatrixSetRowSizes(wrapper, sizes.as_ptr());
        HYPRE_IJMatrixInitialize(wrapper);
        for (row, node) in (first..=last).zip(rows.ghosts.owned_offsets()) {
            let links =
                rows.links(node).map(|(other, link)| (numbers.values[other] as BigInt, -link));
            set_row(
                std::iter::once((row, rows.diagonal(node))).chain(links),
                &mut columns,
                &mut values,
            );
            let mut count = columns.len() as Int;
            HYPRE_IJMatrixSetValues(
                wrapper,
                1,
                &mut count,
                &row,
                columns.as_ptr(),
                values.as_ptr(),
            );
        }
        HYPRE_IJMatrixAssemble(wrapper);
        HYPRE_IJMatrixGetObject(wrapper, &mut matrix);
    }
    matrix
}

/// Entries of one column add up: on a periodic axis of two cells, both links lead to one node.
fn set_row(
    entries: impl Iterator<Item = (BigInt, f64)>,
    columns: &mut Vec<BigInt>,
    values: &mut Vec<f64>,
) {
    columns.clear();
    values.clear();
    for (column, value) in entries {
        if let Some(place) = columns.iter().position(|&other| other == column) {
            values[place] += value;
        } else {
            columns.push(column);
            values.push(value);
        }
    }
}

const DIAGONAL: HyprePreconditioner = HyprePreconditioner {
    name: "diagonal scaling",
    handle: null_mut(),
    setup: HYPRE_ParCSRDiagScaleSetup,
    solve: HYPRE_ParCSRDiagScale,
};

fn pfmg(objects: &mut HypreObjects) -> HyprePreconditioner {
    let comm = objects.communicator();
    // SAFETY: the solver is created before its use and paired with its own destructor.
    unsafe {
        let handle =
            objects.create(HYPRE_StructPFMGDestroy, |new| HYPRE_StructPFMGCreate(comm, new));
        HYPRE_StructPFMGSetMaxIter(handle, 1);
        HYPRE_StructPFMGSetTol(handle, 0.0);
        HYPRE_StructPFMGSetZeroGuess(handle);
        HyprePreconditioner {
            name: "PFMG",
            handle,
            setup: HYPRE_StructPFMGSetup,
            solve: HYPRE_StructPFMGSolve,
        }
    }
}

fn boomer_amg(objects: &mut HypreObjects, settings: &BoomerAmgSettings) -> HyprePreconditioner {
    // SAFETY: the solver is created before its use and paired with its own destructor.
    unsafe {
        let handle = objects.create(HYPRE_BoomerAMGDestroy, |new| HYPRE_BoomerAMGCreate(new));
        HYPRE_BoomerAMGSetMaxIter(handle, 1);
        HYPRE_BoomerAMGSetTol(handle, 0.0);
        HYPRE_BoomerAMGSetMaxLevels(handle, settings.levels);
        HYPRE_BoomerAMGSetAggNumLevels(handle, settings.aggressive_levels);
        HYPRE_BoomerAMGSetStrongThreshold(handle, settings.threshold);
        for (leg, (relaxation, sweeps)) in (1..).zip(settings.legs) {
            HYPRE_BoomerAMGSetCycleRelaxType(handle, relaxation as Int, leg);
            HYPRE_BoomerAMGSetCycleNumSweeps(handle, sweeps, leg);
        }
        HyprePreconditioner {
            name: "BoomerAMG",
            handle,
            setup: HYPRE_BoomerAMGSetup,
            solve: HYPRE_BoomerAMGSolve,
        }
    }
}
