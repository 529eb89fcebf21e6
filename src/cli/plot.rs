//! `vsd plot`.

use std::path::PathBuf;

use super::options::Overrides;
use super::shell::{self, Outcome};
use super::watch;
use crate::api::{self, PlotOptions};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A deck (.vsd), a dump (.h5), or a history, tracks, a sweep or an optimisation (.csv)
    file: PathBuf,
    /// More tracks or particles for the same picture
    #[arg(value_name = "MORE")]
    more_files: Vec<PathBuf>,
    /// Where to write the picture [default: beside FILE]
    #[arg(long, value_name = "PNG")]
    out: Option<PathBuf>,
    /// Draw a deck's function, Table or formula, instead of its conductors and walls
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    function: Option<String>,
    /// The time at which to draw a function over space [default: when it is largest]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    time: Option<String>,
    /// The part to show, as `z=0:5mm,r=:2mm` or `t=1us:2us`
    #[arg(long, value_name = "AXIS=A:B,...", allow_hyphen_values = true)]
    window: Vec<String>,
    /// The ends of the colour bar or of a curve's values, as `0:5kV/mm`; one may be left out
    #[arg(long, value_name = "A:B", allow_hyphen_values = true)]
    range: Option<String>,
    /// Draw the magnitude of the values on a logarithmic scale
    #[arg(long)]
    log: bool,
    /// Add the mirror image along these axes [default: r]
    #[arg(long, value_name = "AXIS,...", num_args = 0..=1, value_delimiter = ',', value_parser = axis)]
    mirror: Option<Vec<String>>,
    /// Draw a curve along one axis, as `z` or `z,r=2mm` [default place: the middle, or r = 0]
    #[arg(long, value_name = "AXIS[,AXIS=POSITION]...")]
    line: Option<String>,
    /// The plane of a 3-D deck or field, as `y` or `y=2mm` [default: half way along z]
    #[arg(long, value_name = "AXIS[=POSITION]")]
    slice: Option<String>,
    /// One component of a vector, by axis or by number [default: the magnitude, with arrows]
    #[arg(long)]
    component: Option<String>,
    /// The variable to draw, in a file that has several
    #[arg(long, value_name = "NAME")]
    dataset: Option<String>,
    /// The column of a table or of particles that goes across
    #[arg(long, value_name = "COLUMN")]
    x: Option<String>,
    /// The columns that go up
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    y: Vec<String>,
    /// Fill the picture, instead of drawing both axes to the same scale
    #[arg(long)]
    stretch: bool,
    #[command(flatten)]
    overrides: Overrides,
}

/// Since the axis is optional, a file that follows `--mirror` would be taken for one.
fn axis(name: &str) -> Result<String, &'static str> {
    let is_axis = ["x", "y", "z", "r"].contains(&name.trim());
    is_axis.then(|| name.to_owned()).ok_or("give x, y, z or r, and put the file before --mirror")
}

pub(super) fn run(args: Args) -> Outcome {
    let owned = |(name, expression): (&str, &str)| (name.to_owned(), expression.to_owned());
    let options = PlotOptions {
        parameters: args.overrides.pairs().into_iter().map(owned).collect(),
        refine: args.overrides.refine,
        out: args.out,
        slice: args.slice,
        component: args.component,
        dataset: args.dataset,
        x: args.x,
        y: args.y,
        stretch: args.stretch,
        window: args.window,
        range: args.range,
        log: args.log,
        mirror: args.mirror,
        line: args.line,
        more_files: args.more_files,
        function: args.function,
        time: args.time,
    };
    let picture = api::plot(args.file, &options, watch::on_terminal()).map_err(shell::fail)?;
    shell::print(format_args!("Wrote {}", picture.display()))
}
