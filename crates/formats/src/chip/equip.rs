//! Puts a task graph on a chip: gives its processors their speeds and clocks, and turns its run times into work.

use foldhash::{HashMap, HashSet};
use slackwatt_model::{Draft, Load, Model, Processor};

use super::cycles::Cycles;
use super::{Chip, Cluster};
use crate::text::{listed, quoted};
use crate::{Error, Note};

const WATT: &str = "W";

/// What a task graph's file says that only a chip gives a meaning.
#[derive(Default)]
pub(crate) struct Record {
    /// Where the work is a count of cycles, how many make one unit of it.
    pub(crate) cycles_per_unit: Option<f64>,
    /// The cluster that the file names for each processor.
    pub(crate) cluster_of: HashMap<String, String>,
    /// Whether the work allows for unlike cores already, as in a schedule that was made for them.
    pub(crate) is_at_speed_one: bool,
}

impl Record {
    /// What an instance says, whose clocks name its clusters.
    pub(crate) fn of_instance(draft: &Draft) -> Self {
        let processors = draft.processors.iter().flatten();
        let clocks = processors.clone().filter_map(|processor| Some((processor.id.clone(), processor.clock.clone()?)));
        let is_at_speed_one = processors.clone().any(|processor| processor.speeds.is_some());
        Record { cycles_per_unit: None, cluster_of: clocks.collect(), is_at_speed_one }
    }
}

/// Puts `draft` on the `chip`, if there is one, and says what of the `record` was used or left out.
pub(crate) fn equip(draft: &mut Draft, record: &Record, chip: Option<&Chip>) -> Result<Vec<Note>, Error> {
    let mut notes = Vec::new();
    let fastest = chip.and_then(Chip::fastest);
    let cycles = Cycles::settle(draft, record.cycles_per_unit, fastest, &mut notes);
    let with_clusters = chip.filter(|chip| chip.clusters.len() > 1);
    if with_clusters.is_none() && draft.processors.iter().flatten().all(|processor| processor.clock.is_none()) {
        notes.extend(unused_clusters(record));
    }
    let Some((chip, fastest)) = chip.zip(fastest) else { return Ok(notes) };
    replace_speeds(draft, chip, fastest, &mut notes)?;

    // The cluster at whose top mode each task's run time was taken.
    let mut measured_on = vec![fastest; draft.tasks.len()];
    if let (Some(chip), Some(processors)) = (with_clusters, &mut draft.processors) {
        for processor in processors {
            let cluster = cluster_of(processor, record, chip)?;
            (processor.speeds, processor.clock) = (Some(cluster.speeds()), Some(cluster.name.clone()));
            if !record.is_at_speed_one {
                processor.tasks.iter().for_each(|&task| measured_on[task] = cluster);
            }
        }
        if !record.is_at_speed_one {
            notes.push(Note::info("took each run time at the top mode of its task's cluster"));
        }
    }
    for (task, cluster) in draft.tasks.iter_mut().zip(measured_on) {
        if let Load::Work(work) = &mut task.load {
            *work = cycles.map_or(*work, |cycles| cycles.run_time(*work, cluster)) * cluster.top_speed;
        }
    }
    Ok(notes)
}

/// Gives every processor the modes of the `fastest` cluster.
fn replace_speeds(draft: &mut Draft, chip: &Chip, fastest: &Cluster, notes: &mut Vec<Note>) -> Result<(), Error> {
    if !draft.tasks.is_empty() && draft.tasks.iter().all(|task| task.work().is_none()) {
        return Err(Error::malformed(None, "every task has a measured profile, to which a speed table does not apply"));
    }
    if draft.model != Model::Vdd {
        draft.model = Model::Discrete;
    }
    draft.speeds = fastest.speeds();
    let replaced = draft.processors.iter_mut().flatten().filter_map(|processor| processor.speeds.take()).count();
    if replaced > 0 {
        let processors = if replaced == 1 { "processor" } else { "processors" };
        notes.push(Note::warning(format!("the speed table also replaces the own speeds of {replaced} {processors}")));
    }
    if let Some(unit) = draft.units.power.take().filter(|unit| chip.is_in_watts && unit != WATT) {
        let unit = quoted(&unit);
        notes.push(Note::warning(format!("the speed table is in watts, and figures in {unit} are not converted")));
    }
    draft.units.power = chip.is_in_watts.then(|| WATT.to_owned());
    Ok(())
}

