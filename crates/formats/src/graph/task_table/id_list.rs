//! Several ids in one cell, both ways.

use super::text_cell::{SEPARATORS, decode, in_quotes, needs_quotes};
use crate::Error;
use crate::graph::build::Builder;
use crate::table::is_missing;
use crate::text::{finite, quoted};

/// The text that [`read`] takes for `ids`, in a table that has the ids for which `is_id` holds.
pub(crate) fn write(ids: &[&str], is_id: impl Fn(&str) -> bool) -> String {
    let is_bare = |id: &str| !needs_quotes(id) && id.trim() == id && !id.is_empty();
    let items: Vec<_> = ids.iter().map(|&id| if is_bare(id) { id.to_owned() } else { in_quotes(id) }).collect();
    let mut list = items.join("; ");
    // A list that is also one task's id could be read in two ways, but not with another separator at its end.
    while ids.len() > 1 && is_id(&list) {
        list.push(';');
    }
    list
}

/// The tasks that `cell` names in some `role`.
///
/// Commas, semicolons, bars or line breaks stand between ids; so do spaces, unless they are part of an id. An id that
/// holds one of those stands alone, or in double quotes. Lists, tuples and sets as Python prints them are read too.
pub(super) fn read(cell: &str, builder: &Builder, role: &str, line: usize) -> Result<Vec<usize>, Error> {
    let cell = decode(cell);
    let ids = Ids { builder, role, line };
    match (builder.get(cell).filter(|_| !cell.is_empty()), ids.in_plain_list(cell)) {
        (Some(whole), Ok(parts)) if parts.len() > 1 => {
            let id = quoted(&builder.draft.tasks[whole].id);
            Err(Error::malformed(line, format!("{id} could be one {role} or several; put each id in double quotes")))
        }
        (Some(whole), Ok(parts)) if parts.is_empty() => Ok(vec![whole]),
        (Some(whole), Err(_)) => Ok(vec![whole]),
        (None, Err(error)) => without_brackets(cell).map_or(Err(error), |items| ids.in_python_list(items)),
        (_, Ok(parts)) => Ok(parts),
    }
}

/// What stands in `[…]`, `(…)` or `{…}`, also behind a name as in `set()`, `array([…])` and `c(…)`.
pub(super) fn without_brackets(text: &str) -> Option<&str> {
    let bracketed = ["set", "frozenset", "array", "list", "tuple", "c"].iter().find_map(|name| text.strip_prefix(name));
    let text = bracketed.unwrap_or(text);
    let inside = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    let items = [('[', ']'), ('(', ')'), ('{', '}')].into_iter().find_map(inside)?;
    Some(items.strip_prefix(['[', '{']).and_then(|rest| rest.strip_suffix([']', '}'])).unwrap_or(items))
}

/// Looks up the ids in one cell.
struct Ids<'a> {
    builder: &'a Builder,
    role: &'a str,
    line: usize,
}

impl Ids<'_> {
    fn in_plain_list(&self, mut rest: &str) -> Result<Vec<usize>, Error> {
        let mut tasks = Vec::new();
        loop {
            rest = rest.trim_start_matches(is_separator);
            if rest.is_empty() {
                return Ok(tasks);
            }
            let mut end = 0;
            while let Some(length) = rest[end..].strip_prefix('"').and_then(|inside| inside.find('"')) {
                end += length + 2;
            }
            if end > 0 {
                tasks.push(self.exactly(&rest[1..end - 1].replace("\"\"", "\""))?);
            } else {
                end = rest.find(SEPARATORS).unwrap_or(rest.len());
                self.add_words(rest[..end].trim_end(), &mut tasks)?;
            }
            rest = &rest[end..];
        }
    }

    /// The items of a list whose strings stand in either kind of quotes, with backslashes as escapes.
    fn in_python_list(&self, mut rest: &str) -> Result<Vec<usize>, Error> {
        let mut tasks = Vec::new();
        loop {
            rest = rest.trim_start_matches(is_separator);
            if rest.is_empty() {
                return Ok(tasks);
            }
            if let Some((id, after)) = python_string(rest) {
                tasks.push(self.exactly(&id)?);
                rest = after;
            } else {
                let (item, after) = rest.split_at(rest.find(SEPARATORS).unwrap_or(rest.len()));
                let item = item.trim_end();
                self.add_words(numpy_scalar(item).unwrap_or(item), &mut tasks)?;
                rest = after;
            }
        }
    }

    /// Adds the task `text`, or else those of its words.
    fn add_words(&self, text: &str, tasks: &mut Vec<usize>) -> Result<(), Error> {
        let is_one_id = self.get(text).is_some() || text.split_whitespace().all(|word| self.get(word).is_none());
        let ids = if is_one_id { vec![text] } else { text.split_whitespace().collect() };
        for id in ids {
            match self.get(id) {
                Some(task) => tasks.push(task),
                None if is_missing(id) || finite(id) == Some(-1.0) => {}
                None => tasks.push(self.exactly(id)?),
            }
        }
        Ok(())
    }

    /// The task `id`. pandas writes `1` as `1.0` in a column with gaps, and numpy as `1.`.
    fn get(&self, id: &str) -> Option<usize> {
        self.builder.get(id).or_else(|| {
            let whole = id.strip_suffix(".0").or(id.strip_suffix('.')).unwrap_or(id);
            whole.parse::<i64>().ok()?;
            self.builder.get(whole).or_else(|| self.builder.get(&format!("{whole}.0")))
        })
    }

    fn exactly(&self, id: &str) -> Result<usize, Error> {
        self.builder.find(id, self.role, Some(self.line))
    }
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || SEPARATORS.contains(&c)
}

