//! The flags that say how to solve and when to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};

use super::number;
use crate::cli::{Context, Meter};
use crate::{Method, Options};

#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub(crate) struct Effort {
    /// How to solve
    #[arg(long, value_name = "M", value_parser = method_parser(), default_value = "auto")]
    method: Method,

    /// The parameter K of --method approx; a larger one tightens its guarantee
    #[arg(long, value_name = "K", value_parser = value_parser!(u32).range(1..), allow_negative_numbers = true)]
    k: Option<u32>,

    /// Stop once (energy - lower bound) / energy is at most G
    #[arg(long, value_name = "G", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    #[arg(default_value = "1e-6")]
    gap: f64,

    /// Return the best result after S seconds [default: a fixed effort, with the same result on every run]
    #[arg(long, value_name = "S", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    time_limit: Option<f64>,

    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024), allow_negative_numbers = true)]
    threads: Option<u16>,

    /// The seed of the search's random choices
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    seed: u64,
}

fn method_parser() -> impl TypedValueParser<Value = Method> {
    use Method::{Approx, Auto, ClosedForm, InteriorPoint, Reference, Search};
    const METHODS: [Method; 6] = [Auto, ClosedForm, InteriorPoint, Search, Approx { k: None }, Reference];
    let named = |name: String| METHODS.into_iter().find(|method| method.name() == name).unwrap_or_default();
    PossibleValuesParser::new(METHODS.map(Method::name)).map(named)
}

impl Effort {
    pub(crate) fn method(&self) -> Result<Method> {
        match (self.method, self.k) {
            (Method::Approx { .. }, k) => Ok(Method::Approx { k }),
            (method, None) => Ok(method),
            (_, Some(_)) => bail!("--k is a parameter of --method approx, which was not asked for"),
        }
    }

    /// Gets ready to solve. The time limit counts from `began`.
    pub(crate) fn start<'a>(&self, context: &'a Context, began: Instant) -> Solver<'a> {
        let cancelled = context.host.cancel_flag();
        let mut options = Options::default().with_gap(self.gap).with_seed(self.seed).with_cancel(cancelled.clone());
        // A limit too long to represent still means a search that goes on until it has its proof.
        options.time_limit = self.time_limit.map(|seconds| Duration::from_secs_f64(seconds.min(1e9)));
        Solver { context, options, began, cancelled }
    }
}

/// A command that is ready to solve.
pub(crate) struct Solver<'a> {
    context: &'a Context<'a>,
    options: Options,
    began: Instant,
    cancelled: Arc<AtomicBool>,
}

impl Solver<'_> {
    /// The options, with what is left of the time limit.
    pub(crate) fn options(&self) -> Options {
        let mut options = self.options.clone();
        options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(self.began.elapsed()));
        options
    }

    /// Runs `solve`, and lets the host follow it.
    pub(crate) fn run<T>(&self, meter: Meter, solve: impl FnOnce(&Options) -> T) -> T {
        let outcome = match self.context.host.listener(meter) {
            Some(listener) => solve(&self.options().with_progress(listener)),
            None => solve(&self.options()),
        };
        if self.cancelled.load(Ordering::Relaxed) {
            self.context.warn("interrupted; this is the best result so far");
        }
        outcome
    }
}
