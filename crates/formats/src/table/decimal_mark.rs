//! Decimal points and commas. One mark holds for a whole table, and its cells tell which.

use super::Table;
use super::units::split_unit;
use crate::text::{finite, quoted};
use crate::{Error, Note};

/// A number as it is written, and its line.
type Cell<'a> = (usize, &'a str);

/// The first cell of each kind, for the point and for the comma.
#[derive(Default)]
struct Evidence<'a> {
    /// It can only be read with this mark as the decimal one.
    sure: [Option<Cell<'a>>; 2],
    /// It holds this mark, and has two readings.
    unsure: [Option<Cell<'a>>; 2],
}

/// A column whose mark may stand between thousands.
struct Suspect<'a> {
    /// The least of its cells that hold the mark.
    cell: Cell<'a>,
    largest_whole: f64,
    /// Whether such a cell ends in 0.
    has_padding: bool,
}

impl Table {
    /// Settles the decimal mark from the cells of `columns`.
    ///
    /// A cell such as `0,5` or `1.25` can be read in one way only, and decides for those such as `1,250`. Without
    /// one, a comma is the mark between semicolons and a point elsewhere, and the other mark is refused as unclear.
    pub(super) fn decimal_mark(&self, columns: &[Option<usize>], notes: &mut Vec<Note>) -> Result<char, Error> {
        let Evidence { sure, unsure } = self.evidence(columns);
        let has_commas = match sure {
            [Some(point), Some(comma)] => {
                let [(earlier, first), (line, second)] = [point.min(comma), point.max(comma)];
                let (first, second) = (quoted(first), quoted(second));
                let reason = format!("{second} has another decimal mark than {first} on line {earlier}; use only one");
                return Err(Error::malformed(line, reason));
            }
            [None, None] => self.delimiter == b';',
            [_, comma] => comma.is_some(),
        };
        let is_assumed = sure == [None; 2];
        if let Some((line, cell)) = unsure[usize::from(!has_commas)] {
            if is_assumed {
                return Err(Error::malformed(line, format!("{cell} is ambiguous: {}", both_spellings(cell))));
            }
            let whole = cell.replace(['.', ','], "");
            notes.push(Note::warning(format!(
                "line {line}: {cell} is read as {whole}, as other cells use the other mark"
            )));
        }
        let mark = if has_commas { ',' } else { '.' };
        if unsure[usize::from(has_commas)].is_some() {
            for &column in columns.iter().flatten() {
                notes.extend(self.check_for_thousands(column, mark, is_assumed)?);
            }
        }
        Ok(mark)
    }

    fn evidence(&self, columns: &[Option<usize>]) -> Evidence<'_> {
        let mut evidence = Evidence::default();
        for row in self.rows() {
            let marked = columns.iter().map(|&column| row.get(column)).filter(|cell| cell.contains(['.', ',']));
            for cell in marked.map(|cell| split_unit(cell).0) {
                let slot = match (parse(cell, '.'), parse(cell, ',')) {
                    (Some(_), None) => &mut evidence.sure[0],
                    (None, Some(_)) => &mut evidence.sure[1],
                    (Some(_), Some(_)) => &mut evidence.unsure[usize::from(cell.contains(','))],
                    (None, None) => continue,
                };
                slot.get_or_insert((row.line, cell));
            }
        }
        evidence
    }

    /// Objects to a column such as 500, 1.000, 1.500, where `mark` more likely stands between thousands.
    fn check_for_thousands(&self, column: usize, mark: char, is_assumed: bool) -> Result<Option<Note>, Error> {
        let Some(Suspect { cell: (line, cell), largest_whole, has_padding }) = self.suspect(column, mark) else {
            return Ok(None);
        };
        let advice = both_spellings(cell);
        // A program that writes 500 beside 1.125 puts commas between its columns, and pads no fraction with zeros.
        let doubts = [is_assumed, self.delimiter != b','];
        if has_padding || doubts == [true, true] {
            return Err(Error::malformed(line, format!("{cell} is ambiguous beside {largest_whole}: {advice}")));
        }
        let reading = format!("{cell} is read as a fraction, though it stands beside {largest_whole}");
        Ok(doubts.contains(&true).then(|| Note::warning(format!("line {line}: {reading}; {advice}"))))
    }

    /// What there is to say against reading `column` with `mark`: every cell that holds it has two readings, and the
    /// whole numbers are below 1000 and nearer to those cells if they are read as thousands.
    fn suspect(&self, column: usize, mark: char) -> Option<Suspect<'_>> {
        let other_mark = if mark == '.' { ',' } else { '.' };
        let (mut largest_whole, mut has_padding) = (0.0_f64, false);
        let mut least_marked: Option<(f64, Cell)> = None;
        for row in self.rows() {
            let cell = split_unit(row.get(Some(column))).0;
            let Some(number) = parse(cell, mark) else { continue };
            if !cell.contains(mark) {
                largest_whole = largest_whole.max(number);
                continue;
            }
            parse(cell, other_mark)?;
            has_padding |= cell.ends_with('0');
            if least_marked.is_none_or(|(least, _)| number < least) {
                least_marked = Some((number, (row.line, cell)));
            }
        }
        let (least, cell) = least_marked?;
        let is_nearer_as_thousands = 1000.0 * least / largest_whole < largest_whole / least;
        (largest_whole < 1000.0 && is_nearer_as_thousands).then_some(Suspect { cell, largest_whole, has_padding })
    }
}

