//! A report's parts, and how they make an HTML page or an SVG file.

use slackwatt_model::Violation;

use crate::chart::Chart;
use crate::colour;
use crate::point::FrontierPoint;
use crate::text::{Markup, Text, shorten};

/// The page's script, each part after those that it builds on.
const SCRIPT: [&str; 5] = [
    include_str!("assets/tooltip.js"),
    include_str!("assets/layout.js"),
    include_str!("assets/zoom.js"),
    include_str!("assets/tasks.js"),
    include_str!("assets/bars.js"),
];

/// Headline figures, charts and tables, ready to be written.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) title: String,
    /// What was solved, in a line.
    pub(crate) subject: String,
    pub(crate) headlines: Vec<Headline>,
    /// The first is the main chart.
    pub(crate) sections: Vec<Section>,
    /// The [list of tasks](crate::task_list), as the script reads it.
    pub(crate) data: Option<String>,
}

/// Why there is no report.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// A schedule does not fit its instance.
    #[error("the schedule is invalid: {0}")]
    Invalid(#[from] Violation),
    /// A comparison has no schedule, or a frontier no point.
    #[error("there is nothing to report")]
    Empty,
    /// A figure of this point is negative or not finite.
    #[error("a frontier point has a negative or non-finite figure: {0:?}")]
    BadPoint(FrontierPoint),
}

/// A figure at the top of the page.
#[derive(Clone, Debug)]
pub(crate) struct Headline {
    pub(crate) name: &'static str,
    pub(crate) value: String,
    pub(crate) note: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub(crate) heading: String,
    pub(crate) caption: String,
    /// By which the script finds it.
    id: Option<&'static str>,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    Chart(Box<Chart>),
    Table(Table),
}

/// Columns of text, and then columns of figures.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub(crate) text_columns: Vec<String>,
    pub(crate) figure_columns: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
}

impl Section {
    pub(crate) fn chart(heading: &str, caption: &str, chart: Chart) -> Self {
        Section { heading: heading.into(), caption: caption.into(), id: None, content: Content::Chart(Box::new(chart)) }
    }

    pub(crate) fn table(heading: &str, caption: &str, table: Table) -> Self {
        Section { heading: heading.into(), caption: caption.into(), id: None, content: Content::Table(table) }
    }

    pub(crate) fn with_id(self, id: &'static str) -> Self {
        Section { id: Some(id), ..self }
    }

    /// About the bytes that its chart takes. Tables have few rows.
    pub(crate) fn chart_bytes(&self) -> usize {
        if let Content::Chart(chart) = &self.content { chart.len() } else { 0 }
    }

    fn write(&self, out: &mut Markup) {
        let id = self.id.map(|id| format!(" id=\"{id}\"")).unwrap_or_default();
        writeln!(out, "<section{id}><h2>{}</h2><p>{}</p><div>", Text(&self.heading), Text(&self.caption));
        match &self.content {
            Content::Chart(chart) => write!(out, "{}", chart.to_html()),
            Content::Table(table) => table.write(out),
        }
        writeln!(out, "</div></section>");
    }
}

impl Table {
    fn write(&self, out: &mut Markup) {
        write!(out, "<table class=\"texts-{}\"><thead><tr>", self.text_columns.len());
        for column in self.text_columns.iter().chain(&self.figure_columns) {
            write!(out, "<th>{}</th>", Text(column));
        }
        writeln!(out, "</tr></thead><tbody>");
        for row in &self.rows {
            write!(out, "<tr>");
            row.iter().for_each(|cell| write!(out, "<td>{}</td>", Text(cell)));
            writeln!(out, "</tr>");
        }
        write!(out, "</tbody></table>");
    }
}

impl Report {
    /// Sets the page's title, such as the name of the input file.
    pub fn with_title(self, title: impl AsRef<str>) -> Self {
        Report { title: shorten(title.as_ref(), 200), ..self }
    }

    /// One page that loads nothing else. Without scripts it has no zoom and no search, and details on hover are the
    /// browser's own tooltips.
    pub fn to_html(&self) -> String {
        let mut out = Markup::default();
        write!(
            out,
            r#"<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title} - Slackwatt</title>
<style>{page_style}{chart_style}</style></head>
<body><header><h1>{title}</h1><p>{subject}</p></header><main><dl>
"#,
            title = Text(&self.title),
            subject = Text(&self.subject),
            page_style = include_str!("assets/page.css"),
            chart_style = chart_style(),
        );
        for Headline { name, value, note } in &self.headlines {
            writeln!(out, "<div><dt>{name}</dt><dd><b>{}</b> {}</dd></div>", Text(value), Text(note));
        }
        writeln!(out, "</dl>");
        self.sections.iter().for_each(|section| section.write(&mut out));
        let (version, data) = (env!("CARGO_PKG_VERSION"), self.data.as_deref().unwrap_or("null"));
        writeln!(out, "</main><footer>Slackwatt {version}. Figures without a unit are in those of the input.</footer>");
        writeln!(out, "<div id=\"tooltip\" hidden></div><script>\"use strict\";\nconst plan = {data};");
        writeln!(out, "{}</script></body></html>", SCRIPT.concat());
        out.to_string()
    }

    /// The main chart alone: a schedule's Gantt charts, a comparison's energies, or a frontier's curve.
    pub fn to_svg(&self) -> String {
        let Content::Chart(main) = &self.sections[0].content else { unreachable!("a report begins with a chart") };
        main.to_svg(&chart_style())
    }
}

fn chart_style() -> String {
    format!("{}{}", include_str!("assets/chart.css"), colour::style())
}
