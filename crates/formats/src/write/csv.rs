//! A schedule as a task table.

use std::io::{self, BufWriter, Write};

use foldhash::HashSet;
use slackwatt_model::{Instance, Load, Schedule, Units};

use super::entries::{Entry, entries};
use crate::graph::task_table::id_list;
use crate::graph::task_table::text_cell::{encode, in_quotes, needs_quotes};

/// A heading, and the cell below it for a task's index.
type Column<'a> = (String, Box<dyn Fn(usize) -> Option<String> + 'a>);

/// Writes `schedule` as CSV with a row for each task, which [`read`](crate::read) takes back unless tasks have
/// profiles. Columns that no task has a use for are left out.
///
/// Text that a spreadsheet would run as a formula, such as `=1+1`, gets an apostrophe in front. Where there is text
/// beyond ASCII the file begins with a byte-order mark, without which Excel garbles it.
/// The schedule must list the tasks in the instance's order, as a solver's does.
pub fn write_csv(instance: &Instance, schedule: &Schedule, out: impl Write) -> io::Result<()> {
    let entries = entries(instance, schedule)?;
    let mut before = vec![Vec::new(); entries.len()];
    for edge in instance.edges() {
        before[edge.to].push((entries[edge.from].task.id.as_str(), edge.delay));
    }
    let mut columns = columns(&entries, &before);
    for (heading, cell) in ["time_unit", "energy_unit"].into_iter().zip(unit_cells(instance.units())) {
        columns.push((heading.to_owned(), Box::new(move |_| cell.clone())));
    }
    columns.retain(|(heading, cell)| heading == "id" || (0..entries.len()).any(|task| cell(task).is_some()));

    let mut out = BufWriter::new(out);
    let is_ascii = |Entry { task, run, processor, clock, .. }: &Entry| {
        let labels = run.segments.iter().flat_map(|segment| segment.label.iter().chain(&segment.variant));
        labels
            .map(String::as_str)
            .chain([task.id.as_str(), processor])
            .chain(*clock)
            .chain(profile(&task.load))
            .all(str::is_ascii)
    };
    if !entries.iter().all(is_ascii) {
        write!(out, "\u{feff}")?;
    }
    writeln!(out, "{}", columns.iter().map(|(heading, _)| heading.as_str()).collect::<Vec<_>>().join(","))?;
    for task in 0..entries.len() {
        writeln!(
            out,
            "{}",
            columns.iter().map(|(_, cell)| cell(task).unwrap_or_default()).collect::<Vec<_>>().join(",")
        )?;
    }
    out.flush()
}

fn columns<'a>(entries: &'a [Entry], before: &'a [Vec<(&str, f64)>]) -> Vec<Column<'a>> {
    fn column<'a, T: ToString>(heading: &str, cell: impl Fn(usize) -> Option<T> + 'a) -> Column<'a> {
        (heading.to_owned(), Box::new(move |task| cell(task).map(|value| value.to_string())))
    }

    let mut columns = vec![
        column("id", |task| Some(text(&entries[task].task.id))),
        column("work", |task| entries[task].task.work()),
        column("profile", |task| profile(&entries[task].task.load).map(text)),
        column("processor", |task| Some(text(entries[task].processor))),
        column("order", |task| Some(entries[task].order)),
        column("start", |task| Some(entries[task].run.start)),
        column("finish", |task| Some(entries[task].run.finish)),
        column("energy", |task| Some(entries[task].run.energy)),
    ];
    // Columns keep their places, so those that only some schedules have go at the end.
    let (mut mode_labels, mut variants) = (Vec::new(), Vec::new());
    for index in 0..entries.iter().map(|entry| entry.run.segments.len()).max().unwrap_or(0) {
        let segment = move |task: usize| entries[task].run.segments.get(index);
        let heading = |name: &str| if index == 0 { name.to_owned() } else { format!("{name}{}", index + 1) };
        columns.extend([
            column(&heading("speed"), move |task| segment(task)?.speed),
            column(&heading("option"), move |task| segment(task)?.option),
        ]);
        let labels = column(&heading("label"), move |task| segment(task)?.label.as_deref().map(text));
        let is_of_option =
            |task| segment(task).is_some_and(|segment| segment.option.and(segment.label.as_ref()).is_some());
        if (0..entries.len()).any(is_of_option) {
            columns.push(labels);
        } else {
            mode_labels.push(labels);
        }
        columns.push(column(&heading("duration"), move |task| Some(segment(task)?.duration)));
        variants.push(column(&heading("variant"), move |task| segment(task)?.variant.as_deref().map(text)));
    }
    let ids = entries.iter().map(|entry| entry.task.id.as_str());
    let like_lists: HashSet<_> = ids.filter(|id| id.contains(';')).collect();
    columns.extend([
        column("release", |task| Some(entries[task].task.release).filter(|&release| release > 0.0)),
        column("deadline", |task| entries[task].task.deadline),
        column("predecessors", move |task| {
            let predecessors: Vec<_> = before[task].iter().map(|&(id, _)| id).collect();
            (!predecessors.is_empty()).then(|| text(&id_list::write(&predecessors, |id| like_lists.contains(id))))
        }),
        column("delays", |task| {
            let delays = before[task].iter().map(|&(_, delay)| delay);
            delays.clone().any(|delay| delay > 0.0).then(|| delays.map(|d| d.to_string()).collect::<Vec<_>>().join(" "))
        }),
    ]);
    columns.extend(mode_labels);
    columns.extend(variants);
    columns.push(column("cluster", |task| entries[task].clock.map(text)));
    columns.push(column("top_speed", |task| entries[task].top_speed));
    columns
}

