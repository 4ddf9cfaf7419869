//! A chip as its table describes it: clusters of cores, each with its modes.

use slackwatt_model::{Draft, Mode, Speeds};

use super::points::{self, Point, Points};
use crate::limits::{self, MAX_PROCESSORS};
use crate::table::{Quantity, Unit, without_noise};
use crate::text::{listed, quoted};
use crate::{Error, Note};

/// The operating points of a processor, or of a chip with several clusters of cores.
///
/// [`ReadOptions::chip`](crate::ReadOptions::chip) puts a task graph on it.
///
/// ```
/// use slackwatt_formats::{Chip, ReadOptions, read};
///
/// let table = "Cluster,Frequency (MHz),Power (mW)\nbig,1000,300\nbig,2000,1300\nlittle,500,40";
/// let mut options = ReadOptions::default();
/// options.chip = Some(Chip::read(table)?);
/// let draft = read("Task,Core,WCET (ms)\na,big0,3\nb,little0,4", &options)?.draft;
///
/// assert_eq!(draft.units.energy().as_deref(), Some("mJ"));
/// assert_eq!(draft.build()?.full_speed_makespan(), Some(4.0));
/// # Ok::<(), slackwatt_formats::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chip {
    /// The clusters in the table's order; at least one.
    pub clusters: Vec<Cluster>,
    /// Which columns were taken, and in what units.
    pub notes: Vec<Note>,
    pub(super) is_in_watts: bool,
}

/// Like cores on one clock.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cluster {
    /// As the table has it; empty where it names none.
    pub name: String,
    /// A mode for each row, labelled with its frequency. The chip's fastest is speed 1, and power is in watts where
    /// the table allows.
    pub modes: Vec<Mode>,
    /// The speed of the fastest row, even if that is left out for its power.
    pub(super) top_speed: f64,
    /// That row's frequency, where it has a unit.
    pub(super) top_hertz: Option<f64>,
}

impl Chip {
    /// Reads a table whose headings tell the columns and their units.
    ///
    /// A column such as `cluster` or `cpu` splits the rows into clusters. One such as `capacity` then gives the
    /// speeds, and without it frequency does. Power is as for a [`SpeedTable`](crate::SpeedTable).
    pub fn read(text: &str) -> Result<Self, Error> {
        let Points { clusters, setting, is_in_watts, notes } = points::read(text)?;
        let unit = setting.unit.filter(|unit| unit.quantity == Quantity::Frequency);
        let hertz = |point: &Point| unit.map(|unit| without_noise(point.setting * unit.size));
        let label = |point: &Point| match unit {
            Some(unit) => frequency_label(point.setting, unit),
            None if setting.is_frequency => point.setting.to_string(),
            None => format!("{} {}", setting.name, point.setting),
        };
        let mode = |point: &Point| Mode::measured(point.speed, point.power).labelled(&label(point));
        let clusters = clusters.into_iter().map(|rows| Cluster {
            name: rows.name,
            modes: rows.points.iter().map(mode).collect(),
            top_speed: rows.top.speed,
            top_hertz: hertz(&rows.top),
        });
        Ok(Chip { clusters: clusters.collect(), notes, is_in_watts })
    }

    /// Replaces the draft's processors with so many cores of each named cluster, as yet without tasks. They are
    /// `big-0`, `big-1` and so on, and those of a cluster share its clock.
    pub fn provide_cores(&self, counts: &[(String, usize)], draft: &mut Draft) -> Result<(), Error> {
        let total = counts.iter().fold(0_u64, |total, &(_, count)| total.saturating_add(count as u64));
        limits::check(total, MAX_PROCESSORS, "processors", None)?;
        if total == 0 {
            return Err(Error::malformed(None, "a mapping needs at least one core"));
        }
        let mut chosen: Vec<(&Cluster, usize)> = Vec::new();
        for (name, count) in counts {
            let cluster = self.named(name).ok_or_else(|| Error::malformed(None, self.lacks(name)))?;
            if chosen.iter().any(|(other, _)| other.name == cluster.name) {
                return Err(Error::malformed(None, format!("the cluster {} is given cores twice", quoted(name))));
            }
            chosen.push((cluster, *count));
        }
        draft.processors = None;
        for (cluster, count) in chosen {
            for number in 0..count {
                let core = draft.add_processor(format!("{}-{number}", cluster.name), []);
                (core.speeds, core.clock) = (Some(cluster.speeds()), Some(cluster.name.clone()));
            }
        }
        Ok(())
    }

