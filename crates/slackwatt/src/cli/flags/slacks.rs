//! `--slack` as a list, for `compare`.

use clap::{Arg, ArgMatches, Args, FromArgMatches};

/// All values of an input's `--slack`. It adds no flag, and must stand before the input, which takes the values away.
pub(crate) struct Slacks(pub(crate) Vec<f64>);

impl Slacks {
    /// Lets the flag take a list.
    pub(crate) fn widen(slack: Arg) -> Arg {
        let help = "The deadlines as multiples of the full-speed makespan; 1.1 allows 10% more time";
        slack.value_delimiter(',').value_name("X,Y").help(help)
    }
}

impl FromArgMatches for Slacks {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Slacks(matches.get_many("slack").into_iter().flatten().copied().collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|slacks| *self = slacks)
    }
}

impl Args for Slacks {
    fn augment_args(command: clap::Command) -> clap::Command {
        command
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        command
    }
}
