//! The units that the header of a text file gives for its columns.

use crate::formats::data_table::{CLOSING, Header, OPENING, SettingKind};
use crate::language::file_units::FileUnit;
use crate::model::dimension::{Dimension, all_digits};

/// Names of units that are written out, in any letter case and perhaps in the plural.
const SPELLED_OUT: [(&str, &str); 15] = [
    ("second", "s"),
    ("sec", "s"),
    ("volt", "V"),
    ("ampere", "A"),
    ("amp", "A"),
    ("metre", "m"),
    ("meter", "m"),
    ("micron", "um"),
    ("tesla", "T"),
    ("gauss", "G"),
    ("degree", "deg"),
    ("°", "deg"),
    ("inche", "inch"),
    ("torr", "Torr"),
    ("ohm", "Ohm"),
];

const PREFIXES: [(&str, &str); 7] = [
    ("pico", "p"),
    ("nano", "n"),
    ("micro", "u"),
    ("milli", "m"),
    ("centi", "c"),
    ("kilo", "k"),
    ("mega", "M"),
];

/// Units that a deck lacks, or spells otherwise, each as a number and a unit of the deck.
pub(super) const MULTIPLES: [(&str, f64, &str); 13] = [
    ("min", 60.0, "s"),
    ("minutes", 60.0, "s"),
    ("h", 3600.0, "s"),
    ("hours", 3600.0, "s"),
    ("in", 1.0, "inch"),
    ("KV", 1.0, "kV"),
    ("MM", 1.0, "mm"),
    ("CM", 1.0, "cm"),
    ("nS", 1.0, "ns"),
    ("uS", 1.0, "us"),
    ("NS", 1.0, "ns"),
    ("Gs", 1.0, "G"),
    ("Oe", 1e3 / (4.0 * std::f64::consts::PI), "A/m"),
];

/// Units whose size no header tells. The last three stand for those of an Opera model.
const OF_NO_SIZE: [&str; 11] =
    ["°C", "℃", "degC", "°F", "dB", "dBm", "dBV", "dBmV", "LENGU", "FLUXU", "ELECU"];

/// The last word of a name such as `t_ns` is a unit only if it is one of these with a prefix.
/// `V_g` and `V_cc` name no units.
const COMMON: [&str; 11] = ["s", "m", "V", "A", "T", "G", "Hz", "eV", "W", "Pa", "Torr"];

/// A unit that a file names.
pub(super) struct NamedUnit {
    /// As the file has it.
    pub word: String,
    /// `None` if no factor converts from it, or the file does not tell which.
    pub scale: Option<Scale>,
}

pub(super) struct Scale {
    /// As a deck writes it, such as `1 kV`.
    pub text: String,
    pub unit: FileUnit,
}

impl NamedUnit {
    /// The unit of the chosen column at this position. One above the column goes before one in the
    /// settings, which may be that of the instrument's screen.
    pub fn of_column(header: &Header, position: usize, is_value: bool) -> Option<Self> {
        let names = || header.headings.iter().map(|row| &*row[position]);
        let in_settings = header.settings.iter().filter(|setting| match setting.kind {
            SettingKind::ValueUnit => is_value,
            SettingKind::ArgumentUnit => !is_value,
            SettingKind::LengthUnit => !is_value && names().next().is_none_or(is_coordinate),
            _ => false,
        });
        let in_settings = in_settings.filter_map(|setting| Self::parse(&setting.unit));
        let in_header = header.headings.iter().filter_map(|row| Self::in_header(row, position));
        in_header.chain(in_settings).next()
    }

    /// `G` alone may name a column, so a bare letter is a unit only in a row of units.
    fn in_header(row: &[String], position: usize) -> Option<Self> {
        let name = &row[position];
        let is_unit_row = row.len() > 1 && row.iter().all(|cell| Self::parse(cell).is_some());
        Self::parse(name)
            .filter(|_| is_unit_row || is_common(name) || spelled_out(name).is_some())
            .or_else(|| Self::in_name(name))
    }

