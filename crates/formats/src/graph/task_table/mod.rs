//! A table with a row for each task: its id and work, and optionally its processor, start and predecessors.
//!
//! `columns` gives each column its `role`, and `left_out` speaks of those that get none. `times`, `id_list` and
//! `text_cell` read the three kinds of cell; the CSV writer uses the last two the other way round.

mod columns;
pub(crate) mod id_list;
mod left_out;
mod mapping;
mod role;
pub(crate) mod text_cell;
mod times;
mod total;

pub(crate) use columns::fit;
use columns::{Columns, WorkSource};
pub use role::ColumnRole;
use times::Times;

use crate::graph::build::Builder;
use crate::table::{Row, Table, is_missing};
use crate::text::TOP_SPEED_NAME;
use crate::{Error, ReadOptions};

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Builder, Error> {
    let mut notes = Vec::new();
    let table = columns::read_table(text, options, &mut notes)?;
    let columns = Columns::find(&table, options)?;
    let times = Times::new(&table, &columns, &mut notes)?;
    let has_total = total::ends_in_total(&table, &columns, &times, &mut notes)?;
    let rows = table.rows().take(table.rows().len() - usize::from(has_total));

    let mut builder = Builder::new(&match columns.work {
        WorkSource::Column(work) => format!("the column {}", table.heading(work)),
        WorkSource::Span { start, end } => format!("{} less {}", table.heading(end), table.heading(start)),
        WorkSource::Default => "the default".to_owned(),
    });
    builder.notes.extend(notes);
    times.record_units(&mut builder);
    builder.record.is_at_speed_one = table.columns.iter().any(|column| column.name == TOP_SPEED_NAME);
    let reader = RowReader { table: &table, columns: &columns, times: &times, options };
    for row in rows.clone() {
        reader.add_task(row, &mut builder)?;
    }
    for (task, row) in rows.clone().enumerate() {
        reader.add_edges(task, row, &mut builder)?;
    }
    builder.notes.extend(left_out::notes(&table, &columns, &builder, options));
    mapping::apply(rows, &columns, &times.numbers, &mut builder)?;
    Ok(builder)
}

struct RowReader<'a> {
    table: &'a Table,
    columns: &'a Columns,
    times: &'a Times<'a>,
    options: &'a ReadOptions,
}

impl RowReader<'_> {
    fn add_task(&self, row: Row, builder: &mut Builder) -> Result<(), Error> {
        let id = row.get(Some(self.columns.id));
        if id.is_empty() {
            return Err(Error::malformed(row.line, "the task has no id"));
        }
        let work = match self.columns.work {
            WorkSource::Column(work) if self.options.default_work.is_some() && is_missing(row.get(Some(work))) => None,
            WorkSource::Column(work) => Some(self.times.required(row, work)?),
            WorkSource::Span { start, end } => Some(self.times.span(row, start, end)?),
            WorkSource::Default => None,
        };
        let task = builder.add_task(text_cell::decode(id), work, Some(row.line))?;
        let period = self.times.optional(row, self.columns.period)?.unwrap_or(0.0);
        builder.set_period(task, period, Some(row.line))?;
        let release = self.times.optional(row, self.columns.release)?.unwrap_or(0.0);
        builder.draft.tasks[task].release = release;
        builder.draft.tasks[task].deadline = self.deadline(row, release, self.options.periodic && period > 0.0)?;
        Ok(())
    }

    /// The deadline of a task that `is_repeated` counts from its release, and that of any other from time 0. A
    /// heading that says the opposite is heeded.
    fn deadline(&self, row: Row, release: f64, is_repeated: bool) -> Result<Option<f64>, Error> {
        let is_infinite = row.get(self.columns.deadline).parse() == Ok(f64::INFINITY);
        let Some(column) = self.columns.deadline.filter(|_| !is_infinite) else { return Ok(None) };
        let heading = self.table.columns[column].heading.to_lowercase();
        let says = |words: [&str; 2]| {
            heading.split(|c: char| !c.is_alphabetic()).any(|word| word == words[0] || word.starts_with(words[1]))
        };
        let shift = match is_repeated {
            true if release > 0.0 && says(["abs", "absolute"]) => -release,
            false if release > 0.0 && says(["rel", "relative"]) => release,
            _ => 0.0,
        };
        Ok(self.times.optional(row, Some(column))?.map(|deadline| deadline + shift))
    }

    fn add_edges(&self, task: usize, row: Row, builder: &mut Builder) -> Result<(), Error> {
        let named_in = |columns: &[usize], role| {
            let lists = columns.iter().map(|&column| id_list::read(row.get(Some(column)), builder, role, row.line));
            lists.collect::<Result<Vec<_>, _>>().map(|lists| lists.concat())
        };
        let predecessors = named_in(&self.columns.predecessors, "predecessor")?;
        let successors = named_in(&self.columns.successors, "successor")?;
        let count = predecessors.len();
        let delays = one_each(self.times.list(row, self.columns.delays)?, count, "delays", row)?;
        let costs = match self.times.list(row, self.columns.communication)? {
            for_all if for_all.len() == 1 => for_all.repeat(count),
            costs => one_each(costs, count, "communication times", row)?,
        };
        for (index, before) in predecessors.into_iter().enumerate() {
            builder.add_edge((before, task), costs[index], delays[index])?;
        }
        successors.into_iter().try_for_each(|after| builder.add_edge((task, after), 0.0, 0.0))
    }
}

