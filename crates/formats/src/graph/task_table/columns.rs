//! Which column of a task table has which role.

use super::ColumnRole::{self, *};
use crate::table::{Column, Fit, Hints, Layout, Quantity, Table};
use crate::text::{listed, quoted};
use crate::{Error, Note, ReadOptions};

const LAYOUT: Layout =
    Layout { required: &[("id", |column| Id.fits(column)), ("work", |column| Work.fits(column) || End.fits(column))] };

/// Where the options say what the work is, the id alone marks the header.
const LAYOUT_WITHOUT_WORK: Layout = Layout { required: &[LAYOUT.required[0]] };

pub(crate) fn fit(text: &str) -> Fit {
    LAYOUT.fit(text)
}

/// The table in `text`, with the roles that the options give to its columns.
pub(super) fn read_table(text: &str, options: &ReadOptions, notes: &mut Vec<Note>) -> Result<Table, Error> {
    let given = options.columns.iter().map(|(role, heading)| (role.name(), heading.as_str()));
    let roles: Vec<_> = given.chain(options.work.as_deref().map(|heading| (Work.name(), heading))).collect();
    let is_work_given = options.default_work.is_some() || roles.iter().any(|&(role, _)| role == Work.name());
    let layout = if is_work_given { LAYOUT_WITHOUT_WORK } else { LAYOUT };
    let advice = "; --column ROLE=HEADING says what a column holds";
    let table = layout.read_with(text, &Hints { roles: &roles, advice, ..Hints::default() }, notes)?;
    for (role, heading) in roles {
        if !table.columns.iter().any(|column| column.name == role && column.answers_to(heading)) {
            return Err(no_such_column(&table, role, heading));
        }
    }
    Ok(table)
}

fn no_such_column(table: &Table, role: &str, heading: &str) -> Error {
    let line = Some(table.header_line);
    if table.columns.iter().any(|column| column.answers_to(heading)) {
        return Error::malformed(line, format!("the column {} is given two roles", quoted(heading)));
    }
    let headings = listed(table.columns.iter().map(|column| &column.heading));
    let reason = format!("there is no column {}, only {headings}", quoted(heading));
    if role == Work.name() { Error::UnclearWork { line, reason } } else { Error::malformed(line, reason) }
}

/// Where a task's work stands.
#[derive(Clone, Copy)]
pub(super) enum WorkSource {
    Column(usize),
    /// In the time from its start to its end.
    Span {
        start: usize,
        end: usize,
    },
    /// Nowhere, so that the default work holds.
    Default,
}

pub(super) struct Columns {
    pub(super) id: usize,
    pub(super) work: WorkSource,
    pub(super) predecessors: Vec<usize>,
    pub(super) successors: Vec<usize>,
    pub(super) delays: Option<usize>,
    pub(super) communication: Option<usize>,
    pub(super) release: Option<usize>,
    pub(super) deadline: Option<usize>,
    pub(super) period: Option<usize>,
    pub(super) processor: Option<usize>,
    pub(super) cluster: Option<usize>,
    pub(super) start: Option<usize>,
    pub(super) order: Option<usize>,
}

impl Columns {
    pub(super) fn find(table: &Table, options: &ReadOptions) -> Result<Self, Error> {
        let recorded = |role| if options.discard_mapping { Ok(None) } else { one(table, role) };
        let processor = recorded(Processor)?;
        let period = of_times(table, Period)?;
        let offset = period.map_or(Ok(None), |_| table.named(&["offset", "phase"]))?;
        Ok(Columns {
            id: table.required(one(table, Id)?)?,
            work: work(table, options)?,
            predecessors: lists(table, Predecessors)?,
            successors: lists(table, Successors)?,
            delays: one(table, Delays)?,
            communication: one(table, Communication)?,
            release: of_times(table, Release)?.or(offset.filter(|&column| table.has_numbers(column))),
            deadline: of_times(table, Deadline)?,
            period,
            processor,
            cluster: processor.and(recorded(Cluster)?),
            start: recorded(Start)?,
            order: recorded(Order)?,
        })
    }

