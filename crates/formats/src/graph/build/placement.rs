//! From each task's recorded processor, start and order to the processors' running orders.

use std::cmp::Ordering;

use foldhash::HashMap;

use super::builder::Builder;
use crate::text::{finite, quoted};
use crate::{Error, Note};

/// What a file records of where and when one task runs.
pub(crate) struct Placement<'a> {
    pub(crate) processor: Option<&'a str>,
    pub(crate) start: Option<f64>,
    pub(crate) order: Option<f64>,
    pub(crate) line: usize,
}

/// Maps the builder's tasks, which have all their edges, as `placements` say: by start, then by order, or as the
/// file lists them where it has neither. Where no task has a processor, the graph stays unmapped.
pub(crate) fn apply(builder: &mut Builder, placements: &[Placement]) -> Result<(), Error> {
    let has_start = placements.iter().any(|placement| placement.start.is_some());
    let has_order = placements.iter().any(|placement| placement.order.is_some());
    if placements.iter().all(|placement| placement.processor.is_none()) {
        if has_start || has_order {
            builder.ignore("the recorded starts and orders, as no task has a processor");
        }
        return Ok(());
    }
    let tasks = &builder.draft.tasks;
    let fault = |task: usize, fault: &str| Error::Mapping {
        line: placements[task].line,
        reason: format!("task {} {fault}", quoted(&tasks[task].id)),
    };

    let mut processors: Vec<(&str, Vec<usize>)> = Vec::new();
    let mut known = HashMap::default();
    for (task, placement) in placements.iter().enumerate() {
        let processor = placement.processor.ok_or_else(|| fault(task, "has no processor, though others have one"))?;
        if has_start && placement.start.is_none() {
            return Err(fault(task, "has no start, though others have one"));
        }
        if has_order && placement.order.is_none() {
            return Err(fault(task, "has no order, though others have one"));
        }
        let index = *known.entry(processor).or_insert(processors.len());
        if index == processors.len() {
            processors.push((processor, Vec::new()));
        }
        processors[index].1.push(task);
    }
    if processors.iter().all(|(id, _)| finite(id).is_some()) {
        processors.sort_by(|a, b| compare(finite(a.0), finite(b.0)));
    }

    if has_start || has_order {
        let recorded = |a: usize, b: usize| {
            compare(placements[a].start, placements[b].start).then(compare(placements[a].order, placements[b].order))
        };
        // Tasks of work 0 share their start with the next task. They come first, in an order that the edges allow.
        let takes_time = |task: usize| has_order || tasks[task].work() != Some(0.0);
        let rank = if (0..tasks.len()).all(takes_time) { Vec::new() } else { topological_ranks(builder)? };
        for (id, order) in &mut processors {
            let by_record = |a: usize, b: usize| recorded(a, b).then(takes_time(a).cmp(&takes_time(b)));
            order.sort_by(|&a, &b| by_record(a, b).then(rank.get(a).cmp(&rank.get(b))));
            if let Some(&[a, b]) = order.windows(2).find(|p| takes_time(p[0]) && by_record(p[0], p[1]).is_eq()) {
                let (key, other) = (if has_order { "order" } else { "start" }, quoted(&tasks[a].id));
                let (line, processor) = (placements[a].line, quoted(id));
                return Err(fault(
                    b,
                    &format!("has the same {key} on processor {processor} as {other} on line {line}"),
                ));
            }
        }
    }

    let basis = match (has_start, has_order) {
        (true, _) => "by recorded start",
        (false, true) => "by recorded order",
        (false, false) => "as the file lists them",
    };
    builder.notes.push(Note::info(format!("kept the recorded mapping, with each processor's tasks {basis}")));
    builder.notes.extend(look_alikes(&processors, placements));
    for (id, order) in processors {
        builder.draft.add_processor(id, order);
    }
    Ok(())
}

fn compare(a: Option<f64>, b: Option<f64>) -> Ordering {
    a.unwrap_or(0.0).total_cmp(&b.unwrap_or(0.0))
}

fn topological_ranks(builder: &Builder) -> Result<Vec<usize>, Error> {
    let mut rank = vec![0; builder.draft.tasks.len()];
    for (position, task) in builder.draft.clone().build()?.graph().topological_order().enumerate() {
        rank[task] = position;
    }
    Ok(rank)
}

/// A warning about two processors that are probably one, such as `P1` and `p 1`, or `1` and `1.0`.
fn look_alikes(processors: &[(&str, Vec<usize>)], placements: &[Placement]) -> Option<Note> {
    let mut seen = HashMap::default();
    processors.iter().find_map(|(id, tasks)| {
        let key = finite(id).map_or_else(|| id.to_lowercase().replace(' ', ""), |number| number.to_string());
        let (other, id, line) = (quoted(seen.insert(key, id)?), quoted(id), placements[tasks[0]].line);
        Some(Note::warning(format!("line {line}: {id} and {other} are taken as two different processors")))
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::{imported, mapping, noted, refused};
    use crate::{ReadOptions, read};

    #[test]
    fn tasks_run_by_start_and_processors_count_up() {
        let import = imported("id,work,processor,start\na,1,10,5\nb,1,2,10\nc,1,2,9\nd,1,10,0");
        assert_eq!(mapping(&import), "2: c b; 10: d a");
    }

    #[test]
    fn tasks_of_no_work_break_a_tie_in_the_order_of_the_edges() {
        let import = imported("id,work,processor,start,predecessors\nlong,1,P,0,y\ny,0,P,0,x\nx,0,P,0,");
        assert_eq!(mapping(&import), "P: x y long");
    }

    #[test]
    fn an_unclear_schedule_is_refused_unless_it_is_discarded() {
        let options = ReadOptions { discard_mapping: true, ..ReadOptions::default() };
        for (rows, words) in [
            ("a,1,P,0\nb,1,,1", r#"line 3: the recorded schedule is invalid: task "b" has no processor"#),
            ("a,1,P,0\nb,1,P,", r#"task "b" has no start"#),
            ("a,1,P,0\nb,1,P,0", r#"task "b" has the same start on processor "P" as "a" on line 2"#),
            ("a,1,P,0\nb,1,P,noon", r#""noon", which is not a finite number"#),
        ] {
            let text = format!("id,work,processor,start\n{rows}");
            refused(&text, words);
            assert_eq!(read(&text, &options).unwrap().draft.processors, None);
        }
    }

    #[test]
    fn processors_that_look_alike_get_a_warning() {
        noted(&imported("id,work,processor\na,1,P1\nb,1,p1").notes, r#"line 3: "p1" and "P1" are taken as two"#);
    }
}
