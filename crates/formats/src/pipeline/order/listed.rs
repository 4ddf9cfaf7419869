//! The CSV that `torch.distributed.pipelining` dumps: a row for each rank, and in it the rank's actions.

use super::check::{Entry, Place, Shape, check};
use crate::limits::{self, MAX_TASKS};
use crate::pipeline::pass::{Instruction, Pass};
use crate::text::{quoted, refuse_empty, unix_lines};
use crate::{Error, Note};

/// The operations that compute nothing. Nor does a wait for one, as `WAIT_SEND_F`.
const COMMUNICATION: [&str; 7] = ["SEND_F", "RECV_F", "SEND_B", "RECV_B", "UNSHARD", "RESHARD", "REDUCE_GRAD"];

/// Any order of a step's passes on its ranks. It has every pass once, and does not deadlock.
///
/// ```
/// use slackwatt_formats::ListedOrder;
///
/// let order = ListedOrder::read("0F0,0F1,,0B0,0B1\n,1F0,1I0,1F1,1I1,1W0,1W1")?;
/// assert_eq!((order.ranks(), order.stages(), order.microbatches()), (2, 2, 2));
/// # Ok::<(), slackwatt_formats::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ListedOrder {
    /// Each rank's passes in running order.
    passes: Vec<Vec<Pass>>,
    shape: Shape,
    notes: Vec<Note>,
}

impl ListedOrder {
    /// Reads PyTorch's CSV, with or without its communication.
    ///
    /// A cell such as `2F7` has a stage, an operation and a microbatch. `F` is a forward pass and `B` a backward pass,
    /// or `I` and `W` its two halves. The passes in `(0F7;7B3)OVERLAP_F_B` are taken in turn.
    pub fn read(text: &str) -> Result<Self, Error> {
        let text = unix_lines(text);
        refuse_empty(&text)?;
        let (mut entries, operations) = entries(&text)?;
        let mut notes = Vec::new();
        let has = |operation| operations.contains(&operation);
        if has("B") && !has("I") && (has("W") || has("BW")) {
            notes.push(Note::info("there is no I, so B is the gradients of the inputs, as in early PyTorch"));
            for (entry, _) in entries.iter_mut().zip(&operations).filter(|(_, operation)| **operation == "B") {
                entry.pass.instruction = Instruction::BackwardInput;
            }
        }
        let (passes, shape) = check(&entries)?;
        Ok(ListedOrder { passes, shape, notes })
    }

    /// The number of ranks.
    pub fn ranks(&self) -> usize {
        self.passes.len()
    }

    /// The number of stages, on all ranks together.
    pub fn stages(&self) -> usize {
        self.shape.stages
    }

    /// The number of microbatches.
    pub fn microbatches(&self) -> usize {
        self.shape.microbatches
    }

    /// What was assumed in reading.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    pub(in crate::pipeline) fn passes(&self) -> &[Vec<Pass>] {
        &self.passes
    }
}

/// The operations that compute. Early files have `BW` for a whole backward pass, and `B` for `I`.
const COMPUTATION: [(&str, Instruction); 5] = [
    ("F", Instruction::Forward),
    ("B", Instruction::Backward),
    ("I", Instruction::BackwardInput),
    ("W", Instruction::BackwardWeight),
    ("BW", Instruction::Backward),
];

/// The passes in `text`, and the operation with which each is written.
fn entries(text: &str) -> Result<(Vec<Entry>, Vec<&'static str>), Error> {
    let (mut entries, mut operations) = (Vec::new(), Vec::new());
    let rows = (1..).zip(text.lines()).filter(|(_, row)| is_a_rank(row));
    for (rank, (line, row)) in rows.enumerate() {
        let earlier = entries.len();
        for (cell, content) in (1..).zip(cells(row)) {
            let place = Place { line, rank, cell };
            for action in actions(content) {
                if let Some((pass, operation)) = parse(action).map_err(|fault| place.error(fault))? {
                    entries.push(Entry { pass, place });
                    operations.push(operation);
                    limits::check(entries.len() as u64, MAX_TASKS, "tasks", line)?;
                }
            }
        }
        if entries.len() == earlier {
            return Err(Error::malformed(line, format!("rank {rank} has no pass")));
        }
    }
    Ok((entries, operations))
}

/// Whether a line is more than a blank row, a comment, or Excel's hint at the delimiter.
fn is_a_rank(line: &str) -> bool {
    cells(line).find(|cell| !cell.is_empty()).is_some_and(|first| !first.starts_with('#') && !first.starts_with("sep="))
}

