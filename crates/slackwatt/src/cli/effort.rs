//! The flags that say how to solve and when to stop, and a solve under way: its threads, progress line and Ctrl-C.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use slackwatt::model::Progress;
use slackwatt::{Method, Options};

use super::{interrupt, number, terminal, text};

/// A solve that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(250);
const REDRAW: Duration = Duration::from_millis(100);

#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub(super) struct Effort {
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

/// What the progress line shows.
#[derive(Clone, Copy)]
pub(super) enum Meter {
    /// The energy, the bound and the gap so far.
    Gap,
    /// How many of so many points are done.
    Points(usize),
}

impl Effort {
    pub(super) fn method(&self) -> Result<Method> {
        match (self.method, self.k) {
            (Method::Approx { .. }, k) => Ok(Method::Approx { k }),
            (method, None) => Ok(method),
            (_, Some(_)) => bail!("--k is a parameter of --method approx, which was not asked for"),
        }
    }

    /// Sets up the threads and Ctrl-C, once in a process. The time limit counts from `began`.
    pub(super) fn start(&self, began: Instant) -> Result<Solver> {
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            pool.build_global().with_context(|| format!("cannot start {threads} threads"))?;
        }
        let cancelled = interrupt::cancel_flag();
        let mut options = Options::default().with_gap(self.gap).with_seed(self.seed).with_cancel(cancelled.clone());
        // A limit too long to represent still means a search that goes on until it has its proof.
        options.time_limit = self.time_limit.map(|seconds| Duration::from_secs_f64(seconds.min(1e9)));
        Ok(Solver { options, began, cancelled })
    }
}

/// A process that is ready to solve.
pub(super) struct Solver {
    options: Options,
    began: Instant,
    cancelled: Arc<AtomicBool>,
}

impl Solver {
    /// The options, with what is left of the time limit.
    pub(super) fn options(&self) -> Options {
        let mut options = self.options.clone();
        options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(self.began.elapsed()));
        options
    }

    /// Runs `solve`, with a progress line where standard error is a terminal.
    pub(super) fn run<T>(&self, meter: Meter, solve: impl FnOnce(&Options) -> T) -> T {
        let options = self.options();
        let outcome = if io::stderr().is_terminal() { meter.show(options, solve) } else { solve(&options) };
        if self.cancelled.load(Ordering::Relaxed) {
            terminal::warn("interrupted; this is the best result so far");
        }
        outcome
    }
}

impl Meter {
    /// Keeps a progress line on standard error while `solve` runs.
    fn show<T>(self, options: Options, solve: impl FnOnce(&Options) -> T) -> T {
        let (template, length) = match self {
            Meter::Gap => ("{spinner} {elapsed:>3}  {wide_msg}", 0),
            Meter::Points(points) => ("{spinner} {elapsed:>3}  {wide_bar} {pos}/{len} points", points as u64),
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = ProgressBar::hidden().with_style(style).with_message("solving");
        bar.set_length(length);
        let options = options.with_progress({
            let bar = bar.clone();
            move |progress| self.update(&bar, progress)
        });
        let (solving, solved) = mpsc::channel::<()>();
        thread::scope(|scope| {
            scope.spawn(move || {
                let still_solving = |wait| solved.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
                if still_solving(QUIET_START) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while still_solving(REDRAW) {
                        bar.tick();
                    }
                }
                bar.finish_and_clear();
            });
            let _solving = solving;
            solve(&options)
        })
    }

    fn update(self, bar: &ProgressBar, progress: &Progress) {
        match self {
            Meter::Gap => bar.set_message(format!(
                "energy {}  bound {}  gap {}  (Ctrl-C takes the best so far)",
                text::figure(progress.energy),
                text::figure(progress.lower_bound),
                text::gap(progress.gap()),
            )),
            Meter::Points(_) => bar.inc(1),
        }
    }
}
