//! Users' text and numbers as they appear in markup.

use std::fmt::{self, Display, Write};

use crate::numbers;
pub(crate) use crate::numbers::{count, figure, percent, rounded};

/// HTML or SVG under construction. `write!` to it cannot fail.
#[derive(Clone, Debug, Default)]
pub(crate) struct Markup(String);

impl Markup {
    pub(crate) fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) {
        self.0.write_fmt(arguments).expect("a string takes any text");
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}

impl Display for Markup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Displays as itself in an element or a quoted attribute, of HTML and of XML.
pub(crate) struct Text<'a>(pub(crate) &'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            '\n' | '\t' => f.write_char(c),
            // XML has no way to write these.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(c),
        })
    }
}

/// `text` in at most `most` characters. Both ends stay, as ids tend to differ at the end.
pub(crate) fn shorten(text: &str, most: usize) -> String {
    let count = text.chars().count();
    if count <= most {
        return text.to_owned();
    }
    let (head, tail) = (most / 2, most.saturating_sub(1) / 2);
    text.chars().take(head).chain(['…']).chain(text.chars().skip(count - tail)).collect()
}

/// An id at the length that a tooltip or a table shows.
pub(crate) fn name(id: &str) -> String {
    shorten(id, 64)
}

/// The share of `before` that `after` saves.
pub(crate) fn saving(before: f64, after: f64) -> String {
    percent(numbers::saving(after, Some(before)).unwrap_or(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_control_characters_are_defused() {
        assert_eq!(Text("</b>&\"\u{1}é").to_string(), "&lt;/b&gt;&amp;&quot;\u{fffd}é");
    }

    #[test]
    fn long_ids_keep_both_ends() {
        assert_eq!(shorten("größenordnung_17", 7), "grö…_17");
        assert_eq!(shorten("größe", 5), "größe");
    }
}
