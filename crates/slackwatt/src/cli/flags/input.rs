//! A command's task graph: read in any format, mapped, and with the flags applied.

use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::{Instance, Schedule};
use anyhow::{Context as _, Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use slackwatt_formats::{Chip, ColumnRole, Format, Import, PipelineProfile, ReadOptions};

use super::instance::InstanceFlags;
use super::mapping::MappingFlags;
use super::number;
use crate::cli::files::source::{self, Source};
use crate::cli::{Context, Supplied};

const MAPPING_OFFER: &str = "--processors N maps it onto N processors by list scheduling, \
                             and --processor-per-task gives each task its own";

#[derive(Args, Clone, Default, PartialEq)]
pub(crate) struct Input {
    /// The task graph in any format, or - for standard input
    #[arg(value_name = "INPUT", value_hint = ValueHint::FilePath)]
    path: PathBuf,

    /// The input's format; by default its content tells
    #[arg(long, value_name = "F", value_parser = format_parser(), ignore_case = true, help_heading = "Input")]
    format: Option<Format>,

    #[command(flatten)]
    pub(crate) source: Source,

    /// The DOT attribute, CSV column, or TGFF table or column that holds the work
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    work: Option<String>,

    /// The work of a task for which the file records none
    #[arg(long, value_name = "W", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    #[arg(help_heading = "Input")]
    default_work: Option<f64>,

    /// Repeat periodic graphs and tasks over the hyperperiod, which becomes the default deadline
    #[arg(long, help_heading = "Input")]
    periodic: bool,

    /// The role of a task table's column, such as deadline=Due; may be repeated
    #[arg(long, value_name = "ROLE=HEADING", value_parser = column_role, help_heading = "Input")]
    column: Vec<(ColumnRole, String)>,

    /// Keep a TGFF file's hard deadlines
    #[arg(long, help_heading = "Input")]
    tgff_deadlines: bool,

    #[command(flatten)]
    mapping: MappingFlags,

    #[command(flatten)]
    pub(crate) flags: InstanceFlags,
}

/// The files of an [`Input`], parsed.
pub(crate) struct Parsed {
    graph: Import,
    chip: Option<Chip>,
}

impl Parsed {
    /// The delays that depend on the mapping.
    pub(crate) fn communication(&self) -> &crate::mapping::Communication {
        &self.graph.communication
    }
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name())).try_map(|name| name.parse::<Format>())
}

fn column_role(text: &str) -> Result<(ColumnRole, String), String> {
    let (role, heading) = text.split_once('=').ok_or("give a role and a heading, as in deadline=Due")?;
    Ok((role.trim().parse()?, heading.to_owned()))
}

impl Input {
    /// Another file, to be read with the same flags.
    pub(crate) fn with_path(&self, path: &Path) -> Input {
        Input { path: path.to_owned(), ..self.clone() }
    }

    /// The input's name in messages and titles.
    pub(crate) fn name(&self) -> String {
        source::name_of(&self.path)
    }

    /// The title of a report. A page may be passed on, so it does not show the path to the input.
    pub(crate) fn title(&self) -> String {
        let name = self.name();
        Path::new(&name).file_name().map_or(name.clone(), |file| file.to_string_lossy().into())
    }

    /// The mapped instance, and the moment at which its files were parsed. A solve's time counts from then.
    pub(crate) fn load(&self, context: &Context) -> Result<(Instance, Instant)> {
        if let Some(Supplied::Instance(instance)) = context.supplied(&self.path)
            && self.changes_only_the_deadline()
        {
            let instance = self.flags.set_deadline(context, instance.clone()).with_context(|| self.name())?;
            return Ok((instance, Instant::now()));
        }
        let parsed = self.read(context)?;
        let began = Instant::now();
        Ok((self.build(context, parsed)?, began))
    }

    fn changes_only_the_deadline(&self) -> bool {
        Input { path: PathBuf::new(), flags: self.flags.without_deadline(), ..self.clone() } == Input::default()
    }