    /// From a name such as `Time (ns)`, `U [kV]`, `t / ns`, `C1 in V`, `Length, cm` or `t_ns`.
    fn in_name(name: &str) -> Option<Self> {
        let bracketed = name.rmatch_indices(OPENING).find_map(|(at, _)| {
            let inside = name[at + 1..].split(CLOSING).next()?;
            // To SPICE, `V(g)` is the voltage of the node `g`.
            let unit = match &name[..at] {
                "V" | "v" => "V",
                "I" | "i" => "A",
                _ => "",
            };
            Self::parse(inside).filter(|_| inside.ends_with(unit) || inside.contains('/'))
        });
        bracketed.or_else(|| Self::after_link(name)).or_else(|| Self::at_end(name))
    }

    fn after_link(name: &str) -> Option<Self> {
        let padded = format!(" {name}");
        [" in ", ", ", " / "].into_iter().find_map(|link| {
            let unit = padded.split_once(link)?.1;
            // `Range, 10 mV` is a setting.
            let is_value = link == ", " && unit.split(' ').next()?.parse::<u32>().is_ok();
            Self::parse(unit).filter(|it| it.scale.is_some() && !is_value)
        })
    }

    /// After a number, as in `U at z = 5 mm`, the last word is the unit of that number.
    fn at_end(name: &str) -> Option<Self> {
        let before = name.rsplit([' ', '_', '=', ':', '@', '(', '[']).nth(1);
        if name.contains(' ')
            && before.is_some_and(|word| word.replace(',', ".").parse::<f64>().is_ok())
        {
            return None;
        }
        let slashed = name.split_once('/').map(|(_, unit)| unit.trim());
        let is_word = |word: &str| is_common(word) || spelled_out(word).is_some();
        let endings = name.rsplit([' ', '_']).next().into_iter().chain(slashed);
        endings.filter(|ending| is_word(first_factor(ending))).find_map(Self::parse)
    }

    /// The SI unit, to which the reader converts cells that have units.
    pub fn si(symbol: &str) -> Option<Self> {
        let text = if symbol == "1" { symbol.to_owned() } else { format!("1 {symbol}") };
        let scale = Scale { text, unit: FileUnit::parse(symbol)? };
        Some(Self { word: symbol.to_owned(), scale: Some(scale) })
    }

    /// From text that is nothing but a unit, perhaps after a factor, as in `1e-16 cm2`.
    pub fn parse(word: &str) -> Option<Self> {
        let word = word.trim();
        let named = |scale| Self { word: word.to_owned(), scale };
        if OF_NO_SIZE.contains(&word) {
            return Some(named(None));
        }
        let (factor, symbol) = match MULTIPLES.iter().find(|(name, ..)| *name == word) {
            Some(&(_, factor, symbol)) => (factor, symbol.to_owned()),
            None => {
                let (factor, rest) = split_factor(without_mode(word));
                (factor, spelled_out(rest).unwrap_or_else(|| with_carets(rest)))
            }
        };
        let unit = FileUnit::parse(&symbol).filter(|_| symbol != "1")?;
        let symbol = symbol.strip_prefix('1').unwrap_or(&format!(" {symbol}")).to_owned();
        let text = format!("{}{symbol}", all_digits(factor));
        Some(named(Some(Scale { text, unit: FileUnit { size: factor * unit.size, ..unit } })))
    }

    pub fn dimension(&self) -> Option<Dimension> {
        Some(self.scale.as_ref()?.unit.dimension)
    }
}

/// Of `mVpp` or `mV DC`, the `mV`.
fn without_mode(unit: &str) -> &str {
    let modes = ["pp", "p-p", "pk", "rms", "RMS", "DC", "dc", "AC", "ac"];
    let mut rests = modes.iter().filter_map(|mode| unit.strip_suffix(mode));
    rests
        .next()
        .map(|it| it.trim_end_matches([' ', '_']))
        .filter(|it| it.ends_with(['V', 'A']))
        .unwrap_or(unit)
}

fn is_coordinate(name: &str) -> bool {
    let name = name.to_lowercase();
    ["x", "y", "z", "r", "cln1x", "arc length"].contains(&name.as_str())
}

/// Of `kV/cm`, the `kV`.
fn first_factor(unit: &str) -> &str {
    unit.split(['/', '^', '2', '3']).next().unwrap_or(unit)
}

fn is_common(word: &str) -> bool {
    let mut letters = word.chars();
    let has_prefix = letters.next().is_some_and(|first| "pnuµμmkM".contains(first));
    (has_prefix && COMMON.contains(&letters.as_str()) && word != "kT")
        || ["cm", "eV", "Td", "Torr", "GHz", "deg"].contains(&word)
}

