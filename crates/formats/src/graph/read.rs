//! The one door to all readers of task graphs.

use slackwatt_model::Draft;

use super::recognise::recognise;
use super::{dagbench, dax, dot, node_link, stg, task_table, tgff, wfformat};
use crate::chip::{self, Record};
use crate::text::{refuse_empty, unix_lines, without_marks};
use crate::{Error, Format, Import, Note, ReadOptions};

/// Reads a task graph in any [`Format`]. [`Draft::build`] does the remaining checks, such as the one for a cycle.
pub fn read(text: &str, options: &ReadOptions) -> Result<Import, Error> {
    let text = without_marks(text);
    refuse_empty(text)?;
    let format = match options.format.map_or_else(|| recognise(text), Ok) {
        Err(Error::Unrecognised { .. }) if !options.columns.is_empty() => Format::Csv,
        format => format?,
    };
    if !options.columns.is_empty() && format != Format::Csv {
        return Err(Error::malformed(
            None,
            format!("only a task table has columns, and this is in the {format} format"),
        ));
    }
    if options.work.is_some() && !matches!(format, Format::Dot | Format::NodeLink | Format::Csv | Format::Tgff) {
        return Err(Error::malformed(None, format!("in the {format} format there is no choice of what is the work")));
    }
    let mut builder = match format {
        Format::Json => {
            let parse = if options.discard_mapping { Draft::from_json_without_mapping } else { Draft::from_json };
            let idle_flags = [("--periodic", options.periodic), ("--default-work", options.default_work.is_some())];
            let idle_flags = idle_flags.into_iter().filter(|&(_, is_given)| is_given);
            let notes = idle_flags.map(|(flag, _)| Note::warning(format!("{flag} has no effect on an instance")));
            let (draft, notes) = (parse(text)?, notes.collect());
            let record = Record::of_instance(&draft);
            return on_chip(Import { format, draft, notes, communication: Default::default() }, &record, options);
        }
        Format::WfFormat => wfformat::read(text),
        Format::NodeLink => node_link::read(text, options),
        Format::DagBench => dagbench::read(text),
        Format::Dot => dot::read(&unix_lines(text), options),
        Format::Stg => stg::read(&unix_lines(text)),
        Format::Dax => dax::read(&unix_lines(text)),
        Format::Tgff => tgff::read(&unix_lines(text), options),
        Format::Csv => task_table::read(&unix_lines(text), options),
    }?;
    let record = std::mem::take(&mut builder.record);
    on_chip(builder.finish(format, options)?, &record, options)
}

fn on_chip(mut import: Import, record: &Record, options: &ReadOptions) -> Result<Import, Error> {
    import.notes.extend(chip::equip(&mut import.draft, record, options.chip.as_ref())?);
    Ok(import)
}
