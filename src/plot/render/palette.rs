//! The colours of curves and bodies.

use colorous::{SET3, TABLEAU10, TURBO};

pub(crate) type Colour = [u8; 3];

pub(crate) const WHITE: Colour = [255; 3];
pub(crate) const INK: Colour = [34; 3];
pub(crate) const METAL: Colour = [200, 203, 208];
pub(crate) const ALARM: Colour = [230, 0, 0];

/// How many curves can each have a colour that is easy to tell from the others.
pub(crate) const DISTINCT_COLOURS: usize = TABLEAU10.len();

/// Strong colours, which repeat. None is like [`ALARM`] or a grey.
pub(crate) fn strong(number: usize) -> Colour {
    const CHOSEN: [usize; 8] = [0, 1, 4, 6, 5, 3, 8, 7];
    distinct(CHOSEN[number % CHOSEN.len()])
}

fn distinct(number: usize) -> Colour {
    TABLEAU10[number].into_array()
}

/// Pale colours, which repeat.
pub(crate) fn pale(number: usize) -> Colour {
    mixed(SET3[number % SET3.len()].into_array(), WHITE, 0.35)
}

/// The colour of one of `count` curves. Many curves run in order from blue to red.
pub(crate) fn in_series(number: usize, count: usize) -> Colour {
    if count <= DISTINCT_COLOURS {
        return distinct(number);
    }
    let fraction = number as f64 / (count - 1) as f64;
    mixed(TURBO.eval_continuous(0.05 + 0.9 * fraction).into_array(), INK, 0.15)
}

/// `colour` with a `share` of `other` in it.
pub(crate) fn mixed(colour: Colour, other: Colour, share: f64) -> Colour {
    let mix = |channel: usize| {
        (f64::from(colour[channel]) * (1.0 - share) + f64::from(other[channel]) * share).round()
    };
    [mix(0) as u8, mix(1) as u8, mix(2) as u8]
}
