//! The iterates of Newton's method.

/// One node's part of an iterate: a potential, and the density that gives it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct State {
    pub phi: f64,
    pub density: f64,
}

pub(super) fn potentials(states: &[State]) -> Vec<f64> {
    states.iter().map(|state| state.phi).collect()
}

/// The iterate at a fraction of the way from one to another.
pub(super) fn blend(from: &[State], to: &[State], length: f64) -> Vec<State> {
    let between = |(from, to): (&State, &State)| State {
        phi: from.phi + length * (to.phi - from.phi),
        density: from.density + length * (to.density - from.density),
    };
    from.iter().zip(to).map(between).collect()
}
