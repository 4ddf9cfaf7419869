//! A command's result as a value, and writing it out.

use std::io::{self, Write};

use anyhow::Result;
use slackwatt_report::{Report, ReportError};

use super::context::Context;
use super::files::target::Target;
use super::flags::extras::Extras;
use super::flags::output::Form;
use crate::{Instance, Schedule};

/// What a command found.
pub trait Answer: Send + Sync {
    /// The forms in which it can be written.
    fn forms(&self) -> &[Form];

    /// Writes it in one of its [`forms`](Self::forms).
    fn write(&self, form: Form, out: &mut dyn Write) -> io::Result<()>;

    /// Writes its JSON, but may leave any list of tasks empty, so that its figures are quick to get.
    fn write_figures(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write(Form::Json, out)
    }

    /// Tells the user what `form` leaves unsaid.
    fn remark(&self, _form: Form, _context: &Context) {}

    /// Its page of charts, if it has one.
    fn report(&self) -> Option<Result<Report, ReportError>> {
        None
    }

    /// The instance that it is, or that all its schedules are for.
    fn instance(&self) -> Option<&Instance> {
        None
    }

    /// The schedules for an output that has a file for each.
    fn schedules(&self) -> &[Schedule] {
        &[]
    }

    /// The schedule for an output that shows just one.
    fn shown(&self) -> Option<&Schedule> {
        self.schedules().first()
    }

    /// Why the command has failed, although there is an answer to write.
    fn failure(&self) -> Option<anyhow::Error> {
        None
    }
}

/// Where a command's answer goes. Each place could be written when the command began.
pub(crate) struct Outputs {
    pub(crate) target: Target,
    pub(crate) form: Form,
    pub(crate) extras: Extras,
    /// Of files whose names promise another form than they get.
    pub(crate) warnings: Vec<String>,
}

/// A command that has its answer.
pub struct Finished {
    /// The answer.
    pub answer: Box<dyn Answer>,
    pub(crate) outputs: Outputs,
}

impl Finished {
    /// Writes the answer, to its file or else to standard output, and then the other files that the flags name.
    pub fn print(&self, context: &Context) -> Result<()> {
        self.write_answer()?;
        self.write_rest(context)
    }

    /// Like [`print`](Self::print), for a caller that takes the answer itself and wants none on standard output.
    pub fn write_files(&self, context: &Context) -> Result<()> {
        if !matches!(self.outputs.target, Target::Stdout) {
            self.write_answer()?;
        }
        self.write_rest(context)
    }

    fn write_answer(&self) -> Result<()> {
        let Outputs { target, form, .. } = &self.outputs;
        if self.answer.forms().contains(form) { target.write(|out| self.answer.write(*form, out)) } else { Ok(()) }
    }

    fn write_rest(&self, context: &Context) -> Result<()> {
        self.answer.remark(self.outputs.form, context);
        self.outputs.extras.write(context, &*self.answer)
    }
}
