//! From the readings of all ranks to the options of each pass.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use slackwatt_model::Measurement;

use super::reading::{Activity, Reading, groups};
use super::variants::Variants;
use crate::Note;
use crate::pipeline::Instruction;
use crate::tally::Tally;

/// By stage and instruction, the options in the order of their first rows.
pub(super) type Options = HashMap<(u32, Instruction), Vec<Measurement>>;

/// The number of ranks that each stage has.
pub(super) fn rank_counts(readings: &[Reading]) -> BTreeMap<u32, usize> {
    let ranks: HashSet<_> = readings.iter().map(|reading| (reading.stage, reading.rank)).collect();
    let mut counts = BTreeMap::new();
    ranks.into_iter().for_each(|(stage, _)| *counts.entry(stage).or_default() += 1);
    counts
}

pub(super) fn options(
    readings: &[Reading],
    rank_counts: &BTreeMap<u32, usize>,
    variants: &Variants,
    notes: &mut Vec<Note>,
) -> Options {
    let measured = without_zero_energy(readings, notes);
    let mut single = without_repeats(&measured, notes);
    add_loads(&mut single, notes);

    let (mut options, mut partial) = (Options::default(), Tally::default());
    for ranks in groups(&single, |reading| reading.option()) {
        let first = ranks[0];
        let Activity::Pass(instruction) = first.activity else { continue };
        if ranks.len() < rank_counts[&first.stage] {
            ranks.iter().for_each(|reading| count(&mut partial, reading));
            continue;
        }
        // The ranks wait for each other, and the energy stays that of one GPU.
        let time = ranks.iter().map(|reading| reading.time).fold(0.0, f64::max);
        let energy = ranks.iter().map(|reading| reading.energy).sum::<f64>() / ranks.len() as f64;
        let mut option = Measurement::labelled(time, energy, first.label());
        option.variant = variants.describe(&ranks);
        options.entry((first.stage, instruction)).or_default().push(option);
    }
    let oddity = "no counterpart on another rank of the stage";
    notes.extend(warning(&partial, oddity, "only the frequencies that every rank has are kept"));
    options
}

fn without_zero_energy<'a>(readings: &[Reading<'a>], notes: &mut Vec<Note>) -> Vec<Reading<'a>> {
    let (measured, zeros): (Vec<_>, Vec<_>) = readings.iter().partition(|reading| reading.energy > 0.0);
    let mut tally = Tally::default();
    zeros.iter().for_each(|reading| count(&mut tally, reading));
    notes.extend(warning(&tally, "an energy of 0", "the counter did not tick, so such rows are left out"));
    measured
}

/// Of rows that nothing tells apart the slowest is kept, since a plan that counts on a lucky one runs late.
fn without_repeats<'a>(readings: &[Reading<'a>], notes: &mut Vec<Note>) -> Vec<Reading<'a>> {
    let mut repeats = Tally::default();
    let slowest = |same: Vec<Reading<'a>>| {
        same[1..].iter().for_each(|reading| count(&mut repeats, reading));
        same.into_iter().max_by(|a, b| a.time.total_cmp(&b.time).then(a.energy.total_cmp(&b.energy)))
    };
    let kept = groups(readings, |reading| (reading.option(), reading.rank)).into_iter().filter_map(slowest).collect();
    let oddity = "the stage, instruction and frequency of an earlier one";
    notes.extend(warning(&repeats, oddity, "no column of ranks or settings tells them apart, so the slowest counts"));
    kept
}

/// Adds to each forward pass the load of its stage and rank: at its own frequency, or else at the nearest.
fn add_loads(readings: &mut [Reading], notes: &mut Vec<Note>) {
    let mut loads = HashMap::<_, BTreeMap<(u64, usize), Reading>>::default();
    for &load in readings.iter().filter(|reading| reading.activity == Activity::Load) {
        loads.entry((load.stage, load.rank)).or_default().insert((load.hertz, load.variant), load);
    }
    let mut borrowing = Tally::default();
    for forward in readings.iter_mut().filter(|reading| reading.activity == Activity::Pass(Instruction::Forward)) {
        let Some(loads) = loads.get(&(forward.stage, forward.rank)) else { continue };
        let key = (forward.hertz, forward.variant);
        let neighbours = loads.range(key..).next().into_iter().chain(loads.range(..key).next_back());
        let Some((_, load)) = neighbours.min_by_key(|(_, load)| load.hertz.abs_diff(forward.hertz)) else { continue };
        if load.hertz != forward.hertz {
            count(&mut borrowing, forward);
        }
        forward.time += load.time;
        forward.energy += load.energy;
    }
    notes.extend(warning(&borrowing, "no load row of the same frequency", "that of the nearest frequency is added"));
}

fn count(tally: &mut Tally, reading: &Reading) {
    tally.add(&reading.description(), Some(reading.row.line));
}

fn warning(tally: &Tally, oddity: &str, consequence: &str) -> Option<Note> {
    tally.warning("row", oddity).map(|note| Note::warning(format!("{}; {consequence}", note.text)))
}
