//! Whether the passes in a file make a step: none is repeated, none is missing, and no rank waits for ever.

use std::fmt;

use foldhash::HashMap;
use slackwatt_model::shared::{Rows, topological_order};

use crate::Error;
use crate::pipeline::pass::Instruction::{self, Backward, BackwardInput, BackwardWeight, Forward};
use crate::pipeline::pass::{Pass, Passes};

/// The message about a deadlock follows it through so many ranks.
const SHOWN_RANKS: usize = 8;

/// Where a pass stands in the file. Ranks count from 0, lines and cells from 1.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) line: usize,
    pub(super) rank: usize,
    pub(super) cell: usize,
}

impl Place {
    pub(super) fn error(self, fault: impl fmt::Display) -> Error {
        Error::malformed(self.line, format!("{self}: {fault}"))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {}, cell {}", self.rank, self.cell)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) pass: Pass,
    pub(super) place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub(super) stages: usize,
    pub(super) microbatches: usize,
}

/// Each rank's passes in running order. `entries` are in the order of the file.
pub(super) fn check(entries: &[Entry]) -> Result<(Vec<Vec<Pass>>, Shape), Error> {
    let places = places(entries)?;
    entries.iter().try_for_each(|entry| check_partners(entry, &places))?;
    let shape = shape(entries, &places)?;
    let by_rank = entries.chunk_by(|a, b| a.place.rank == b.place.rank);
    let ranks: Vec<Vec<Pass>> = by_rank.map(|rank| rank.iter().map(|entry| entry.pass).collect()).collect();
    check_progress(&ranks, shape, &places)?;
    Ok((ranks, shape))
}

/// The place of each pass, provided that it has just one, and that each stage keeps to one rank.
fn places(entries: &[Entry]) -> Result<HashMap<Pass, Place>, Error> {
    let (mut places, mut homes) = (HashMap::default(), HashMap::default());
    for &Entry { pass, place } in entries {
        if let Some(earlier) = places.insert(pass, place) {
            return Err(place.error(format!("{pass} is repeated from {earlier}")));
        }
        let home: Place = *homes.entry(pass.stage).or_insert(place);
        if home.rank != place.rank {
            return Err(place.error(format!("{pass} is of stage {}, which another rank has ({home})", pass.stage)));
        }
    }
    Ok(places)
}

/// Checks that the stage has F and B for the entry's microbatch, or F, I and W.
fn check_partners(&Entry { pass, place }: &Entry, places: &HashMap<Pass, Place>) -> Result<(), Error> {
    let partner = |instruction| Pass { instruction, ..pass };
    let has = |instruction| places.contains_key(&partner(instruction));
    let is_half = matches!(pass.instruction, BackwardInput | BackwardWeight);
    if let Some(whole) = places.get(&partner(Backward)).filter(|_| is_half) {
        return Err(place.error(format!("{pass} repeats half of {} ({whole})", partner(Backward))));
    }
    match Instruction::first_missing(has) {
        Some(missing) => Err(place.error(format!("{pass} needs {}, which is missing", partner(missing)))),
        None => Ok(()),
    }
}

/// The numbers of stages and microbatches, provided that each stage has each microbatch.
fn shape(entries: &[Entry], places: &HashMap<Pass, Place>) -> Result<Shape, Error> {
    let last_by = |key: fn(&Pass) -> usize| entries.iter().rev().max_by_key(|entry| key(&entry.pass));
    let Some((last_stage, last_microbatch)) = last_by(|pass| pass.stage).zip(last_by(|pass| pass.microbatch)) else {
        return Err(Error::malformed(None, "there is no pass"));
    };
    let shape = Shape { stages: last_stage.pass.stage + 1, microbatches: last_microbatch.pass.microbatch + 1 };
    // However large the numbers are, the first gap comes before the entries run out.
    let forwards_of =
        |stage| (0..shape.microbatches).map(move |microbatch| Pass { stage, instruction: Forward, microbatch });
    let Some(missing) = (0..shape.stages).flat_map(forwards_of).find(|pass| !places.contains_key(pass)) else {
        return Ok(shape);
    };
    Err(match entries.iter().find(|entry| entry.pass.stage == missing.stage) {
        Some(&Entry { place: Place { line, rank, .. }, .. }) => {
            let Entry { pass, place } = last_microbatch;
            Error::malformed(line, format!("{missing} is missing from rank {rank}, though there is {pass} ({place})"))
        }
        None => last_stage.place.error(format!("{} needs stage {}, which is missing", last_stage.pass, missing.stage)),
    })
}

/// Checks that every rank comes to its end.
fn check_progress(ranks: &[Vec<Pass>], shape: Shape, places: &HashMap<Pass, Place>) -> Result<(), Error> {
    let passes = Passes::new(ranks, shape.stages, shape.microbatches);
    let sequences = ranks.iter().flat_map(|rank| rank.windows(2)).map(|pair| (pair[0], pair[1]));
    let arcs = passes.dependencies().chain(sequences).map(|(from, to)| (passes.number(from), passes.number(to)));
    let successors = Rows::grouped(places.len(), arcs);
    let Err(waiting) = topological_order(places.len(), |pass| successors[pass].iter().copied()) else { return Ok(()) };

    let never_runs = |pass: &Pass| waiting[passes.number(*pass)] > 0;
    let awaited: HashMap<Pass, Pass> =
        passes.dependencies().filter(|(from, _)| never_runs(from)).map(|(from, to)| (to, from)).collect();
    // A rank stands at its first pass that never runs, and that waits for another such pass.
    let wait_of = |rank: usize| {
        let pass = ranks[rank].iter().copied().find(never_runs)?;
        Some((pass, *awaited.get(&pass)?))
    };
    let mut waits: Vec<(Pass, Pass)> = Vec::new();
    let mut position_of_rank = vec![None; ranks.len()];
    let mut next = (0..ranks.len()).find_map(wait_of);
    while let Some((pass, other)) = next {
        if let Some(first) = position_of_rank[places[&pass].rank].replace(waits.len()) {
            waits.drain(..first);
            break;
        }
        waits.push((pass, other));
        next = wait_of(places[&other].rank);
    }
    Err(deadlock(&waits, places))
}

/// `waits` go round in a circle: each pass waits for one that comes after the next pass, on that one's rank.
fn deadlock(waits: &[(Pass, Pass)], places: &HashMap<Pass, Place>) -> Error {
    let sentence =
        |(pass, other): &(Pass, Pass)| format!("{pass} ({}) waits for {other} ({})", places[pass], places[other]);
    let mut sentences: Vec<_> = waits.iter().take(SHOWN_RANKS).map(sentence).collect();
    if waits.len() > SHOWN_RANKS {
        sentences.push(format!("so on, through {} ranks", waits.len()));
    }
    let line = waits.first().map(|(pass, _)| places[pass].line);
    Error::malformed(line, format!("the order deadlocks: {}", sentences.join(", and ")))
}

#[cfg(test)]
mod tests {
    use crate::ListedOrder;
    use crate::testing::assert_says;