/// The symbol for a name such as `Volts`, `nanoseconds` or `msec`.
fn spelled_out(word: &str) -> Option<String> {
    let lower = word.to_lowercase();
    let singular = lower.strip_suffix('s').unwrap_or(&lower);
    let (name, symbol) = SPELLED_OUT
        .into_iter()
        .find(|(name, _)| singular.ends_with(name) || lower.ends_with(name))?;
    let prefix = &lower[..lower.rfind(name)?];
    let written_out = PREFIXES.into_iter().find(|&(long, _)| long == prefix);
    let is_symbol = prefix.chars().count() <= 1;
    let prefix = match written_out {
        Some((_, short)) => short,
        None => word.get(..prefix.len()).filter(|_| is_symbol)?,
    };
    Some(format!("{prefix}{symbol}"))
}

/// The power of ten before a unit, as in `1e-20 m2` or `10^-20 m2`, and the unit.
fn split_factor(text: &str) -> (f64, &str) {
    let split = text.split_once([' ', '*']).and_then(|(number, unit)| {
        let factor: f64 =
            number.trim_start_matches(['x', '×']).replace("10^", "1e").parse().ok()?;
        ((factor.log10() - factor.log10().round()).abs() < 1e-9).then_some((factor, unit.trim()))
    });
    split.unwrap_or((1.0, text))
}

/// A unit with its powers as a deck writes them: `cm^-3` for `cm-3` and `cm⁻³`.
fn with_carets(unit: &str) -> String {
    let mut written = String::new();
    for character in unit.replace("_per_", "/").chars() {
        let character = match character {
            '²' => '2',
            '³' => '3',
            '¹' => '1',
            '⁻' => '-',
            ' ' | '·' => '*',
            other => other,
        };
        if matches!(character, '1'..='3' | '-') && written.ends_with(char::is_alphabetic) {
            written.push('^');
        }
        written.push(character);
    }
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_found_in_each_way_of_writing_it() {
        for (name, expected) in [
            ("Time (ns)", "1 ns"),
            ("U[kV]", "1 kV"),
            ("V(mV)", "1 mV"),
            ("V(out) (mV)", "1 mV"),
            ("t / ms", "1 ms"),
            ("t/µs", "1 µs"),
            ("E/kV/cm", "1 kV/cm"),
            ("C1 in mV", "1 mV"),
            ("in s", "1 s"),
            ("Length, cm", "1 cm"),
            ("time_us", "1 us"),
            ("Time (msec)", "1 ms"),
            ("Nanoseconds", "1 ns"),
            ("Bz [Gauss]", "1 G"),
            ("es.normE (kV/mm) @ t=0", "1 kV/mm"),
            ("Cross section (10^-16 cm²)", "1e-16 cm^2"),
            ("n (cm-3)", "1 cm^-3"),
            ("Mag_E [kV_per_m]", "1 kV/m"),
            ("X [MM]", "1 mm"),
            ("Time (min)", "60 s"),
            ("Ch1 (mVpp)", "1 mV"),
            ("U (mVDC)", "1 mV"),
            ("U {kV}", "1 kV"),
            ("U <kV>", "1 kV"),
            ("E kV/cm", "1 kV/cm"),
            ("CH_1_mV", "1 mV"),
            ("U (kV) at 5 mm", "1 kV"),
        ] {
            let scale = NamedUnit::in_header(&[name.to_owned()], 0).and_then(|unit| unit.scale);
            assert_eq!(scale.map(|scale| scale.text).as_deref(), Some(expected), "{name}");
        }
    }

    #[test]
    fn a_name_that_resembles_a_unit_is_none() {
        for name in [
            "V(g)",
            "V(ns)",
            "I(C1)",
            "f(x)",
            "G",
            "V_cc",
            "E/kT",
            "T_min",
            "Channel G",
            "m2",
            "dV/dt",
            "q/m",
            "5 ns",
            "Sampling rate: 1 MHz",
            "Range, 10 mV",
            "U at z=5 mm",
            "U @ 5 kV/cm",
            "U (5 mm)",
            "1",
        ] {
            assert!(NamedUnit::in_header(&[name.to_owned()], 0).is_none(), "{name}");
        }
    }
}