    /// The cluster of this name, or else the only one whose name differs from it in letter case alone.
    pub(super) fn named(&self, name: &str) -> Option<&Cluster> {
        let named = || self.clusters.iter().filter(|cluster| !cluster.name.is_empty());
        let mut alike = named().filter(|cluster| cluster.name.eq_ignore_ascii_case(name));
        named().find(|cluster| cluster.name == name).or_else(|| alike.next().filter(|_| alike.next().is_none()))
    }

    /// The cluster with the longest name that begins `id`. The cluster `1` does not begin `12`.
    pub(super) fn beginning(&self, id: &str) -> Option<&Cluster> {
        let splits_a_number =
            |end: usize| id.as_bytes().get(..=end).is_some_and(|head| head.iter().all(u8::is_ascii_digit));
        let mut ends: Vec<_> = self.clusters.iter().map(|cluster| cluster.name.len()).collect();
        ends.sort_unstable();
        ends.into_iter().rev().filter(|&end| !splits_a_number(end)).find_map(|end| self.named(id.get(..end)?))
    }

    /// The cluster that has the chip's fastest mode.
    pub(super) fn fastest(&self) -> Option<&Cluster> {
        self.clusters.iter().max_by(|a, b| a.top_speed.total_cmp(&b.top_speed))
    }

    /// Says that no cluster has this `name`.
    pub(super) fn lacks(&self, name: &str) -> String {
        match &self.clusters[..] {
            [only] if only.name.is_empty() => {
                "the speed table names no clusters; --processors N --shared-clock gives N cores one clock".into()
            }
            _ => format!("the speed table has no cluster {}, only {}", quoted(name), self.names()),
        }
    }

    pub(super) fn names(&self) -> String {
        listed(self.clusters.iter().map(|cluster| &cluster.name))
    }
}

impl Cluster {
    pub(super) fn speeds(&self) -> Speeds {
        Speeds::Modes(self.modes.clone())
    }
}

/// `frequency` in MHz, whatever its `unit`, so that all of a table's labels compare as numbers.
fn frequency_label(frequency: f64, unit: Unit) -> String {
    format!("{} {}", unit.convert(frequency, Unit::MEGAHERTZ), Unit::MEGAHERTZ.symbol)
}

#[cfg(test)]
mod tests {
    use slackwatt_model::Model;

    use super::*;
    use crate::testing::{assert_says, noted};

    /// `big: 0.5 1; little: 0.25`
    fn speeds(text: &str) -> String {
        let of = |cluster: &Cluster| {
            let speeds: Vec<_> = cluster.modes.iter().map(|mode| mode.speed.to_string()).collect();
            format!("{}: {}", cluster.name, speeds.join(" "))
        };
        Chip::read(text).unwrap().clusters.iter().map(of).collect::<Vec<_>>().join("; ")
    }

