//! The list of tasks: a table of the first ones, and the data in which the page's script finds, lists and draws them.

mod data;

use data::Data;

use crate::colour::Scale;
use crate::gantt::Lanes;
use crate::page::{Section, Table};
use crate::text::{count, figure, name};
use crate::timeline::Timeline;

/// The most rows that the table has without the script.
const MOST_ROWS: usize = 200;

/// The table of the `timelines` from the position `solved` on, and a script's data for all of them, each in its
/// `lanes`. The data takes at most about `bytes`, and where that is too little has the tasks that use the most.
pub(crate) fn section(
    timelines: &[Timeline],
    solved: usize,
    lanes: &[Lanes],
    scale: &Scale,
    bytes: usize,
) -> (Section, String) {
    let last = &timelines[timelines.len() - 1];
    let mut by_energy: Vec<(usize, f64)> = last.runs().map(|(task, _)| (task, last.energy_of(task))).collect();
    by_energy.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut data = Data::new(timelines, solved, lanes, scale);
    let mut listed: Vec<usize> = by_energy.iter().map(|&(task, _)| task).take_while(|&t| data.add(t, bytes)).collect();
    listed.sort_by(|&a, &b| last.run(a).start.total_cmp(&last.run(b).start).then(a.cmp(&b)));

    let mut caption = "In the order of their starts.".to_owned();
    if listed.len() < by_energy.len() {
        let most = count(listed.len(), "task");
        caption = format!("The page has room for the {most} that use the most energy. The schedule's CSV has all.");
    }
    (table(&timelines[solved..], &listed, &caption), data.finish(&listed))
}

/// `assets/tasks.js` writes the same columns.
fn table(timelines: &[Timeline], tasks: &[usize], caption: &str) -> Section {
    let (units, has_models) = (&timelines[0].units, timelines.len() > 1);
    let row = |task: usize, timeline: &Timeline| {
        let (run, instance) = (timeline.run(task), &timeline.instance);
        let mut cells = vec![name(&run.id)];
        cells.extend(has_models.then(|| timeline.name.to_owned()));
        cells.extend([
            timeline.settings(task).join(", then "),
            name(instance.processor_id(instance.processor_of(task))),
        ]);
        cells.extend([run.start, run.finish, timeline.energy_of(task)].map(figure));
        cells
    };
    let rows = tasks.iter().flat_map(|&task| timelines.iter().map(move |timeline| row(task, timeline)));
    let mut text_columns = vec!["Task".to_owned()];
    text_columns.extend(has_models.then(|| "Model".to_owned()));
    text_columns.extend(["Setting".into(), "Processor".into()]);
    let figure_columns =
        vec![units.time.heading("Start"), units.time.heading("Finish"), units.energy.heading("Energy")];
    let table = Table { text_columns, figure_columns, rows: rows.take(MOST_ROWS).collect() };
    Section::table("Tasks", caption, table).with_id("tasks")
}
