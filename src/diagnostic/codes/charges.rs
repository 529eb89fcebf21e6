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
    /// of a conductor spreads by itself, so give it to a FloatingConductor as its `charge`. Nor can
    /// a round surface be found if its radius is under 1/500 of a cell, or under 1/10,000 of the
    /// length of a slanting wire.
    NO_SURFACE_TO_CHARGE = "E0650", "a SurfaceCharge has no surface" {
        wrong: between_plates!(
            "SurfaceCharge { surface = box { lower = [0]; upper = [1 m] }; density = 1 nC/m^2 }"
        ),
        right: between_plates!(
            "SurfaceCharge { surface = box { lower = [0]; upper = [0.3 m] }; density = 1 nC/m^2 }"
        ),
    }

    /// A density that uses `Phi` is solved by Newton's method. That converges if the density falls
    /// as `Phi` rises, as that of any charges in thermal equilibrium does, and if there is a
    /// solution. A density that rises with `Phi` feeds itself, and beyond some size has no stable
    /// state: check its signs. Where a formula has a value only in some range of `Phi`, an
    /// InitialCondition on `Phi` can start the method within that range.
    NEWTON_FAILED = "E0651", "a density that uses `Phi` did not converge" {
        wrong: between_plates!("BackgroundChargeDensity { expression = 10 * EPSILON0 * exp(Phi) }"),
        right: between_plates!("BackgroundChargeDensity { expression = -EPSILON0 * exp(Phi) }"),
    }

    /// Charge that depends on `Phi` screens an electrode within a Debye length, which is shorter
    /// the denser the charge is there. With cells of half that length the electrode's charge is 3%
    /// off, and with longer ones it can be wrong by any factor. `Refine` the grid at the electrode.
    UNRESOLVED_SCREENING = "W0652", "the layer of charge on an electrode is not resolved" {
        wrong: between_plates!("BackgroundChargeDensity { expression = EPSILON0 * 1e4 * (1 - Phi) }"),
        right: between_plates!("BackgroundChargeDensity { expression = EPSILON0 * 1e2 * (1 - Phi) }"),
    }

    /// Where a density uses `Phi`, `vsd capacitance` replaces it by its tangent at the solution. So
    /// it must have a finite slope there, and must not rise with `Phi`. The slope also misses the
    /// charge that a step moves, as at the edge of a depletion layer. For such a deck, sweep the
    /// electrode's potential and take the slope of its charge.
    NO_SMALL_SIGNAL = "E0653", "a density has no slope from which to find the capacitance" {
        wrong: concat!("# Run `vsd capacitance`\n", between_plates!(
            "Dirichlet gate { surface = lower_x; value = -1 V }",
            "BackgroundChargeDensity { expression = 10 * EPSILON0 * H(-Phi) }"
        )),
        right: concat!("# Run `vsd capacitance`\n", between_plates!(
            "Dirichlet gate { surface = lower_x; value = -1 V }",
            "BackgroundChargeDensity { expression = 10 * EPSILON0 * (1 - exp(Phi / 0.1)) }"
        )),
    }
}