    #[track_caller]
    fn refused(text: &str, words: &str) {
        assert_says(ListedOrder::read(text).unwrap_err(), words);
    }

    #[test]
    fn a_repeated_pass_is_named() {
        refused("0F0,0B0\n1F0,,1F0,1B0", "line 2: rank 1, cell 3: 1F0 is repeated from rank 1, cell 1");
        refused("0F0,0B0,0I0,0W0", "rank 0, cell 3: 0I0 repeats half of 0B0 (rank 0, cell 2)");
        refused("0F0\n0B0", "rank 1, cell 1: 0B0 is of stage 0, which another rank has (rank 0, cell 1)");
    }

    #[test]
    fn a_missing_pass_is_named() {
        refused("0F0,0B0\n1F0", "line 2: rank 1, cell 1: 1F0 needs 1B0, which is missing");
        refused("0F0,0I0", "0F0 needs 0W0");
        refused("0F0,0B0,0B1", "rank 0, cell 3: 0B1 needs 0F1");
        refused("0F0,0F1,0B0,0B1\n1F0,1B0", "line 2: 1F1 is missing from rank 1, though there is 0F1 (rank 0, cell 2)");
        refused("0F0,0B0\n2F0,2B0", "rank 1, cell 1: 2F0 needs stage 1, which is missing");
        refused("4000000000F4000000000,4000000000B4000000000", "needs stage 0");
    }

    #[test]
    fn a_deadlock_names_just_the_ranks_that_cause_it() {
        refused(
            "0F0,0F1,0B0,0B1\n1F0,1B0,1F1,1B1\n2F1,2B1,2F0,2B0",
            "line 2: the order deadlocks: 1B0 (rank 1, cell 2) waits for 2B0 (rank 2, cell 4), \
             and 2F1 (rank 2, cell 1) waits for 1F1 (rank 1, cell 3)",
        );
        refused("0F0,0W0,0I0", "deadlocks: 0W0 (rank 0, cell 2) waits for 0I0 (rank 0, cell 3)");
    }
}
