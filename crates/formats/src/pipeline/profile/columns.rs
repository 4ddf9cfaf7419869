//! What each column of a profile holds.

use crate::Error;
use crate::table::{Column, Layout, Table};

const STAGE_NAMES: &[&str] = &["stage", "stageid", "pprank"];
const FREQUENCY_NAMES: &[&str] = &["frequency", "freq"];
const POWER_NAMES: &[&str] = &["power", "avgpower", "averagepower", "meanpower"];

/// Besides those that end in `rank`.
#[rustfmt::skip]
const RANK_NAMES: &[&str] = &[
    "rankid", "gpu", "gpuid", "gpuindex", "gpuuuid", "device", "deviceid", "node", "nodeid", "host", "hostname",
];

/// Columns that count measurements of the same thing, or describe them. Nobody can choose their values.
#[rustfmt::skip]
const INCIDENTAL_NAMES: &[&str] = &[
    "", "unnamed0", "index", "row", "run", "trial", "repeat", "repetition", "iter", "iteration", "step", "sample",
    "seed", "microbatch", "timestamp", "date", "temp", "temperature", "timestd", "energystd",
];

/// Columns that number the stages within a rank.
const CHUNK_NAMES: &[&str] = &["chunk", "chunkid", "modelchunk", "modelchunkid", "virtualstage", "vpstage", "vpprank"];

pub(super) const LAYOUT: Layout = Layout {
    required: &[
        ("stage", |column| column.is_any_of(STAGE_NAMES)),
        ("instruction", |column| column.name == "instruction"),
        ("frequency", |column| column.is_any_of(FREQUENCY_NAMES)),
        ("time", |column| column.name == "time"),
        ("energy or power", |column| column.name == "energy" || column.is_any_of(POWER_NAMES)),
    ],
};

pub(super) struct Columns {
    pub(super) stage: usize,
    pub(super) instruction: usize,
    pub(super) frequency: usize,
    pub(super) time: usize,
    /// The energy, or where there is none the power.
    pub(super) usage: usize,
    pub(super) is_power: bool,
    /// Together they name the GPU that was measured.
    pub(super) ranks: Vec<usize>,
    /// All others that may hold a choice, such as a kernel's settings.
    pub(super) settings: Vec<usize>,
}

impl Columns {
    pub(super) fn find(table: &Table) -> Result<Self, Error> {
        let find = |names: &[&str]| table.required(table.named(names)?);
        let energy = table.named(&["energy"])?;
        let mut columns = Columns {
            stage: find(STAGE_NAMES)?,
            instruction: find(&["instruction"])?,
            frequency: find(FREQUENCY_NAMES)?,
            time: find(&["time"])?,
            usage: energy.map_or_else(|| find(POWER_NAMES), Ok)?,
            is_power: energy.is_none(),
            ranks: Vec::new(),
            settings: Vec::new(),
        };
        for index in table.unused(&columns.required()) {
            let column = &table.columns[index];
            if is_rank(column) {
                columns.ranks.push(index);
            } else if !column.is_any_of(INCIDENTAL_NAMES) && !column.is_any_of(POWER_NAMES) {
                columns.settings.push(index);
            }
        }
        Ok(columns)
    }

    /// The instruction, and then those that hold numbers.
    pub(super) fn required(&self) -> [Option<usize>; 5] {
        [self.instruction, self.stage, self.frequency, self.time, self.usage].map(Some)
    }
}

fn is_rank(column: &Column) -> bool {
    (column.name.ends_with("rank") || column.is_any_of(RANK_NAMES)) && !is_chunk(column)
}

pub(super) fn is_chunk(column: &Column) -> bool {
    column.is_any_of(CHUNK_NAMES)
}
