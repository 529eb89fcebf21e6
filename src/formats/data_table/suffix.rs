//! What follows the digits of a number: one of SPICE's scale factors, a unit, or both.

/// A kind of quantity, by the symbol of its SI unit, such as `V`. That of a pure number is `1`.
pub(crate) type Dimension = &'static str;

/// SPICE's scale factors with their powers of ten, in any letter case.
const SCALE_FACTORS: [(&str, i32); 12] = [
    ("meg", 6),
    ("t", 12),
    ("g", 9),
    ("k", 3),
    ("m", -3),
    ("u", -6),
    ("\u{b5}", -6),
    ("\u{3bc}", -6),
    ("n", -9),
    ("p", -12),
    ("f", -15),
    ("", 0),
];

/// The SI units that may follow a scale factor, in any letter case, as simulators and meters
/// write them. The first name of each is its symbol.
const CIRCUIT_UNITS: [&[&str]; 9] = [
    &["s", "sec", "secs"],
    &["V", "VDC", "VAC"],
    &["A", "ADC", "AAC"],
    &["Hz"],
    &["Ohm", "Ω"],
    &["F"],
    &["H"],
    &["W"],
    &["m"],
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    /// In SI.
    pub size: f64,
    pub dimension: Dimension,
}

/// Finds the unit that a word names, by its exact letter case.
pub(crate) type UnitLookup = fn(&str) -> Option<Unit>;

/// One way to read a suffix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning<'a> {
    /// The scale factor as it is written, or nothing; its power of ten; and any unit after it.
    Spice {
        factor: &'a str,
        power: i32,
        dimension: Option<Dimension>,
    },
    Unit(Unit),
}

#[derive(Clone, Copy)]
pub(super) struct Suffix<'a> {
    pub text: &'a str,
    pub likeliest: Meaning<'a>,
    /// Its other meaning, as the tesla is of `T`.
    pub rival: Option<Meaning<'a>>,
}

impl<'a> Suffix<'a> {
    /// After a space there must be a unit, so `2m` is likely 0.002 and `2 m` is surely 2.
    pub fn of(suffix: &'a str, units: UnitLookup) -> Option<Self> {
        let (is_spaced, text) = (suffix.starts_with(char::is_whitespace), suffix.trim_start());
        // Instruments write `MS` and `uS` for times, and hardly ever for siemens.
        let unit = if text.is_empty() || text.ends_with('S') { None } else { units(text) };
        let (likeliest, rival) = match (Meaning::in_spice(text, is_spaced), unit) {
            (Some(spice), Some(unit)) if spice.agrees_with(unit) => (spice, None),
            (_, Some(unit)) if is_spaced => (Meaning::Unit(unit), None),
            // Whether this is milli or mega is decided for the whole file.
            (Some(spice), _) if spice.factor() == "M" => (spice, None),
            (Some(spice), Some(unit)) if spice.dimension().is_some() => {
                (Meaning::Unit(unit), Some(spice))
            }
            (Some(spice), unit) => (spice, unit.map(Meaning::Unit)),
            (None, unit) => (Meaning::Unit(unit?), None),
        };
        Some(Self { text, likeliest, rival })
    }

    /// What it means in a column of this dimension, if that is known.
    pub fn meaning(&self, dimension: Option<Dimension>) -> Meaning<'a> {
        let fits = |rival: &Meaning| dimension.is_some() && rival.dimension() == dimension;
        self.rival.filter(fits).unwrap_or(self.likeliest)
    }
}

impl<'a> Meaning<'a> {
    fn in_spice(text: &'a str, needs_unit: bool) -> Option<Self> {
        SCALE_FACTORS.into_iter().find_map(|(name, power)| {
            let (factor, rest) = text.split_at_checked(name.len())?;
            factor.eq_ignore_ascii_case(name).then_some(())?;
            let is_rest = |name: &&str| name.eq_ignore_ascii_case(rest);
            let unit = CIRCUIT_UNITS.iter().find(|names| names.iter().any(is_rest));
            let dimension = unit.map(|names| names[0]);
            (unit.is_some() || (rest.is_empty() && !needs_unit)).then_some(Self::Spice {
                factor,
                power,
                dimension,
            })
        })
    }

    fn agrees_with(self, unit: Unit) -> bool {
        let Self::Spice { power, dimension, .. } = self else { return false };
        dimension == Some(unit.dimension) && (unit.size.log10() - f64::from(power)).abs() < 1e-9
    }

    /// SPICE's scale factor as it is written, or nothing.
    pub fn factor(self) -> &'a str {
        match self {
            Self::Spice { factor, .. } => factor,
            Self::Unit(_) => "",
        }
    }

    /// `None` if it names no unit.
    pub fn dimension(self) -> Option<Dimension> {
        match self {
            Self::Spice { dimension, .. } => dimension,
            Self::Unit(unit) => Some(unit.dimension),
        }
    }
}