fn cluster_of<'a>(processor: &Processor, record: &Record, chip: &'a Chip) -> Result<&'a Cluster, Error> {
    let fault = |reason: String| {
        Error::malformed(None, format!("processor {}: {reason}; --cores maps the graph anew", quoted(&processor.id)))
    };
    match record.cluster_of.get(&processor.id) {
        Some(name) => chip.named(name).ok_or_else(|| fault(chip.lacks(name))),
        None => chip.beginning(&processor.id).ok_or_else(|| {
            fault(format!("its id begins with none of the clusters {}, and no cluster column names one", chip.names()))
        }),
    }
}

fn unused_clusters(record: &Record) -> Option<Note> {
    let mut names: Vec<_> = record.cluster_of.values().collect::<HashSet<_>>().into_iter().collect();
    names.sort();
    match names[..] {
        [] => None,
        [only] => Some(Note::info(format!("the cores of {} share a clock only with --shared-clock", quoted(only)))),
        _ => Some(Note::warning(format!(
            "the cores of the clusters {} are taken to be alike; a --speed-table with a cluster column gives each \
             cluster its speeds and one clock",
            listed(names)
        ))),
    }
}

#[cfg(test)]
mod tests {
    use slackwatt_model::{Options, Schedule};

    use crate::testing::{assert_says, imported, noted, on_chip, tasks};
    use crate::{Import, write_csv, write_dot};

    const CHIP: &str = "cluster,mhz,mw\nA5,500,1\nA53,250,1\nA53,1000,2\n1,2000,9";

    fn clocks(import: &Import) -> Vec<&str> {
        import.draft.processors.iter().flatten().map(|processor| processor.clock.as_deref().unwrap_or("-")).collect()
    }

    #[test]
    fn a_processor_belongs_to_the_cluster_that_its_row_names_or_its_id_begins_with() {
        assert_eq!(clocks(&on_chip("id,work,core\na,1,A53-0\nb,1,a5_0\nc,1,1.0", CHIP).unwrap()), ["A53", "A5", "1"]);
        assert_eq!(clocks(&on_chip("id,work,cluster,core\na,1,A5,A53\nb,1,1,x", CHIP).unwrap()), ["A5", "1"]);
        for (tasks, words) in [
            ("id,work,core\na,1,cpu0", r#"processor "cpu0": its id begins with none of the clusters "A5", "A53", "1""#),
            ("id,work,core\na,1,12", "begins with none"),
            ("id,work,core,cluster\na,1,A53-0,big", r#"no cluster "big""#),
        ] {
            assert_says(on_chip(tasks, CHIP).unwrap_err(), words);
        }
    }

    #[test]
    fn recorded_run_times_are_those_on_the_own_cluster_and_survive_a_schedule() {
        let import = on_chip("id,work,core\na,8,A53-0\nb,8,A5-0\nc,8,1", CHIP).unwrap();
        assert_eq!(tasks(&import), "a=4 b=2 c=8");
        let instance = import.draft.clone().build().unwrap().with_deadline(8.0).unwrap();
        let segments = instance.full_speed_segments().unwrap();
        let schedule = Schedule::assemble(&instance, "test", |task| segments[task].clone(), 0.0, &Options::default());
        let (schedule, mut csv, mut dot) = (schedule.unwrap(), Vec::new(), Vec::new());
        assert!(schedule.tasks.iter().all(|run| run.finish == 8.0));

        write_csv(&instance, &schedule, &mut csv).unwrap();
        write_dot(&instance, &schedule, &mut dot).unwrap();
        let json = import.draft.clone().build().unwrap().to_json();
        for text in [String::from_utf8(csv).unwrap(), String::from_utf8(dot).unwrap(), json] {
            assert_says(&text, "1000 MHz");
            assert_eq!(on_chip(&text, CHIP).unwrap().draft, import.draft, "{text}");
        }
    }

    #[test]
    fn one_cluster_gives_speeds_and_units_but_no_clock() {
        let import = on_chip("id,work (us),core\na,3,x\nb,1,y", "cluster,mhz,mw\nbig,500,1").unwrap();
        assert_eq!((&*tasks(&import), clocks(&import)), ("a=3 b=1", vec!["-", "-"]));
        assert_eq!(import.draft.units.energy().unwrap(), "µJ");
        assert_eq!(on_chip("id,work (us)\na,3", "mhz,power\n500,1").unwrap().draft.units.power, None);
    }

    #[test]
    fn clusters_without_a_chip_get_a_warning() {
        let notes = imported("id,work,cluster,core\na,1,little,0\nb,1,big,0").notes;
        noted(&notes, r#"warning: the cores of the clusters "big", "little" are taken to be alike; a --speed-table"#);
    }
}
