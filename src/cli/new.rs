//! `vsd new`.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;

use super::shell::{self, Failure, Outcome};

/// Each file's name in `examples/`, with its contents.
macro_rules! examples {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_bytes!(concat!("../../examples/", $name)))),+]
    };
}

const DECKS: &[(&str, &[u8])] = examples![
    "best_coaxial_line.vsd",
    "boltzmann_sheath.vsd",
    "bushing.vsd",
    "coaxial_line.vsd",
    "coplanar_line.vsd",
    "dielectric_slab.vsd",
    "dielectric_sphere.vsd",
    "einzel_lens.vsd",
    "field_emitter.vsd",
    "ion_sheath.vsd",
    "magnetic_mirror.vsd",
    "mass_filter.vsd",
    "penning_source.vsd",
    "penning_trap.vsd",
    "plasma_wave.vsd",
    "rf_electrode.vsd",
    "ring_stack.vsd",
    "starter.vsd",
    "stl_electrode.vsd",
    "stripline.vsd",
    "surface_trap.vsd",
    "unit_cube.vsd",
];

/// The files that those decks name.
const DATA: &[(&str, &[u8])] = examples!["stl_electrode.stl"];

fn templates() -> impl Iterator<Item = (&'static str, &'static [u8])> {
    DECKS.iter().map(|&(name, deck)| (name.trim_end_matches(".vsd"), deck))
}

#[derive(clap::Args)]
pub(super) struct Args {
    /// The deck is written to NAME.vsd
    name: PathBuf,
    /// The example to copy
    #[arg(long, default_value = "starter")]
    #[arg(value_parser = PossibleValuesParser::new(templates().map(|(name, _)| name)))]
    template: String,
}

pub(super) fn run(args: Args) -> Outcome {
    let Some((_, deck)) = templates().find(|&(name, _)| name == args.template) else {
        return Err(Failure::Usage.because("there is no such template"));
    };
    let mut path = args.name;
    if path.file_name().is_none() || path.as_os_str().to_string_lossy().ends_with('/') {
        return Err(Failure::Usage.because("NAME must end in a name for the deck"));
    }
    if path.extension().is_none_or(|extension| extension != "vsd") {
        path.add_extension("vsd");
    }
    refuse_to_overwrite(&path)?;
    let text = String::from_utf8_lossy(deck);
    for (name, contents) in DATA.iter().filter(|(name, _)| text.contains(name)) {
        let beside = path.with_file_name(name);
        if !fs::read(&beside).is_ok_and(|found| found == *contents) {
            create(&beside, contents)?;
        }
    }
    create(&path, deck)?;
    let name = path.display().to_string();
    let quote = if name.contains(' ') { "\"" } else { "" };
    shell::print(format_args!("Wrote {name}. Run it with: vsd run {quote}{name}{quote}"))
}

fn refuse_to_overwrite(path: &Path) -> Outcome {
    if path.symlink_metadata().is_ok() { Err(exists(path)) } else { Ok(()) }
}

fn create(path: &Path, contents: &[u8]) -> Outcome {
    let written = File::create_new(path).and_then(|mut file| {
        // Half a file is of no use, and would block the next try.
        file.write_all(contents).inspect_err(|_| drop(fs::remove_file(path)))
    });
    written.map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => exists(path),
        _ => Failure::Run.because(format_args!("cannot write `{}`: {error}", path.display())),
    })
}

fn exists(path: &Path) -> Failure {
    Failure::Usage.because(format_args!("`{}` exists already; choose another name", path.display()))
}
