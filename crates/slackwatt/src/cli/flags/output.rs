//! The flags that say where a command's result goes, and in which form.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, ValueHint};

use super::extras::Extras;
use crate::cli::answer::Outputs;
use crate::cli::files::naming::{Content, has_extension};
use crate::cli::files::target::Targets;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct Output {
    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Write the result to FILE, in the form that its extension names
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

/// How an answer is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// For people to read.
    Text,
    /// JSON.
    Json,
    /// A table with a header.
    Csv,
    /// A Graphviz graph.
    Dot,
}

impl Form {
    fn content(self) -> Content {
        match self {
            Form::Text => Content::TEXT,
            Form::Json => Content::JSON,
            Form::Csv => Content::CSV,
            Form::Dot => Content::DOT,
        }
    }
}

impl Output {
    /// Checks that the result can be written in `form`, and the `extras` beside it, and that none replaces an input.
    pub(crate) fn claim<'a>(
        &self,
        form: Form,
        inputs: impl IntoIterator<Item = &'a Path>,
        extras: impl FnOnce(&mut Targets) -> Result<Extras>,
    ) -> Result<Outputs> {
        let mut targets = Targets::sparing(inputs);
        let (target, _) = targets.claim_for(self.output.as_deref().unwrap_or(Path::new("-")), &[form.content()])?;
        let extras = extras(&mut targets)?;
        Ok(Outputs { target, form, extras, warnings: targets.warnings })
    }

    /// The form that a flag asks for, or else the output's name.
    ///
    /// `offered` has the command's forms besides text and plain JSON, each with whether its flag was given.
    pub(crate) fn form(&self, offered: &[(Form, bool)]) -> Result<Form> {
        if let Some(&(form, _)) = [(Form::Json, self.json)].iter().chain(offered).find(|(_, asked)| *asked) {
            return Ok(form);
        }
        if self.is_named("html") || self.is_named("svg") {
            bail!("-o writes no charts; solve, compare and frontier write them with --report");
        }
        let named = [("json", Form::Json), ("csv", Form::Csv), ("dot", Form::Dot), ("gv", Form::Dot)];
        match named.into_iter().find(|(extension, _)| self.is_named(extension)) {
            None => Ok(Form::Text),
            Some((_, form)) if form == Form::Json || offered.contains(&(form, false)) => Ok(form),
            Some((extension, _)) => bail!("this command writes no .{extension} file; name a .json or a .txt file"),
        }
    }

    fn is_named(&self, extension: &str) -> bool {
        self.output.as_deref().is_some_and(|path| has_extension(path, &[extension]))
    }
}

/// Where and how a list of figures is written.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct FormFlags {
    #[command(flatten)]
    pub(crate) output: Output,

    /// Print CSV
    #[arg(long, conflicts_with_all = ["json", "schedules"])]
    csv: bool,

    /// Print JSON that has each schedule in full
    #[arg(long)]
    pub(crate) schedules: bool,
}

impl FormFlags {
    pub(crate) fn form(&self) -> Result<Form> {
        self.output.form(&[(Form::Csv, self.csv), (Form::Json, self.schedules)])
    }
}
