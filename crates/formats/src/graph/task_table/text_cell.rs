//! Text in a cell, both ways: kept from running as a formula, from being trimmed, and from being split.

use std::borrow::Cow;

/// What stands between the ids of a list. A spreadsheet in some locale splits a cell at each of them.
pub(super) const SEPARATORS: [char; 4] = [',', ';', '|', '\n'];

/// The cell that [`decode`] reads as `text`: between apostrophes where it would be trimmed or taken as missing, and
/// behind one where a spreadsheet would run it.
pub(crate) fn encode(text: &str) -> Cow<'_, str> {
    let enclosed: Cow<_> = if needs_enclosing(text) { format!("'{text}'").into() } else { text.into() };
    if needs_guard(&enclosed) { format!("'{enclosed}").into() } else { enclosed }
}

/// The text of a cell.
pub(super) fn decode(cell: &str) -> &str {
    let enclosed = cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell);
    between_apostrophes(enclosed).filter(|text| needs_enclosing(text)).unwrap_or(enclosed)
}

/// Whether a cell says that a task has no processor. A processor of such a name is not [`encode`]d so.
pub(super) fn names_nothing(cell: &str) -> bool {
    ["", "NaN", "nan", "-1", "-1.0"].contains(&cell)
}

/// Whether a spreadsheet would take `text` for a formula, or [`decode`] for one behind its guard.
fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@'])
}

/// Whether a reader would lose `text` or a part of it, or [`decode`] would take it for such text between apostrophes.
fn needs_enclosing(mut text: &str) -> bool {
    while let Some(inside) = between_apostrophes(text) {
        text = inside;
    }
    text.trim() != text || (names_nothing(text) && !needs_guard(text))
}

fn between_apostrophes(text: &str) -> Option<&str> {
    text.strip_prefix('\'')?.strip_suffix('\'')
}

/// `text` in double quotes, with its own doubled.
pub(crate) fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// Whether something in `text` could be taken to end it.
pub(crate) fn needs_quotes(text: &str) -> bool {
    text.contains(|c: char| SEPARATORS.contains(&c) || c == '"' || c.is_control())
}
