//! `cargo xtask bench --map`: what the search for a mapping gains on each case, and how far it ends from its bound.

use slackwatt_formats::Chip;
use slackwatt_model::shared::gap;
use slackwatt_model::{Instance, Model, Options, verify};

use super::case::Case;
use super::measure::timed;
use super::table::{self, Column};

/// The manual's chip, with a cluster of little cores and one of big ones.
const CHIP: &str = include_str!("../../../docs/examples/chip.csv");

const COLUMNS: [Column; 7] =
    [("case", -25), ("platform", -8), ("before", 9), ("after", 9), ("saving", 6), ("gap", 6), ("time", 8)];

/// What a case's graph is mapped on.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(super) enum Platform {
    /// Like processors, starting from the family's own mapping
    Like,
    /// Half little and half big cores, each with a clock of its own, starting from HEFT
    Unlike,
    /// The same, with one clock for each cluster
    Clusters,
}

pub(super) fn run(cases: &[Case], platforms: &[Platform], options: &Options) -> anyhow::Result<()> {
    println!("{}", table::heading_of(&COLUMNS));
    for &platform in platforms {
        for case in cases {
            if let Some(instance) = platform.instance(case)? {
                println!("{}", row(case, platform, &instance, options)?);
            }
        }
    }
    Ok(())
}

fn row(case: &Case, platform: Platform, instance: &Instance, options: &Options) -> anyhow::Result<String> {
    let (found, seconds) = timed(|| Ok(slackwatt::map(instance, options)?))?;
    let after = verify(&found.instance, &found.schedule)?.energy;
    let percent = |share: f64| format!("{:.2}%", 100.0 * share.max(0.0));
    let cells = [
        case.name(),
        format!("{platform:?}").to_lowercase(),
        found.start_energy.map_or("-".into(), |before| format!("{before:.2}")),
        format!("{after:.2}"),
        found.start_energy.map_or("-".into(), |before| percent(1.0 - after / before)),
        percent(gap(after, found.lower_bound)),
        table::time(seconds),
    ];
    Ok(table::line(&COLUMNS, cells))
}

impl Platform {
    /// The case on this platform; `None` for the chip under a model that has no measured modes.
    fn instance(self, case: &Case) -> anyhow::Result<Option<Instance>> {
        if self == Platform::Like {
            return case.instance().map(Some);
        }
        if !matches!(case.model, Model::Vdd | Model::Discrete) {
            return Ok(None);
        }
        let mut draft = case.instance()?.to_draft();
        let little = case.processors / 2;
        let cores = [("little".into(), little), ("big".into(), case.processors - little)];
        Chip::read(CHIP)?.provide_cores(&cores, &mut draft)?;
        if self == Platform::Unlike {
            draft.processors.iter_mut().flatten().for_each(|core| core.clock = None);
        }
        slackwatt::mapping::earliest_finish(&mut draft, &Default::default())?;
        case.with_slack(draft).map(Some)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::families::Family;

    #[test]
    fn a_chip_has_two_clusters_and_the_slack_of_its_own_start() {
        let case = Case {
            family: Family::Layered,
            size: 50,
            processors: 4,
            model: Model::Vdd,
            switching: None,
            cluster: None,
            slack: 2.0,
            seed: 1,
        };
        for (platform, clocks) in [(Platform::Unlike, 4), (Platform::Clusters, 2)] {
            let instance = platform.instance(&case).unwrap().unwrap();
            assert_eq!(instance.clocks().len(), clocks);
            assert_eq!(instance.deadline(), instance.full_speed_makespan().map(|makespan| 2.0 * makespan));
        }
    }
}
