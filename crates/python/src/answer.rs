//! A command's answer, which stays in Rust until Python asks for a form of it.

use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use slackwatt::Instance;
use slackwatt::cli::{self, Form};

use crate::{failure, workers};

const FORMS: [(&str, Form); 4] = [("text", Form::Text), ("json", Form::Json), ("csv", Form::Csv), ("dot", Form::Dot)];

/// What a command found.
#[pyclass(frozen, module = "slackwatt._native")]
pub(crate) struct Answer(Arc<dyn cli::Answer>);

impl Answer {
    pub(crate) fn new(answer: Box<dyn cli::Answer>) -> Self {
        Answer(answer.into())
    }

    pub(crate) fn instance(&self) -> PyResult<&Instance> {
        self.0.instance().ok_or_else(|| PyTypeError::new_err("this answer has no instance"))
    }
}

#[pymethods]
impl Answer {
    /// The answer as "text", "json", "csv", "dot", "html" or "svg", or as the JSON of its "figures", which may lack
    /// the tasks. None where it has no such form.
    fn write(&self, py: Python<'_>, form: String) -> PyResult<Option<String>> {
        let answer = self.0.clone();
        workers::run(py, move || write(&*answer, &form))
    }

    /// The description of the failure that the command ends with in spite of its answer, if any.
    fn failure(&self) -> Option<String> {
        self.0.failure().map(|error| failure::describe(&error))
    }

    /// The figures of its instance.
    fn outline(&self) -> PyResult<Outline> {
        let instance = self.instance()?;
        Ok(Outline {
            model: instance.model().name(),
            tasks: instance.tasks().len(),
            processors: instance.processor_count(),
            deadline: instance.deadline(),
            full_speed_makespan: instance.full_speed_makespan(),
        })
    }
}

/// What an instance tells of itself without being written.
#[pyclass(frozen, get_all, module = "slackwatt._native")]
pub(crate) struct Outline {
    model: &'static str,
    tasks: usize,
    processors: usize,
    deadline: Option<f64>,
    full_speed_makespan: Option<f64>,
}

fn write(answer: &dyn cli::Answer, name: &str) -> anyhow::Result<Option<String>> {
    let mut text = Vec::new();
    match (name, FORMS.iter().find(|(known, form)| *known == name && answer.forms().contains(form))) {
        (_, Some(&(_, form))) => answer.write(form, &mut text)?,
        ("figures", _) => answer.write_figures(&mut text)?,
        ("html", _) => return Ok(answer.report().transpose()?.map(|report| report.to_html())),
        ("svg", _) => return Ok(answer.report().transpose()?.map(|report| report.to_svg())),
        _ => return Ok(None),
    }
    Ok(Some(String::from_utf8(text)?))
}