fn both_spellings(cell: &str) -> String {
    format!("write {} for thousands, or {cell}0 for a fraction", cell.replace(['.', ','], ""))
}

/// `text` as a number with this decimal mark. The other mark, a space or an apostrophe may stand between thousands.
pub(super) fn parse(text: &str, decimal_mark: char) -> Option<f64> {
    let is_separator = |c: char| c != decimal_mark && (".,'’".contains(c) || c.is_whitespace());
    let (whole, fraction) = text.split_once(decimal_mark).unwrap_or((text, ""));
    if fraction.contains(is_separator) {
        return None;
    }
    if whole.contains(is_separator) {
        let mut groups = whole.trim_start_matches(['-', '+']).split(is_separator);
        let digits = |group: &str| if group.bytes().all(|byte| byte.is_ascii_digit()) { group.len() } else { 0 };
        let leads = groups.next().is_some_and(|first| (1..=3).contains(&digits(first)) && !first.starts_with('0'));
        if !leads || !groups.all(|group| digits(group) == 3) {
            return None;
        }
    } else if decimal_mark == '.' {
        return finite(text);
    }
    finite(&text.replace(is_separator, "").replace(decimal_mark, "."))
}

#[cfg(test)]
mod tests {
    use crate::testing::{imported, noted, refused, tasks};

    fn table(delimiter: char, a: &str, b: &str) -> String {
        format!("id{delimiter}work\na{delimiter}\"{a}\"\nb{delimiter}\"{b}\"\n")
    }

    #[test]
    fn one_clear_cell_decides_for_the_table() {
        for (delimiter, a, b, read) in [
            (';', "1,5", "1,250", "a=1.5 b=1.25"),
            (';', "1.5", "1.250", "a=1.5 b=1.25"),
            (',', "0,125", "1.234,5", "a=0.125 b=1234.5"),
            (',', "1,234.5", "1,234,567", "a=1234.5 b=1234567"),
            ('\t', "1\u{a0}234,5", "1,5E-3", "a=1234.5 b=0.0015"),
            (';', "2", "1,250", "a=2 b=1.25"),
            (',', "2", "1.250", "a=2 b=1.25"),
        ] {
            assert_eq!(tasks(&imported(&table(delimiter, a, b))), read);
        }
        noted(&imported(&table(';', "1,5", "1.250")).notes, "warning: line 3: 1.250 is read as 1250");
    }

    #[test]
    fn unclear_numbers_are_refused_with_their_line() {
        refused(&table(';', "2", "1.250"), "line 3: 1.250 is ambiguous: write 1250 for thousands, or 1.2500 for");
        refused(&table(',', "1,250", "2"), "line 2: 1,250 is ambiguous");
        refused(&table(';', "1.5", "2,5"), r#"line 3: "2,5" has another decimal mark than "1.5" on line 2"#);
        for cell in ["NaN", "#DIV/0!", "3 apples", "1 2", "1,2,3", "01.02.2024"] {
            refused(&table(',', "1", cell), &format!(r#"line 3: "work" is "{cell}", which is not a finite number"#));
        }
        refused(&table(',', "1", ""), r#"line 3: "work" is empty"#);
        refused(&table(',', "1", "-2"), r#"line 3: "work" is -2, which is negative"#);
    }

    #[test]
    fn a_mark_is_not_taken_for_a_fraction_where_the_column_suggests_thousands() {
        refused(&table('\t', "500", "1.000"), "line 3: 1.000 is ambiguous beside 500: write 1000 for thousands");
        refused(&table(',', "500", "1.200"), "line 3: 1.200 is ambiguous beside 500");
        refused(&table(';', "80", "1,416"), "line 3: 1,416 is ambiguous beside 80");
        refused("id\twork\tdue\na\t0.5\t500\nb\t1\t1.000", "line 3: 1.000 is ambiguous beside 500");
        assert!(!imported("id,work,due\na,0.5,500\nb,1,1.125").notes.iter().any(|note| note.is_warning));
        // Programs write such a column, and never with a 0 at the end of a fraction.
        let import = imported(&table(',', "500", "1.125"));
        assert_eq!(tasks(&import), "a=500 b=1.125");
        noted(&import.notes, "warning: line 3: 1.125 is read as a fraction");
        assert_eq!(tasks(&imported(&table(',', "5000", "1.200"))), "a=5000 b=1.2");
    }
}