/// The cells of a row. Spreadsheets may put semicolons between them, which also stand within a cell's brackets.
fn cells(row: &str) -> impl Iterator<Item = &str> {
    let mut is_in_brackets = false;
    let is_delimiter = move |letter: char| {
        is_in_brackets = letter == '(' || (is_in_brackets && letter != ')');
        !is_in_brackets && [',', ';', '\t', '|'].contains(&letter)
    };
    row.split(is_delimiter).map(|cell| cell.trim_matches(|letter: char| letter.is_whitespace() || letter == '"'))
}

/// The actions in a cell: none, one, or those that overlap.
fn actions(cell: &str) -> impl Iterator<Item = &str> {
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    let overlapping = bracketed.filter(|(_, operation)| operation.trim().eq_ignore_ascii_case("OVERLAP_F_B"));
    let actions = overlapping.map_or_else(|| vec![cell], |(within, _)| within.split(';').collect());
    actions.into_iter().map(str::trim).filter(|action| !action.is_empty())
}

/// The pass that `action` spells and its operation, or `None` where it computes nothing.
fn parse(action: &str) -> Result<Option<(Pass, &'static str)>, String> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let after_stage = action.trim_start_matches(is_digit);
    let operation = after_stage.trim_end_matches(is_digit);
    let awaited = operation.split_once('_').filter(|(verb, _)| verb.eq_ignore_ascii_case("WAIT"));
    let communication = awaited.map_or(operation, |(_, awaited)| awaited);
    if COMMUNICATION.iter().any(|known| known.eq_ignore_ascii_case(communication)) {
        return Ok(None);
    }
    let number = |digits: &str| digits.parse::<u32>().ok().map(|number| number as usize);
    let (stage, microbatch) = (&action[..action.len() - after_stage.len()], &after_stage[operation.len()..]);
    let known = COMPUTATION.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(operation));
    match (number(stage), known, number(microbatch)) {
        (Some(stage), Some((operation, instruction)), Some(microbatch)) => {
            Ok(Some((Pass { stage, instruction, microbatch }, operation)))
        }
        _ => Err(format!("{} is no action such as 2F7: a stage, then F, B, I or W, then a microbatch", quoted(action))),
    }
}

#[cfg(test)]
mod tests {
    use super::ListedOrder;
    use crate::pipeline::order::spelt;
    use crate::testing::{assert_says, noted};

    #[test]
    fn dialects_give_the_same_order() {
        for text in [
            "0F0,0F1,0B0,0I1,0W1\n1F0,1B0,1F1,1B1",
            "\u{feff}0UNSHARD,0F0,0SEND_F0,0F1,0RECV_B0,0B0,0I1,0W1,0REDUCE_GRAD,0RESHARD\r\n,1F0,1B0,,1F1,1B1\r\n,,\r\n",
            "0F0,0F1,0WAIT_SEND_F0,0B0,0I1,0W1,0WAIT_REDUCE_GRAD\n1F0,1B0,1F1,1B1,1WAIT_SEND_B1",
            "0F0,(0F1;0B0)OVERLAP_F_B,0I1,0W1\n\n1F0,(1B0; 1F1)OVERLAP_F_B,1B1\n",
            "sep=;\n# two ranks\n0F0;\"(0F1;0B0)OVERLAP_F_B\";0I1;0W1\n1f0; 1b0; 1f1; 1b1;",
            "0F0\t0F1\t0BW0\t0B1\t0W1\n1F0\t1BW0\t1F1\t1BW1",
        ] {
            let order = ListedOrder::read(text).unwrap();
            assert_eq!(spelt(order.passes()), ["0F0 0F1 0B0 0I1 0W1", "1F0 1B0 1F1 1B1"], "{text}");
        }
    }

    #[test]
    fn b_is_half_a_pass_where_only_w_completes_it() {
        let order = ListedOrder::read("0F0,0B0,0W0").unwrap();
        assert_eq!(spelt(order.passes()), ["0F0 0I0 0W0"]);
        noted(order.notes(), "early PyTorch");
    }

    #[test]
    fn a_bad_cell_is_named() {
        for (text, words) in [
            ("0F0,0B0\n\n1F0,,1X0", r#"line 3: rank 1, cell 3: "1X0" is no action"#),
            ("0F0,0B", r#"rank 0, cell 2: "0B" is no action"#),
            ("0F99999999999", "is no action"),
            ("(0F0;0B0", "is no action"),
            ("0F0,0B0\n1RECV_F0", "line 2: rank 1 has no pass"),
            (",,\n", "there is no pass"),
            (" ", "empty"),
        ] {
            assert_says(ListedOrder::read(text).unwrap_err(), words);
        }
    }
}