    #[test]
    fn a_capacity_compares_clusters_and_else_frequency_does() {
        let table = |heading: &str, [a, b, c, d]: [u32; 4]| {
            format!("CPU,Frequency (MHz),Power (mW),{heading}\n0,500,1,{a}\n0,1000,2,{b}\n4,1000,5,{c}\n4,2000,9,{d}")
        };
        assert_eq!(speeds(&table("Time (s)", [8, 4, 2, 1])), "0: 0.25 0.5; 4: 0.5 1");
        for (heading, cells) in [
            ("capacity", [128, 256, 512, 1024]),
            ("CoreMarks (iter/s)", [1, 2, 4, 8]),
            ("Geekbench score", [1, 2, 4, 8]),
            ("cpu_capacity", [256, 256, 1024, 1024]),
            ("DMIPS/MHz", [2, 2, 4, 4]),
            ("capacity-dmips-mhz", [512, 512, 1024, 1024]),
        ] {
            assert_eq!(speeds(&table(heading, cells)), "0: 0.125 0.25; 4: 0.5 1", "{heading}");
        }
    }

    #[test]
    fn one_cluster_goes_by_frequency() {
        assert_eq!(speeds("cpu,mhz,score,mw\n0,500,3,1\n0,1000,4,2"), "0: 0.5 1");
    }

    #[test]
    fn rows_may_be_mixed_and_cells_merged() {
        assert_eq!(
            speeds("cluster,mhz,mw\nbig,500,1\n,1000,2\nlittle,250,1\nbig,750,3"),
            "big: 0.5 1 0.75; little: 0.25"
        );
    }

    #[test]
    fn a_row_without_power_is_named_and_left_out() {
        let text = "cluster,mhz,mw\nlittle,250,-3\nlittle,500,1\nbig,500,4\nbig,1000,0";
        assert_eq!(speeds(text), "little: 0.5; big: 0.5");
        noted(&Chip::read(text).unwrap().notes, "warning: line 5: the power is 0, so the row is left out");
    }

    #[test]
    fn a_misspelt_cluster_and_a_total_get_a_warning() {
        let notes = Chip::read("cluster,mhz,mw\nbig,500,1\nBig.,1000,2\nTotal,1500,3").unwrap().notes;
        noted(&notes, r#"warning: line 3: "Big." is taken as a cluster of its own; if it is "big""#);
        noted(&notes, r#"warning: line 4: "Total" is taken as a cluster of its own; if the row is a sum"#);
    }

    #[test]
    fn frequencies_become_labels() {
        for (heading, cell, label) in [
            ("freq_khz", "1113600", "1113.6 MHz"),
            ("GHz", "1.416", "1416 MHz"),
            ("frequency", "32768 Hz", "0.032768 MHz"),
            ("frequency", "1416", "1416"),
            ("Capacity", "417", "capacity 417"),
        ] {
            let chip = Chip::read(&format!("{heading},mw\n{cell},1")).unwrap();
            assert_eq!(chip.clusters[0].modes[0].label, Some(label));
        }
    }

    #[test]
    fn cores_are_named_after_their_cluster_and_share_its_clock() {
        let chip = Chip::read("cluster,mhz,mw\nBig,1000,2\nlittle,500,1").unwrap();
        let cores = |counts: &[(&str, usize)]| {
            let counts: Vec<_> = counts.iter().map(|&(name, count)| (name.to_owned(), count)).collect();
            let mut draft = Draft::new(Model::Discrete, Speeds::modes([]));
            chip.provide_cores(&counts, &mut draft).map(|()| draft.processors.unwrap())
        };
        let provided = cores(&[("big", 2), ("little", 1)]).unwrap();
        let names: Vec<_> = provided.iter().map(|core| (&*core.id, core.clock.as_deref().unwrap())).collect();
        assert_eq!(names, [("Big-0", "Big"), ("Big-1", "Big"), ("little-0", "little")]);
        assert_eq!(provided[2].speeds, Some(chip.clusters[1].speeds()));

        assert_says(cores(&[("mid", 1)]).unwrap_err(), r#"no cluster "mid", only "Big", "little""#);
        assert_says(cores(&[("big", 1), ("Big", 1)]).unwrap_err(), "twice");
        assert_says(cores(&[("big", 0)]).unwrap_err(), "at least one core");
        assert_says(cores(&[("big", usize::MAX), ("little", 1)]).unwrap_err(), "more processors than the limit");
    }
}