    /// The columns that the work comes from.
    pub(super) fn of_work(&self) -> Vec<usize> {
        match self.work {
            WorkSource::Column(column) => vec![column],
            WorkSource::Span { start, end } => vec![start, end],
            WorkSource::Default => Vec::new(),
        }
    }

    /// The columns of times that constrain the tasks.
    pub(super) fn of_constraints(&self) -> Vec<usize> {
        [self.release, self.deadline, self.period, self.delays, self.communication].into_iter().flatten().collect()
    }

    pub(super) fn numeric(&self) -> Vec<Option<usize>> {
        self.of_work().into_iter().chain(self.of_constraints()).map(Some).chain([self.start, self.order]).collect()
    }

    pub(super) fn used(&self) -> Vec<Option<usize>> {
        let lists = self.predecessors.iter().chain(&self.successors).map(|&column| Some(column));
        lists.chain([Some(self.id), self.processor, self.cluster]).chain(self.numeric()).collect()
    }
}

/// The columns that could have `role`: those to which the user gave it, or else those whose heading means it.
fn candidates(table: &Table, role: ColumnRole) -> Vec<usize> {
    let mut fitting: Vec<_> = (0..table.columns.len()).filter(|&column| role.fits(&table.columns[column])).collect();
    if fitting.iter().any(|&column| table.columns[column].has_given_role) {
        fitting.retain(|&column| table.columns[column].has_given_role);
    }
    fitting
}

/// The candidate with the likeliest heading.
fn one(table: &Table, role: ColumnRole) -> Result<Option<usize>, Error> {
    let rank = |&column: &usize| role.headings().iter().position(|&name| name == table.columns[column].name);
    let mut candidates = candidates(table, role);
    candidates.sort_by_key(rank);
    match candidates[..] {
        [a, b, ..] if rank(&a) == rank(&b) => Err(unclear(table, role, a, b)),
        _ => Ok(candidates.first().copied()),
    }
}

/// Like [`one`], but a heading counts only above numbers, and not above dates.
fn of_times(table: &Table, role: ColumnRole) -> Result<Option<usize>, Error> {
    Ok(one(table, role)?.filter(|&column| table.columns[column].has_given_role || table.has_numbers(column)))
}

/// The columns of one list of tasks, which may be spread over several, as in `Pred 1` and `Pred 2`.
fn lists(table: &Table, role: ColumnRole) -> Result<Vec<usize>, Error> {
    let mut candidates = candidates(table, role);
    let stem = |column: usize| table.columns[column].name.trim_end_matches(|c: char| c.is_ascii_digit());
    if candidates.iter().any(|&column| stem(column) == role.name()) {
        candidates.retain(|&column| stem(column) == role.name());
    }
    match candidates.windows(2).find(|pair| stem(pair[0]) != stem(pair[1])) {
        Some(pair) => Err(unclear(table, role, pair[0], pair[1])),
        None => Ok(candidates),
    }
}

fn unclear(table: &Table, role: ColumnRole, a: usize, b: usize) -> Error {
    let (a, b) = (table.heading(a), table.heading(b));
    let reason = format!("the columns {a} and {b} could mean the same; keep one, or name it with --column {role}=NAME");
    Error::malformed(table.header_line, reason)
}

fn work(table: &Table, options: &ReadOptions) -> Result<WorkSource, Error> {
    let mut candidates = candidates(table, Work);
    let is_plain = |&column: &usize| table.columns[column].name == Work.name();
    if candidates.iter().any(is_plain) {
        return table.required(one(table, Work)?).map(WorkSource::Column);
    }
    // A count such as `cpu_cycles` is the work only in a table that has no other.
    let is_counter = |&column: &usize| is_counter(&table.columns[column]);
    if !candidates.iter().all(is_counter) {
        candidates.retain(|column| !is_counter(column));
    }
    let unclear = |reason| Error::UnclearWork { line: Some(table.header_line), reason };
    match (&candidates[..], one(table, End)) {
        (&[column], _) => Ok(WorkSource::Column(column)),
        ([], end) => match (one(table, Start)?, end?) {
            (Some(start), Some(end)) => Ok(WorkSource::Span { start, end }),
            _ if options.default_work.is_some() => Ok(WorkSource::Default),
            _ => Err(unclear("the header has no column for work, nor a start and an end".into())),
        },
        _ => Err(unclear(format!("each of {} could be the work", table.headings(&candidates)))),
    }
}