    /// Every file that is read, so that no output replaces one.
    pub(crate) fn paths(&self) -> Vec<&Path> {
        [self.path.as_path()].into_iter().chain(self.flags.speed_table.as_deref()).collect()
    }

    /// Parses the files, and says what was taken from them.
    pub(crate) fn read(&self, context: &Context) -> Result<Parsed> {
        ensure!(self.paths() != ["-", "-"].map(Path::new), "only one file can come from standard input");
        let table = self.flags.speed_table.as_deref();
        let chip = table.map(|path| self.source.read(context, path, Chip::read)).transpose()?;
        let graph = self.source.read(context, &self.path, |text| self.parse(text, chip.clone()))?;
        source::tell(context, &self.path, &graph.notes);
        if self.tgff_deadlines && graph.format != Format::Tgff {
            context.warn("the input is not TGFF, so --tgff-deadlines has no effect");
        }
        if let Some((path, chip)) = table.zip(chip.as_ref()) {
            source::tell(context, path, &chip.notes);
        }
        Ok(Parsed { graph, chip })
    }

    fn parse(&self, text: &str, chip: Option<Chip>) -> Result<Import> {
        let mut options = ReadOptions::default();
        (options.format, options.work, options.tgff_deadlines) = (self.format, self.work.clone(), self.tgff_deadlines);
        (options.periodic, options.default_work) = (self.periodic, self.default_work);
        (options.columns, options.chip) = (self.column.clone(), chip);
        options.discard_mapping = self.mapping.are_given();
        slackwatt_formats::read(text, &options).map_err(|error| match &error {
            slackwatt_formats::Error::Malformed { .. } if PipelineProfile::read(text).is_ok() => {
                anyhow::anyhow!(
                    "this is a pipeline's profile and no task graph; `slackwatt pipeline` makes one from it"
                )
            }
            _ if Schedule::from_json(text).is_ok_and(|schedule| !schedule.tasks.is_empty()) => {
                anyhow::anyhow!("this is a schedule and no task graph; give the file that it was solved from")
            }
            _ => error.into(),
        })
    }

    /// Applies the flags to what [`read`](Self::read) gave, and checks the result. The graph must end up mapped.
    pub(crate) fn build(&self, context: &Context, parsed: Parsed) -> Result<Instance> {
        let is_unmapped = self.leaves_unmapped(&parsed);
        // A fault of the graph itself, such as a cycle, is the more useful message.
        let instance = self.apply(context, parsed).with_context(|| self.name())?;
        if is_unmapped {
            bail!("{}: the graph is not mapped to processors\n{MAPPING_OFFER}", self.name());
        }
        Ok(instance)
    }

    /// Like [`build`](Self::build), but a graph without a mapping is only warned of.
    pub(crate) fn build_even_unmapped(&self, context: &Context, parsed: Parsed) -> Result<Instance> {
        let is_unmapped = self.leaves_unmapped(&parsed);
        let instance = self.apply(context, parsed).with_context(|| self.name())?;
        if is_unmapped {
            let has_delays = instance.edges().iter().any(|edge| edge.delay > 0.0);
            let delays = if has_delays { ", and every delay holds under any later mapping" } else { "" };
            let meaning = "so in the instance each task has a processor of its own";
            context.warn(format_args!("{}: the graph is not mapped, {meaning}{delays}\n{MAPPING_OFFER}", self.name()));
        }
        Ok(instance)
    }

    /// Only in an instance file does the lack of a mapping mean something: a processor for each task.
    fn leaves_unmapped(&self, Parsed { graph, .. }: &Parsed) -> bool {
        graph.format != Format::Json && graph.draft.processors.is_none() && !self.mapping.are_given()
    }

    fn apply(&self, context: &Context, Parsed { mut graph, chip }: Parsed) -> Result<Instance> {
        self.mapping.provide_cores(&mut graph, chip.as_ref())?;
        self.flags.change_speeds(context, &mut graph.draft)?;
        if graph.format != Format::Json {
            self.flags.note_assumptions(context, &graph.draft);
        }
        self.mapping.apply(context, &mut graph)?;
        self.flags.finish(context, graph.draft)
    }
}
