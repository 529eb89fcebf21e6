//! Codes E065x: charge on surfaces, and charge that depends on the potential.

/// A deck of these lines, between two grounded walls.
macro_rules! between_plates {
    ($($line:literal),+) => {
        concat!(
            "Grid { lower = [0]; upper = [1 m]; cells = [40] }\n",
            "Dirichlet { surface = other_faces; value = 0 }",
            $("\n", $line),+
        )
    };
}

super::codes! {
    /// A SurfaceCharge lies on the part of a surface that is in the grid and clear of conductors,
    /// and this one has no such part. A body that ends at a wall has no surface there. The charge
    /// of a conductor spreads by itself, so give it to a FloatingConductor as its `charge`.
    NO_SURFACE_TO_CHARGE = "E0650", "a SurfaceCharge has no surface" {
        wrong: between_plates!(
            "SurfaceCharge { surface = box { lower = [0]; upper = [1 m] }; density = 1 nC/m^2 }"
        ),
        right: between_plates!(
            "SurfaceCharge { surface = box { lower = [0]; upper = [0.3 m] }; density = 1 nC/m^2 }"
        ),
    }
}