fn is_counter(column: &Column) -> bool {
    let is_in_cycles = column.known_unit().is_some_and(|unit| unit.quantity == Quantity::Cycles);
    is_in_cycles && !column.name.is_empty() && !column.is_any_of(Work.headings())
}

#[cfg(test)]
mod tests {
    use super::ColumnRole::{self, *};
    use crate::testing::{assert_says, edges, imported, mapping, refused, tasks, with_work};
    use crate::{Error, Import, ReadOptions, read};

    fn with_roles(text: &str, roles: &[(ColumnRole, &str)]) -> Result<Import, Error> {
        let columns = roles.iter().map(|&(role, heading)| (role, heading.to_owned())).collect();
        read(text, &ReadOptions { columns, ..ReadOptions::default() })
    }

    #[test]
    fn everyday_headings_are_known() {
        for waits in ["Waits for", "Blocked by", "Pred 1"] {
            let import = imported(&format!("Task,WCET,Arrival,Due,{waits}\na,1,2,9,\nb,1,,,a"));
            assert_eq!(edges(&import), "a>b");
            assert_eq!((import.draft.tasks[0].release, import.draft.tasks[0].deadline), (2.0, Some(9.0)));
        }
        assert_eq!(edges(&imported("id,work,pred1,pred2\na,1\nb,1\nc,1,a,b")), "a>c b>c");
    }

    #[test]
    fn a_start_and_an_end_stand_in_for_the_work() {
        let import = imported("Task,Core,Start (ms),End (ms)\nb,c0,2.5,6.1\na,c0,0,2");
        assert_eq!([tasks(&import), mapping(&import)], ["b=3.6 a=2", "c0: a b"]);
        assert_eq!(tasks(&imported("id,start,end,duration\na,0,9,2")), "a=2");
        refused("id,start,end\na,3,2", "line 2: the task ends at 2, before its start at 3");
        refused("id,end\na,3", "no column for work, nor a start and an end");
    }

    #[test]
    fn the_work_is_chosen_where_it_is_unclear() {
        let text = "id,cost,duration,effort\na,1,2,3";
        refused(text, r#"line 1: each of "cost", "duration" could be the work"#);
        assert_eq!(tasks(&with_work(text, "Effort")), "a=3");
        assert_eq!(tasks(&imported("id,runtime,cpu_cycles\na,1,2")), "a=1");
        assert_eq!(tasks(&imported("id,cpu_cycles\na,2")), "a=2");
    }

    #[test]
    fn any_column_can_be_given_a_role() {
        let text = "Plan\nVorgang;Dauer (ms);Kern;Nach;Auch nach;Name;Start\na;1;K;;;x;?\nb;2;K;;;x;?\nc;3;L;a;b;x;?";
        let mut roles = vec![(Id, "Vorgang"), (Work, "dauer"), (Processor, "Kern"), (Ignore, "Start")];
        roles.extend([(Predecessors, "Nach"), (Predecessors, "Auch nach")]);
        let import = with_roles(text, &roles).unwrap();
        assert_eq!([tasks(&import), edges(&import), mapping(&import)], ["a=1 b=2 c=3", "a>c b>c", "K: a b; L: c"]);
        assert!(!import.notes.iter().any(|note| note.is_warning));
    }

    #[test]
    fn roles_that_cannot_be_given_are_refused() {
        let fault = |text, roles: &[_]| with_roles(text, roles).unwrap_err();
        assert_says(fault("id,work\na,1", &[(Deadline, "Due")]), r#"there is no column "Due", only "id", "work""#);
        assert_says(fault("id,work,x\na,1,1", &[(Deadline, "x"), (Release, "x")]), "is given two roles");
        assert_says(fault("id,work,x,y\na,1,1,1", &[(Release, "x"), (Release, "y")]), "could mean the same");
        assert_says(fault("digraph { a [work=1] }", &[(Id, "x")]), "only a task table has columns");
        refused("id,work,after,parent\na,1", "name it with --column predecessors=NAME");
    }
}
