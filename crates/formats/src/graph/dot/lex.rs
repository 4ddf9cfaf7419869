//! The tokens of the DOT language.

use std::borrow::Cow;

use crate::Error;
use crate::text::{line_feeds, quoted};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A name or a numeral as it stands, which may be a keyword.
    Word(&'a str),
    /// The content of a string in quotes, or of an HTML string.
    Text(Cow<'a, str>),
    /// `->`, `--`, or one character of punctuation.
    Mark(&'a str),
    End,
}

impl Token<'_> {
    pub(super) fn is_keyword(&self, keyword: &str) -> bool {
        matches!(self, Token::Word(word) if word.eq_ignore_ascii_case(keyword))
    }
}

pub(super) struct Lexer<'a> {
    rest: &'a str,
    line: usize,
}

/// `text` from its first character that is neither white space nor in a comment. An open `/*` is left standing.
pub(crate) fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if text.starts_with('#') || text.starts_with("//") {
            text = text.trim_start_matches(|letter| letter != '\n' && letter != '\r');
        } else if let Some((_, rest)) = text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            text = rest;
        } else {
            return text;
        }
    }
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Lexer { rest: text, line: 1 }
    }

    /// The next token, and the line on which it begins.
    pub(super) fn next(&mut self) -> Result<(Token<'a>, usize), Error> {
        self.skip();
        let line = self.line;
        let token = match self.rest.as_bytes() {
            [] => Token::End,
            [b'-', b'>' | b'-', ..] => Token::Mark(self.take(2)),
            [b'{' | b'}' | b'[' | b']' | b'=' | b';' | b',' | b':', ..] => Token::Mark(self.take(1)),
            [b'"', ..] => Token::Text(self.joined_strings()?),
            [b'<', ..] => Token::Text(self.html()?.into()),
            [b'/', b'*', ..] => return Err(Error::malformed(line, "the comment that opens here is never closed")),
            _ => Token::Word(self.word()?),
        };
        Ok((token, line))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += line_feeds(taken.as_bytes());
        self.rest = rest;
        taken
    }

    fn skip(&mut self) {
        self.take(self.rest.len() - skip_comments(self.rest).len());
    }

    /// A name or numeral. An exponent, as in `1e-3`, is not DOT, but programs print it all the same.
    fn word(&mut self) -> Result<&'a str, Error> {
        let text = self.rest;
        let run_from = |start: usize| {
            let is_part =
                |c: char| c.is_ascii_alphanumeric() || "_.".contains(c) || !(c.is_ascii() || c.is_whitespace());
            text.len() - text[start..].trim_start_matches(is_part).len()
        };
        let is_sign = |at: usize| matches!(text.as_bytes()[at..], [b'-' | b'+', b'0'..=b'9' | b'.', ..]);
        let mut end = run_from(usize::from(is_sign(0)));
        if is_sign(end) && text[..end].strip_suffix(['e', 'E']).is_some_and(|stem| stem.parse::<f64>().is_ok()) {
            end = run_from(end + 1);
        }
        // Graphviz would take `task-1` for two nodes.
        if end == 0 || is_sign(end) {
            let word = quoted(text.split_whitespace().next().unwrap_or(text));
            return Err(Error::malformed(self.line, format!("{word} is no name or number; put it in double quotes")));
        }
        Ok(self.take(end))
    }

    /// A string, with those that `+` joins to it.
    fn joined_strings(&mut self) -> Result<Cow<'a, str>, Error> {
        let mut text = self.string()?;
        while skip_comments(self.rest).starts_with('+') {
            self.skip();
            self.take(1);
            self.skip();
            if !self.rest.starts_with('"') {
                return Err(Error::malformed(self.line, "expected a string in double quotes after +"));
            }
            text.to_mut().push_str(&self.string()?);
        }
        Ok(text)
    }

    fn string(&mut self) -> Result<Cow<'a, str>, Error> {
        let body = &self.rest[1..];
        let (mut unescaped, mut copied) = (String::new(), 0);
        let mut bytes = body.bytes().enumerate();
        while let Some((at, byte)) = bytes.next() {
            if byte == b'"' {
                self.take(at + 2);
                return Ok(if copied == 0 { body[..at].into() } else { (unescaped + &body[copied..at]).into() });
            }
            if byte == b'\\'
                && let Some((_, escaped @ (b'"' | b'\\' | b'\n'))) = bytes.next()
            {
                unescaped.push_str(&body[copied..at]);
                copied = at + if escaped == b'\n' { 2 } else { 1 };
            }
        }
        Err(Error::malformed(self.line, "the string that opens here is never closed"))
    }

    fn html(&mut self) -> Result<&'a str, Error> {
        let mut depth = 0i64;
        let end = self.rest.bytes().position(|byte| {
            depth += i64::from(byte == b'<') - i64::from(byte == b'>');
            depth == 0
        });
        let end = end.ok_or_else(|| Error::malformed(self.line, "the HTML string that opens here is never closed"))?;
        Ok(&self.take(end + 1)[1..end])
    }
}