/// The string literal with which `text` begins, and what follows it.
fn python_string(text: &str) -> Option<(String, &str)> {
    let mut letters = text.chars();
    let quote = letters.next().filter(|quote| ['\'', '"'].contains(quote))?;
    let mut string = String::new();
    loop {
        match letters.next()? {
            '\\' => string.push(match letters.next()? {
                'n' => '\n',
                't' => '\t',
                escaped => escaped,
            }),
            letter if letter == quote => return Some((string, letters.as_str())),
            letter => string.push(letter),
        }
    }
}

/// The value in `np.int64(1)` or `np.str_('a')`.
fn numpy_scalar(item: &str) -> Option<&str> {
    let (_, value) = item.strip_prefix("np.")?.strip_suffix(')')?.split_once('(')?;
    Some(value.trim_matches('\''))
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, refused};

    fn table(cell: &str) -> String {
        format!("id\twork\tafter\n1\t1\n2\t1\nload data\t1\nx, y\t1\n'=A1\t1\nz\t1\t{cell}")
    }

    #[test]
    fn lists_are_read_as_people_type_them() {
        for (cell, read) in [
            ("1 2", "1>z 2>z"),
            ("1,2", "1>z 2>z"),
            ("load data | 1;", "load data>z 1>z"),
            ("x, y", "x, y>z"),
            ("1; \"x, y\"", "1>z x, y>z"),
            ("'=A1", "=A1>z"),
        ] {
            assert_eq!(edges(&imported(&table(cell))), read);
        }
    }

    #[test]
    fn lists_are_read_as_programs_print_them() {
        for cell in [
            "[1, 2]",
            "('1', '2',)",
            "{1,2}",
            "[\"1\",\"2\"]",
            "['1' '2']",
            "[1. 2.]",
            "1.0;2.0;-1",
            "frozenset({1, 2})",
            "[np.int64(1), np.int64(2)]",
            "c(1, 2)",
        ] {
            assert_eq!(edges(&imported(&table(cell))), "1>z 2>z", "{cell}");
        }
        assert_eq!(edges(&imported(&table("['x, y', 'load data']"))), "x, y>z load data>z");
        assert_eq!(edges(&imported("id,work,parent\n1.0,1,\n2.0,1,1")), "1.0>2.0");
    }

    #[test]
    fn words_for_none_mean_none_unless_a_task_has_that_id() {
        for cell in ["None", "NaN", "-", "-1", "-1.0", "[]", "()", "set()", "[-1]", "[nan]"] {
            assert_eq!(edges(&imported(&table(cell))), "", "{cell}");
        }
        assert_eq!(edges(&imported("id,work,after\n-1,1\nNA,1,-1\n[],1,NA\nz,1,[]")), "-1>NA NA>[] []>z");
    }

    #[test]
    fn unknown_and_unclear_ids_are_named() {
        refused(&table("1 3"), r#"line 7: the predecessor "3" is an unknown task"#);
        refused(&table("['1', 'q']"), r#"the predecessor "q" is an unknown task"#);
        refused(&table("1.2"), r#"the predecessor "1.2" is an unknown task"#);
        refused(&table("load date"), r#"the predecessor "load date" is an unknown task"#);
        refused(&(table("1,2") + "\n1,2\t1"), r#""1,2" could be one predecessor or several"#);
    }
}
