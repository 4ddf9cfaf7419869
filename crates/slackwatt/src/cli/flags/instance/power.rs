//! The flags for the power law and for idle power.

use crate::model::Power;
use crate::{Draft, Speeds};
use clap::Args;

use crate::cli::Context;
use crate::cli::flags::number;

#[derive(Args, Clone, Default, PartialEq)]
pub(super) struct PowerFlags {
    /// The exponent of the law power = static + coefficient * speed^exponent; 3 by default
    #[arg(long, value_name = "A", value_parser = number::above_one, allow_negative_numbers = true)]
    exponent: Option<f64>,

    /// The coefficient of that law; 1 by default
    #[arg(long, value_name = "C", value_parser = number::positive, allow_negative_numbers = true)]
    coefficient: Option<f64>,

    /// The static power of that law, drawn at any speed while a task runs; 0 by default
    #[arg(long, alias = "static", value_name = "W", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    static_power: Option<f64>,

    /// The power that a waiting processor draws
    #[arg(long, value_name = "W", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    pub(super) idle: Option<f64>,
}

impl PowerFlags {
    pub(super) fn give_a_law(&self) -> bool {
        self.exponent.or(self.coefficient).or(self.static_power).is_some()
    }

    pub(super) fn apply(&self, context: &Context, draft: &mut Draft) {
        if self.give_a_law() && !follows_the_law(draft) {
            context.warn("all power is measured, so --exponent, --coefficient and --static-power have no effect");
        }
        let Power { exponent, coefficient, static_power, idle, .. } = &mut draft.power;
        *exponent = self.exponent.unwrap_or(*exponent);
        *coefficient = self.coefficient.unwrap_or(*coefficient);
        *static_power = self.static_power.unwrap_or(*static_power);
        *idle = self.idle.unwrap_or(*idle);
    }
}

/// Whether the law gives the power of any task at any speed.
fn follows_the_law(draft: &Draft) -> bool {
    let is_measured = |speeds: &Speeds| match speeds {
        Speeds::Modes(modes) => modes.iter().all(|mode| mode.power.is_some()),
        _ => false,
    };
    draft.tasks.iter().any(|task| task.work().is_some()) && !super::speeds_in_use(draft).all(is_measured)
}