/// A wait for each of a row's `count` predecessors, from a cell that lists them all or none.
fn one_each(waits: Vec<f64>, count: usize, what: &str, row: Row) -> Result<Vec<f64>, Error> {
    if waits.iter().all(|&wait| wait == 0.0) {
        return Ok(vec![0.0; count]);
    }
    if waits.len() != count {
        return Err(Error::malformed(row.line, format!("there are {} {what} for {count} predecessors", waits.len())));
    }
    Ok(waits)
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, refused, tasks};
    use crate::{ColumnRole, Import, ReadOptions, read};

    fn windows(import: &Import) -> Vec<(f64, f64)> {
        import.draft.tasks.iter().map(|task| (task.release, task.deadline.unwrap())).collect()
    }

    #[test]
    fn successors_releases_and_deadlines_are_read() {
        let import = imported("id,work,successors,release,deadline\na,1,b,2,\nb,1,,,9");
        assert_eq!(edges(&import), "a>b");
        assert_eq!((import.draft.tasks[0].release, import.draft.tasks[1].deadline), (2.0, Some(9.0)));
        assert_eq!(imported("id,work,deadline\na,1,inf\nb,1,2").draft.tasks[0].deadline, None);
        assert_eq!(windows(&imported("id,work,arrival,Relative deadline\na,1,2,3")), [(2.0, 5.0)]);
    }

    #[test]
    fn periods_repeat_the_tasks_on_request() {
        let text = "Task,WCET (ms),Period (s),Offset (ms),Deadline (ms)\na,1,0.004,1,2\nb,2,0.008,,";
        noted(&imported(text).notes, "warning: ignored the periods");
        let options = ReadOptions { periodic: true, ..ReadOptions::default() };
        let import = read(text, &options).unwrap();
        assert_eq!((windows(&import), import.draft.deadline), (vec![(1.0, 3.0), (5.0, 7.0), (0.0, 8.0)], Some(8.0)));
        let absolute = read("id,work,period,release,Absolute deadline\na,1,4,1,3", &options).unwrap();
        assert_eq!(windows(&absolute), [(1.0, 3.0)]);
    }

    #[test]
    fn the_default_work_fills_empty_cells_and_a_missing_column() {
        let options = ReadOptions { default_work: Some(2.0), ..ReadOptions::default() };
        assert_eq!(tasks(&read("id,work\na,1\nb,\nc,NaN", &options).unwrap()), "a=1 b=2 c=2");
        assert_eq!(tasks(&read("id,after\na,\nb,a", &options).unwrap()), "a=2 b=2");
    }

    #[test]
    fn communication_is_paid_between_processors_and_delays_always() {
        let options =
            ReadOptions { columns: vec![(ColumnRole::Communication, "net".into())], ..ReadOptions::default() };
        let text = "id,work,core,after,net,delays\na,1,0\nb,1,1\nc,1,0,a b,3,\"[0.5, 0]\"";
        assert_eq!(edges(&read(text, &options).unwrap()), "a>c+0.5 b>c+3");
    }

    #[test]
    fn faults_name_their_line() {
        refused("id,work\na,1\n,2", "line 3: the task has no id");
        refused("id,work\na,1\na,2", r#"line 3: the task id "a" is repeated from line 2"#);
        refused("id,work,after,delays\na,1\nb,1,a,1 2", "line 3: there are 2 delays for 1 predecessors");
    }
}
