//! The options that several commands share: `--set`, `--refine` and `--threads`.

use std::num::NonZeroU16;
use std::path::Path;

use super::shell::{self, Failure, Outcome};
use crate::api::{Cluster, Deck, Error, Override};

#[derive(clap::Args)]
pub(super) struct Parameters {
    /// Give a Parameter another value, as in --set gap=2mm
    #[arg(long = "set", value_name = "NAME=EXPR")]
    list: Vec<Override>,
}

impl Parameters {
    pub(super) fn pairs(&self) -> Vec<(&str, &str)> {
        self.list.iter().map(|it| (it.name.as_str(), it.expression.as_str())).collect()
    }
}

#[derive(clap::Args)]
pub(super) struct Overrides {
    #[command(flatten)]
    parameters: Parameters,
    /// Make the grid F times as fine along each axis; below 1 it is coarser
    #[arg(long, value_name = "F", allow_negative_numbers = true, value_parser = factor)]
    pub refine: Option<f64>,
}

fn factor(text: &str) -> Result<f64, &'static str> {
    let factor = text.trim().parse().ok().filter(|it: &f64| it.is_finite() && *it > 0.0);
    factor.ok_or("give a positive number: 2 for twice the cells along each axis, or 0.5 for half")
}

impl Overrides {
    pub(super) fn pairs(&self) -> Vec<(&str, &str)> {
        self.parameters.pairs()
    }

    pub(super) fn check(&self, path: &Path) -> Result<Deck, Error> {
        Deck::load_refined(path, &self.pairs(), self.refine.unwrap_or(1.0))
    }

    /// Checks a deck with these values, and shows its warnings or its errors.
    pub(super) fn load(&self, path: &Path) -> Outcome<Deck> {
        let deck = self.check(path).map_err(shell::fail)?;
        shell::report(&deck.report());
        Ok(deck)
    }
}

#[derive(clap::Args)]
pub(super) struct Threads {
    /// How many threads to compute on [default: one for each core]
    #[arg(long = "threads", value_name = "N")]
    count: Option<NonZeroU16>,
}

impl Threads {
    const MOST: usize = 1024;
    /// What 0 threads mean to rayon.
    const ONE_FOR_EACH_CORE: usize = 0;

    pub(super) fn start(&self) -> Outcome {
        self.start_or(Self::ONE_FOR_EACH_CORE)
    }

    /// Several ranks already share the cores, so by default each has one thread.
    pub(super) fn start_on(&self, cluster: &Cluster) -> Outcome {
        self.start_or(if cluster.size() > 1 { 1 } else { Self::ONE_FOR_EACH_CORE })
    }

    fn start_or(&self, default: usize) -> Outcome {
        let count = self.count.map_or(default, |count| count.get().into());
        if count > Self::MOST {
            return Err(Failure::Usage.because(format_args!("--threads is at most {}", Self::MOST)));
        }
        // The main thread joins the pool, which saves a hand-over on every parallel loop.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).use_current_thread();
        pool.build_global()
            .map_err(|error| Failure::Run.because(format_args!("cannot start threads: {error}")))
    }
}
