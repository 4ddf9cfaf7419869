//! The syntax of TGFF: blocks `@LABEL n { … }`, each a task graph or a table. Labels are the author's choice, so a
//! block's lines tell what it is.

use crate::Error;
use crate::text::{finite, number, quoted, squash};

#[derive(Default)]
pub(super) struct Block<'a> {
    /// The label and number, as in `CORE 0`.
    pub(super) name: String,
    pub(super) period: Option<f64>,
    pub(super) tasks: Vec<Task<'a>>,
    pub(super) arcs: Vec<Arc<'a>>,
    pub(super) has_soft_deadlines: bool,
    pub(super) hard_deadlines: Vec<Deadline<'a>>,
    /// The names in the comment that heads the table of types, the first being `type`.
    pub(super) columns: Vec<&'a str>,
    /// The lines below that comment, with their numbers.
    pub(super) rows: Vec<(usize, Vec<&'a str>)>,
}

pub(super) struct Task<'a> {
    pub(super) name: &'a str,
    pub(super) fields: Fields<'a>,
}

pub(super) struct Arc<'a> {
    pub(super) ends: [&'a str; 2],
    pub(super) fields: Fields<'a>,
}

/// The pairs of a key and its value that follow a line's keyword and name, as in `TYPE 3 exec_time 4`.
pub(super) struct Fields<'a> {
    words: Vec<&'a str>,
    pub(super) line: usize,
}

impl<'a> Fields<'a> {
    pub(super) fn pairs(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.words.chunks_exact(2).map(|pair| (pair[0], pair[1]))
    }

    pub(super) fn get(&self, key: &str) -> Option<&'a str> {
        self.pairs().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|(_, value)| value)
    }

    /// The type, which selects a row in a table.
    pub(super) fn kind(&self) -> Option<&'a str> {
        self.get("TYPE")
    }

    fn required(&self, key: &str) -> Result<&'a str, Error> {
        self.get(key).ok_or_else(|| Error::malformed(self.line, format!("the line has no {key}")))
    }
}

pub(super) struct Deadline<'a> {
    pub(super) task: &'a str,
    pub(super) time: f64,
    pub(super) line: usize,
}

/// Whether `text` has a heading with a task below it, whatever notes come first.
pub(crate) fn has_graph(text: &str) -> bool {
    let mut from_heading = text.lines().map(str::trim).skip_while(|line| !line.starts_with('@'));
    from_heading.any(|line| line.starts_with("TASK") && belongs_in_block(line))
}

/// Whether `text` is a line of a graph, or the end of a block, and so no note.
fn belongs_in_block(text: &str) -> bool {
    let words: Vec<_> = text.split_whitespace().take(3).collect();
    matches!(
        words[..],
        ["}"] | ["TASK", _, "TYPE"] | ["ARC", _, "FROM"] | ["HARD_DEADLINE" | "SOFT_DEADLINE", _, "ON"] | ["PERIOD", _]
    )
}

/// The blocks of a file, and the hyperperiod that it states.
pub(super) fn parse(text: &str) -> Result<(Vec<Block<'_>>, Option<f64>), Error> {
    let (mut blocks, mut hyperperiod) = (Vec::new(), None);
    let mut label = "";
    let mut open: Option<(usize, Block)> = None;
    let unclosed = |line| Error::malformed(line, "the block that opens here is never closed");
    for (line, text) in (1..).zip(text.lines()) {
        let (mut text, comment) = text.split_once('#').map_or((text.trim(), ""), |(text, rest)| (text.trim(), rest));
        if let Some(heading) = text.strip_prefix('@') {
            if let Some((line, _)) = open {
                return Err(unclosed(line));
            }
            (label, text) = heading.split_at(heading.find('{').unwrap_or(heading.len()));
            hyperperiod = hyperperiod.or(label.strip_prefix("HYPERPERIOD").and_then(finite));
        }
        if let Some(rest) = text.strip_prefix('{').filter(|_| open.is_none()) {
            let name = std::mem::take(&mut label).split_whitespace().collect::<Vec<_>>().join(" ");
            (open, text) = (Some((line, Block { name, ..Block::default() })), rest);
        }
        let Some((_, block)) = &mut open else {
            if belongs_in_block(text) {
                return Err(Error::malformed(line, format!("{} stands outside any block", quoted(text))));
            }
            continue;
        };
        let words: Vec<_> = text.strip_suffix('}').unwrap_or(text).split_whitespace().collect();
        if words.is_empty() {
            block.add_comment(comment);
        } else {
            block.add_line(words, line)?;
        }
        if text.ends_with('}') {
            blocks.extend(open.take().map(|(_, block)| block));
        }
    }
    open.map_or(Ok((blocks, hyperperiod)), |(line, _)| Err(unclosed(line)))
}

impl<'a> Block<'a> {
    fn add_comment(&mut self, comment: &'a str) {
        let words = comment.trim_start_matches('#').split_whitespace();
        if self.columns.is_empty() && words.clone().next().is_some_and(|first| first.eq_ignore_ascii_case("type")) {
            self.columns = words.collect();
        }
    }

    fn add_line(&mut self, words: Vec<&'a str>, line: usize) -> Result<(), Error> {
        let fields = Fields { words: words.get(2..).unwrap_or_default().to_vec(), line };
        match squash(words[0]).as_str() {
            "task" if words.len() < 2 => return Err(Error::malformed(line, "the task has no name")),
            "task" => self.tasks.push(Task { name: words[1], fields }),
            "arc" => self.arcs.push(Arc { ends: [fields.required("FROM")?, fields.required("TO")?], fields }),
            "harddeadline" => {
                let time = number(fields.required("AT")?, "the deadline", line)?;
                self.hard_deadlines.push(Deadline { task: fields.required("ON")?, time, line });
            }
            "period" => self.period = Some(number(words.get(1).unwrap_or(&""), "the period", line)?),
            "softdeadline" => self.has_soft_deadlines = true,
            "aperiodic" => {}
            _ if !self.tasks.is_empty() => {
                return Err(Error::malformed(line, format!("a task graph has no line {}", quoted(words[0]))));
            }
            _ if self.columns.is_empty() => {}
            _ => self.rows.push((line, words)),
        }
        Ok(())
    }
}