fn profile(load: &Load) -> Option<&str> {
    if let Load::Profile(name) = load { Some(name) } else { None }
}

/// A cell of text. It is quoted also for a semicolon or tab, at which a spreadsheet in another locale would split it.
pub fn text(text: &str) -> String {
    let cell = encode(text);
    if needs_quotes(&cell) { in_quotes(&cell) } else { cell.into_owned() }
}

/// The cells for the units of time and of energy. They spell `µs` as `us`, which needs no byte-order mark.
pub fn unit_cells(units: &Units) -> [Option<String>; 2] {
    [units.time.clone(), units.energy()].map(|symbol| Some(text(&symbol?.replace('µ', "u").replace('·', "*"))))
}

#[cfg(test)]
mod tests {
    use slackwatt_model::{Draft, Measurement, Model, Options, Schedule, Segment, Speeds, Task};

    use super::*;
    use crate::testing::{awkward, imported, on_chip, solved};

    fn written(instance: &Instance, schedule: &Schedule) -> String {
        let mut bytes = Vec::new();
        write_csv(instance, schedule, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn the_problem_survives_a_round_trip_and_no_cell_is_a_formula() {
        let (instance, schedule) = solved(&awkward());
        let text = written(&instance, &schedule);
        assert_eq!(imported(&text).draft, awkward());
        assert!(text.starts_with("\u{feff}id,work,processor,"));
        for record in csv::Reader::from_reader(text.as_bytes()).records() {
            assert!(!record.unwrap().iter().any(|cell| cell.starts_with(['=', '+', '-', '@'])));
        }
    }

    #[test]
    fn the_labels_of_modes_follow_all_other_columns() {
        let draft = on_chip("id,work,core,after\na,1,c0\nb,2,c0,a", "MHz,W\n1416,3").unwrap().draft;
        let (instance, schedule) = solved(&draft);
        let header = "id,work,processor,order,start,finish,energy,speed,duration,predecessors,label";
        let rows = "a,1,c0,1,0,1,3,1,1,,1416 MHz\nb,2,c0,2,1,3,6,1,2,a,1416 MHz";
        assert_eq!(written(&instance, &schedule), format!("{header}\n{rows}\n"));
    }

    #[test]
    fn known_units_end_each_row_and_raise_no_alarm_when_read_back() {
        let (instance, schedule) = solved(&on_chip("id,time (µs),core\na,1,c0", "MHz,W\n1416,3").unwrap().draft);
        let text = written(&instance, &schedule);
        assert!(
            text.ends_with(",label,time_unit,energy_unit\na,1,c0,1,0,1,3,1,1,1416 MHz,us,uJ\n") && text.is_ascii(),
            "{text}"
        );
        assert!(!imported(&text).notes.iter().any(|note| note.is_warning));
    }

    #[test]
    fn any_ids_survive_a_round_trip() {
        let pieces = ["a", "1", ".0", " ", "; ", ",", "'", "\"", "-", "=", "[", "]", "NaN", "\n", "\t", "#", "\u{a0}"];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut id = || (0..random.usize(0..4)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>();
            let mut ids: Vec<_> = (0..6).map(|_| id()).collect();
            ids.push(format!("{}; {}", ids[0], ids[1]));
            let mut draft = Draft::new(Model::Continuous, Speeds::up_to(1.0));
            for id in &ids {
                if draft.tasks.iter().all(|task| task.id != *id) {
                    draft.add_task(id, 1.0);
                }
            }
            for to in 0..draft.tasks.len() {
                (to.saturating_sub(random.usize(0..3))..to).for_each(|from| draft.add_edge(from, to));
            }
            draft.add_processor(&ids[5], 0..draft.tasks.len());
            let (instance, schedule) = solved(&draft);
            let text = written(&instance, &schedule);
            assert_eq!(imported(&text).draft, draft, "{text}");
        }
    }

    #[test]
    fn a_profiled_task_shows_both_its_options() {
        let mut draft = Draft::new(Model::Vdd, Speeds::modes([]));
        draft.tasks.push(Task::profiled("f", "p"));
        let mut options = vec![Measurement::labelled(1.0, 8.0, "=hi"), Measurement::new(2.0, 4.0)];
        options[1].variant = Some("@a, b".into());
        draft.profiles.insert("p".into(), options);
        let instance = draft.build().unwrap().with_deadline(1.5).unwrap();
        let segments = |_| vec![Segment::of_option(0, Some("=hi".into()), 0.5), Segment::of_option(1, None, 1.0)];
        let schedule = Schedule::assemble(&instance, "test", segments, 0.0, &Options::default()).unwrap();
        let header = "id,profile,processor,order,start,finish,energy,option,label,duration,option2,duration2,variant2";
        assert_eq!(written(&instance, &schedule), format!("{header}\nf,p,f,1,0,1.5,6,0,'=hi,0.5,1,1,\"'@a, b\"\n"));
    }
}
