//! The Standard Task Graph format: a count line, then a row for each task with its number, its time, the number of
//! its predecessors and those.
//!
//! With communication costs each predecessor is followed by its cost, as a rule on a line of their own. The
//! prototype format adds a number of processors to the count line, and has an exit dummy task but no entry one.

use crate::graph::build::Builder;
use crate::limits::{self, MAX_TASKS};
use crate::text::{finite, number, quoted};
use crate::{Error, Note};

pub(crate) fn read(text: &str) -> Result<Builder, Error> {
    let uncommented = text.lines().map(|line| line.split('#').next().unwrap_or(line).trim());
    let mut lines = (1..).zip(uncommented).filter(|(_, text)| !text.is_empty());
    let mut builder = Builder::new("each task's processing time");

    let (count_line, counts) = lines.next().ok_or_else(|| Error::malformed(None, "the count line is missing"))?;
    let count = match counts.split_whitespace().take(3).collect::<Vec<_>>()[..] {
        [count] => count,
        [count, processors] => {
            let processors = whole(processors, "the number of processors", count_line)?;
            builder.ignore(&format!("the count line's second number, {processors}, which is a number of processors"));
            count
        }
        _ => return Err(Error::malformed(count_line, "expected the number of tasks, but the line has more numbers")),
    };
    // A count too large for an integer is still a count.
    limits::check(finite(count).unwrap_or(0.0) as u64, MAX_TASKS, "tasks", count_line)?;
    let count = whole(count, "the number of tasks", count_line)? as usize;

    // The first task with a predecessor tells how many numbers each one takes: 1, or 2 with a cost.
    let mut width = None;
    let mut links = Vec::new();
    while let Some((line, row)) = lines.next() {
        let mut words = row.split_whitespace();
        let (Some(id), Some(time), Some(stated)) = (words.next(), words.next(), words.next()) else {
            return Err(Error::malformed(line, "expected a task's number, its time and its number of predecessors"));
        };
        let id = whole(id, "the task's number", line)?.to_string();
        let task = builder.add_task(&id, Some(number(time, "the task's time", line)?), Some(line))?;
        let stated = whole(stated, "the number of predecessors", line)? as usize;

        let mut listed: Vec<_> = words.map(|word| (line, word)).collect();
        if listed.is_empty() && width != Some(1) {
            let pairs = lines.clone().take(stated).take_while(|(_, text)| text.split_whitespace().count() == 2).count();
            let pairs = lines.by_ref().take(pairs);
            listed.extend(pairs.flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word))));
        }
        let width = match stated {
            0 => 1,
            _ => *width.get_or_insert(if stated.checked_mul(2) == Some(listed.len()) { 2 } else { 1 }),
        };
        if stated.checked_mul(width) != Some(listed.len()) {
            let (costs, found) = (if width == 2 { ", each with a cost" } else { "" }, listed.len());
            let reason = format!("task {id} states {stated} predecessors{costs}, but {found} numbers follow");
            return Err(Error::malformed(line, reason));
        }
        for link in listed.chunks(width) {
            let (line, predecessor) = link[0];
            let cost = link.get(1).map_or(Ok(0.0), |&(line, cost)| number(cost, "the communication cost", line))?;
            links.push((whole(predecessor, "a predecessor", line)?, task, cost, line));
        }
    }
    for (predecessor, task, cost, line) in links {
        let predecessor = builder.find(&predecessor.to_string(), "predecessor", Some(line))?;
        builder.add_edge((predecessor, task), cost, 0.0)?;
    }
    check_count(&mut builder, count, count_line)?;
    Ok(builder)
}

fn whole(word: &str, what: &str, line: usize) -> Result<u64, Error> {
    word.parse().map_err(|_| Error::malformed(line, format!("{what} is {}, which is not a whole number", quoted(word))))
}

/// The count may leave out the dummy tasks, which take no time and stand first and last.
fn check_count(builder: &mut Builder, count: usize, line: usize) -> Result<(), Error> {
    let tasks = &builder.draft.tasks;
    let [has_entry, has_exit] = [tasks.first(), tasks.last()].map(|task| task.is_some_and(|t| t.work() == Some(0.0)));
    let rows = tasks.len();
    if !(count..=count + usize::from(has_entry) + usize::from(has_exit)).contains(&rows) {
        return Err(Error::malformed(line, format!("the count line promises {count} tasks, but the file has {rows}")));
    }
    if has_entry && !has_exit {
        builder.notes.push(Note::info("there is an entry dummy task, but no exit one"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, quiet, refused, tasks};

    const ROWS: &str = "  0 0 0\n  1 4 1 0\n\n  2 2.5 1 0\n  3 0 2 1 2\n# CP Length : 4\n";

    #[test]
    fn dummy_tasks_stay_whether_they_are_counted_or_not() {
        for count in ["2", "4", "# by hand\n2"] {
            let import = imported(&format!("{count}\r\n{ROWS}"));
            assert_eq!([tasks(&import), edges(&import)], ["0=0 1=4 2=2.5 3=0", "0>1 0>2 1>3 2>3"]);
        }
    }

    #[test]
    fn the_prototype_format_counts_from_1_and_names_processors() {
        let import = imported("2 3\n1 5 1 2\n2 7 0\n3 0 1 1\n");
        assert_eq!([tasks(&import), edges(&import)], ["1=5 2=7 3=0", "2>1 1>3"]);
        noted(&import.notes, "ignored the count line's second number, 3");
    }

    #[test]
    fn communication_costs_stand_below_or_beside_their_task() {
        for text in ["3\n0 1 0\n1 2 1\n 0 7\n2 3 2\n 0 8\n 1 9\n", "3\n0 1 0\n1 2 1 0 7\n2 3 2 0 8 1 9\n"] {
            assert_eq!(edges(&imported(text)), "0>1+7 0>2+8 1>2+9");
        }
    }

    #[test]
    fn counts_must_match_what_follows() {
        refused(&format!("9\n{ROWS}"), "line 1: the count line promises 9 tasks, but the file has 4");
        refused(&format!("1\n{ROWS}"), "promises 1 tasks");
        refused("3\n0 1 0\n1 1 1 0\n2 1 2 0\n", "line 4: task 2 states 2 predecessors, but 1 numbers follow");
        refused("3\n0 1 0\n1 1 1 0\n2 1 1 0 1\n", "line 4: task 2 states 1 predecessors, but 2 numbers follow");
        refused("1\n0 1 1 7\n", r#"line 2: the predecessor "7" is an unknown task"#);
        refused("2\n0 1 0\n0 1 0\n", r#"line 3: the task id "0" is repeated from line 2"#);
    }

    #[test]
    fn an_exit_task_is_not_needed() {
        for count in [1, 2] {
            let import = imported(&format!("{count}\n0 0 0\n1 4 1 0\n"));
            assert_eq!(tasks(&import), "0=0 1=4");
            quiet(&import.notes);
        }
    }

    #[test]
    fn absurd_counts_are_refused_at_once() {
        refused("99999999999999999999999\n0 0 0\n", "line 1: there are more tasks than the limit");
        refused("1\n0 0 18446744073709551615\n", "states 18446744073709551615 predecessors");
    }
}
