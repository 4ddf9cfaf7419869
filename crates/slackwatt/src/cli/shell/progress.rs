//! The progress line on standard error.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::cli::{Meter, text};
use crate::model::Progress;

/// A solve that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(250);
const REDRAW: Duration = Duration::from_millis(100);

/// It is drawn until it is dropped.
pub(super) struct ProgressLine {
    meter: Meter,
    bar: ProgressBar,
    /// The thread that draws it, which ends when the sender is dropped.
    drawing: Option<(Sender<()>, JoinHandle<()>)>,
}

impl ProgressLine {
    pub(super) fn start(meter: Meter) -> Self {
        let (template, length) = match meter {
            Meter::Gap => ("{spinner} {elapsed:>3}  {wide_msg}", 0),
            Meter::Points(points) => ("{spinner} {elapsed:>3}  {wide_bar} {pos}/{len} points", points as u64),
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = ProgressBar::hidden().with_style(style).with_message("solving");
        bar.set_length(length);
        let (solving, solved) = mpsc::channel();
        let drawn = bar.clone();
        let drawer = thread::spawn(move || {
            let still_solving = |wait| solved.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if still_solving(QUIET_START) {
                drawn.set_draw_target(ProgressDrawTarget::stderr());
                while still_solving(REDRAW) {
                    drawn.tick();
                }
            }
            drawn.finish_and_clear();
        });
        ProgressLine { meter, bar, drawing: Some((solving, drawer)) }
    }

    pub(super) fn update(&self, progress: &Progress) {
        match self.meter {
            Meter::Gap => self.bar.set_message(format!(
                "energy {}  bound {}  gap {}  (Ctrl-C takes the best so far)",
                text::figure(progress.energy),
                text::figure(progress.lower_bound),
                text::gap(progress.gap()),
            )),
            Meter::Points(_) => self.bar.inc(1),
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Some((solving, drawer)) = self.drawing.take() {
            drop(solving);
            _ = drawer.join();
        }
    }
}
