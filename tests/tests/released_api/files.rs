//! `slackwatt-formats` and `slackwatt-report`.

use std::error::Error as StdError;
use std::fmt::Display;
use std::hash::Hash;
use std::io;
use std::path::PathBuf;
use std::str::FromStr;

use slackwatt_formats::model::{Draft, Instance, InstanceError, JsonError, Mode, Model, Schedule, Violation};
use slackwatt_formats::*;
use slackwatt_report::{FrontierPoint, Report, ReportError};

traits! {
    Import, Text, Report => (Clone);
    PipelineProfile, StepOptions, SpeedTable => (Clone + PartialEq);
    ReadOptions => (Clone + Default + PartialEq);
    PerseusPlan => (Clone + Eq);
    Note => (Clone + Eq + Display);
    Format => (Copy + Eq + Hash + Display + FromStr<Err = String>);
    Encoding => (Copy + Eq + FromStr<Err = String>);
    PipelineOrder => (Copy + Default + Eq + FromStr<Err = String>);
    FrontierPoint => (Copy + PartialEq + for<'a> From<&'a Schedule>);
    Error => (StdError + From<io::Error> + From<JsonError> + From<InstanceError>);
    PerseusError, ReportError => (Clone + PartialEq + StdError + From<Violation>);
}

fields! {
    ReadOptions { format: Option<Format>, discard_mapping: bool, work: Option<String>, tgff_deadlines: bool }
    Import { format: Format, draft: Draft, notes: Vec<Note> }
    Note { is_warning: bool, text: String }
    SpeedTable { modes: Vec<Mode>, notes: Vec<Note> }
    StepOptions { microbatches: usize, order: PipelineOrder, delay: f64 }
    PerseusPlan { file_name: String, text: String }
    FrontierPoint { deadline: f64, energy: f64, lower_bound: f64 }
}
fields! { enum Format: Json {} Dot {} Stg {} Dax {} WfFormat {} Tgff {} Csv {} }
fields! { enum PipelineOrder: OneForwardOneBackward {} GPipe {} }
fields! { enum ReportError: Invalid { 0: Violation } Empty {} BadPoint { 0: FrontierPoint } }
fields! { enum PerseusError:
    NotDiscrete { 0: Model } NotAPipeline { 0: String } TooMany { 0: usize } Invalid { 0: Violation }
    NoFrequency { profile: String, option: usize, label: Option<String> }
}
fields! { enum Error:
    Io { 0: io::Error } Encoding { line: usize, reason: String } Unrecognised { beginning: String }
    Malformed { line: Option<usize>, reason: String } UnclearWork { line: Option<usize>, reason: String }
    Mapping { line: usize, reason: String } Limit { line: Option<usize>, what: &'static str, limit: u64 }
    Json { 0: JsonError } Instance { 0: InstanceError }
}

items! {
    limits::MAX_MODES => usize;
    limits::MAX_BYTES, limits::MAX_EXPANSION, limits::EXPANSION_ALLOWANCE, limits::MAX_TASKS, limits::MAX_EDGES => u64;
    limits::EDGE_ALLOWANCE, limits::MAX_PROCESSORS, limits::MAX_NESTING => u64;
    Format::ALL => &[Format];
    Format::name => fn(Format) -> &'static str;
    Text::open => fn(PathBuf, Option<Encoding>) -> Result<Text, Error>;
    Text::read => fn(Box<dyn io::Read>, Option<Encoding>) -> Result<Text, Error>;
    Text::as_str => fn(&Text) -> &str;
    Text::warning => fn(&Text) -> Option<&Note>;
    read => fn(&str, &ReadOptions) -> Result<Import, Error>;
    Import::map_onto => fn(&mut Import, usize) -> Result<(), Error>;
    SpeedTable::read => fn(&str) -> Result<SpeedTable, Error>;
    StepOptions::new => fn(usize) -> StepOptions;
    PipelineProfile::read => fn(&str) -> Result<PipelineProfile, Error>;
    PipelineProfile::notes => fn(&PipelineProfile) -> &[Note];
    PipelineProfile::training_step => fn(&PipelineProfile, &StepOptions) -> Result<Draft, Error>;
    write_csv, write_dot, write_trace => fn(&Instance, &Schedule, Box<dyn io::Write>) -> io::Result<()>;
    perseus_plans => fn(&Instance, &'static [Schedule]) -> Result<Vec<PerseusPlan>, PerseusError>;

    FrontierPoint::new => fn(f64, f64, f64) -> FrontierPoint;
    Report::schedule => fn(&slackwatt_report::model::Instance, &Schedule) -> Result<Report, ReportError>;
    Report::comparison => fn(&[(&Instance, &Schedule)], &[(Model, &str)]) -> Result<Report, ReportError>;
    Report::frontier => fn(&Instance, &[FrontierPoint], Option<&Schedule>) -> Result<Report, ReportError>;
    Report::with_title => fn(Report, &'static str) -> Report;
    Report::to_html, Report::to_svg => fn(&Report) -> String;
}
