//! The syntax of TGFF: blocks `@LABEL n { … }`, each a task graph or a table. Labels are the author's choice, so a
//! block's lines tell what it is.

use crate::Error;
use crate::words::{finite, number, quoted, squash};

#[derive(Default)]
pub(super) struct Block<'a> {
    /// The label and number, as in `CORE 0`.
    pub(super) name: String,
    pub(super) period: Option<f64>,
    pub(super) tasks: Vec<Task<'a>>,
    pub(super) arcs: Vec<Arc<'a>>,
    pub(super) hard_deadlines: Vec<Deadline<'a>>,
    /// The names in the comment that heads the table of types, the first being `type`.
    pub(super) columns: Vec<&'a str>,
    /// The lines below that comment, with their numbers.
    pub(super) rows: Vec<(usize, Vec<&'a str>)>,
}

pub(super) struct Task<'a> {
    pub(super) name: &'a str,
    pub(super) kind: &'a str,
    pub(super) line: usize,
}

pub(super) struct Arc<'a> {
    pub(super) ends: [&'a str; 2],
    pub(super) kind: Option<&'a str>,
    pub(super) line: usize,
}

pub(super) struct Deadline<'a> {
    pub(super) task: &'a str,
    pub(super) time: f64,
    pub(super) line: usize,
}

pub(super) fn parse(text: &str) -> Result<Vec<Block<'_>>, Error> {
    let mut blocks = Vec::new();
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
        }
        if let Some(rest) = text.strip_prefix('{').filter(|_| open.is_none()) {
            let name = std::mem::take(&mut label).split_whitespace().collect::<Vec<_>>().join(" ");
            (open, text) = (Some((line, Block { name, ..Block::default() })), rest);
        }
        let Some((_, block)) = &mut open else {
            // A heading without braces may have figures below it.
            if text.split_whitespace().all(|word| finite(word).is_some()) {
                continue;
            }
            return Err(Error::malformed(line, format!("{} stands outside any block", quoted(text))));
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
    open.map_or(Ok(blocks), |(line, _)| Err(unclosed(line)))
}

impl<'a> Block<'a> {
    fn add_comment(&mut self, comment: &'a str) {
        let words = comment.trim_start_matches('#').split_whitespace();
        if self.columns.is_empty() && words.clone().next().is_some_and(|first| first.eq_ignore_ascii_case("type")) {
            self.columns = words.collect();
        }
    }

    fn add_line(&mut self, words: Vec<&'a str>, line: usize) -> Result<(), Error> {
        // After the keyword and a name come pairs of a key and its value.
        let pairs = words.get(2..).unwrap_or_default().chunks_exact(2);
        let optional = |key: &str| pairs.clone().find(|pair| pair[0].eq_ignore_ascii_case(key)).map(|pair| pair[1]);
        let value = |key| optional(key).ok_or_else(|| Error::malformed(line, format!("the line has no {key}")));
        match squash(words[0]).as_str() {
            "task" => self.tasks.push(Task { kind: value("TYPE")?, name: words[1], line }),
            "arc" => self.arcs.push(Arc { ends: [value("FROM")?, value("TO")?], kind: optional("TYPE"), line }),
            "harddeadline" => {
                let time = number(value("AT")?, "the deadline", line)?;
                self.hard_deadlines.push(Deadline { task: value("ON")?, time, line });
            }
            "period" => self.period = Some(number(words.get(1).unwrap_or(&""), "the period", line)?),
            "softdeadline" | "aperiodic" => {}
            _ if !self.tasks.is_empty() => {
                return Err(Error::malformed(line, format!("a task graph has no line {}", quoted(words[0]))));
            }
            _ if self.columns.is_empty() => {}
            _ => self.rows.push((line, words)),
        }
        Ok(())
    }
}
