//! The mapping that a task table records.

use std::borrow::Cow;

use foldhash::HashMap;

use super::columns::Columns;
use super::text_cell::{decode, names_nothing};
use crate::Error;
use crate::graph::build::Builder;
use crate::graph::build::placement::{self, Placement};
use crate::table::{Numbers, Row};

/// Maps the builder's tasks, which are those of `rows`.
pub(super) fn apply<'a>(
    rows: impl Iterator<Item = Row<'a>> + Clone,
    columns: &Columns,
    numbers: &Numbers,
    builder: &mut Builder,
) -> Result<(), Error> {
    let ids = processor_ids(rows.clone(), columns)?;
    let mut placements = Vec::with_capacity(ids.len());
    for (row, id) in rows.zip(&ids) {
        let (start, order) = (numbers.optional(row, columns.start)?, numbers.optional(row, columns.order)?);
        let cluster = row.get(columns.cluster);
        if let Some(id) = id.as_deref().filter(|_| !names_nothing(cluster))
            && !builder.record.cluster_of.contains_key(id)
        {
            builder.record.cluster_of.insert(id.to_owned(), decode(cluster).to_owned());
        }
        placements.push(Placement { processor: id.as_deref(), start, order, line: row.line });
    }
    placement::apply(builder, &placements)
}

/// Each row's processor. Where one name stands for a core of several clusters, all ids begin with the cluster's.
fn processor_ids<'a>(
    rows: impl Iterator<Item = Row<'a>> + Clone,
    columns: &Columns,
) -> Result<Vec<Option<Cow<'a, str>>>, Error> {
    let name = |row: Row<'a>, column| Some(row.get(column)).filter(|cell| !names_nothing(cell)).map(decode);
    let mut cluster_of = HashMap::default();
    let mut pairs = rows.clone().filter_map(|row| name(row, columns.cluster).zip(name(row, columns.processor)));
    let cores_repeat = pairs.any(|(cluster, core)| *cluster_of.entry(core).or_insert(cluster) != cluster);

    let id = |row: Row<'a>| match (name(row, columns.cluster), name(row, columns.processor)) {
        (Some(cluster), Some(core)) if cores_repeat => Ok(Some(format!("{cluster}-{core}").into())),
        (None, Some(_)) if cores_repeat => {
            let reason = "the task has no cluster, and the cores' names repeat across clusters".into();
            Err(Error::Mapping { line: row.line, reason })
        }
        (_, core) => Ok(core.map(Cow::from)),
    };
    rows.map(id).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, mapping, refused, tasks};

    #[test]
    fn without_starts_the_rows_give_the_order() {
        let import = imported("Task,Runtime (s),Core,Predecessors\nb,2,big,c\na,1,big,\nc,3,little,");
        assert_eq!([tasks(&import), edges(&import), mapping(&import)], ["b=2 a=1 c=3", "c>b", "big: b a; little: c"]);
    }

    #[test]
    fn a_core_number_counts_within_its_cluster() {
        let table = |rows| format!("id,work,cluster,core\n{rows}");
        assert_eq!(mapping(&imported(&table("a,1,big,0\nb,1,little,0\nc,1,big,0"))), "big-0: a c; little-0: b");
        assert_eq!(mapping(&imported(&table("a,1,big,4\nb,1,little,0"))), "0: b; 4: a");
        refused(&table("a,1,big,0\nb,1,little,0\nc,1,,0"), "line 4: the recorded schedule is invalid: the task has no");
    }

    #[test]
    fn a_missing_processor_is_none() {
        assert_eq!(imported("id,work,core\na,1,NaN\nb,1,-1").draft.processors, None);
        refused("id,work,core\na,1,0\nb,1,-1", r#"task "b" has no processor"#);
    }
}
