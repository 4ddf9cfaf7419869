//! What each column of a speed table holds.

use crate::Error;
use crate::table::{Column, Layout, Quantity, Table};
use crate::text::squash;

pub(super) const LAYOUT: Layout = Layout {
    required: &[
        ("frequency", |column| is_frequency(column) || is_capacity(column)),
        ("power or voltage", |column| is_power(column) || is_voltage(column)),
    ],
};

/// Names of the column that tells clusters apart, the likeliest first.
#[rustfmt::skip]
const CLUSTER_NAMES: &[&str] = &[
    "cluster", "clusterid", "clustername", "policy", "cpufreqpolicy", "domain", "clockdomain", "freqdomain",
    "frequencydomain", "perfdomain", "pd", "island", "coretype", "cputype", "cpu", "cpus", "cpuid", "core", "cores",
    "coreid", "processor",
];

/// Names of a column of work done in a unit of time, the likeliest first.
#[rustfmt::skip]
const CAPACITY_NAMES: &[&str] = &[
    "speed", "capacity", "cap", "cpucapacity", "performance", "perf", "score", "coremarks", "coremark", "dmips", "mips",
    "throughput",
];

/// The columns that give the speeds.
#[derive(Clone, Copy)]
pub(super) struct SpeedColumns {
    /// The frequency, or in a table without one the capacity. It tells a cluster's modes apart.
    pub(super) setting: usize,
    /// How the cores of several clusters compare, where the table says more than their frequencies.
    pub(super) capacity: Option<Capacity>,
}

#[derive(Clone, Copy)]
pub(super) enum Capacity {
    /// A column of work done in a unit of time.
    PerTime(usize),
    /// A column of work done in a cycle, as in `DMIPS/MHz`.
    PerCycle(usize),
}

impl Capacity {
    pub(super) fn column(self) -> usize {
        let (Capacity::PerTime(column) | Capacity::PerCycle(column)) = self;
        column
    }
}

impl SpeedColumns {
    pub(super) fn find(table: &Table, has_clusters: bool) -> Result<Self, Error> {
        let Some(frequency) = table.column(is_frequency)? else {
            return Ok(SpeedColumns { setting: table.required(per_time(table)?)?, capacity: None });
        };
        let capacity = match has_clusters {
            true => per_time(table)?.map(Capacity::PerTime).or(table.column(is_per_cycle)?.map(Capacity::PerCycle)),
            false => None,
        };
        Ok(SpeedColumns { setting: frequency, capacity })
    }

    pub(super) fn columns(self) -> Vec<Option<usize>> {
        vec![Some(self.setting), self.capacity.map(Capacity::column)]
    }
}

fn per_time(table: &Table) -> Result<Option<usize>, Error> {
    for name in CAPACITY_NAMES {
        if let Some(column) = table.column(|column| is_capacity(column) && column.name == *name)? {
            return Ok(Some(column));
        }
    }
    table.column(is_capacity)
}

/// The column that names the clusters: the likeliest that has several names, or else the likeliest.
pub(super) fn cluster_column(table: &Table) -> Option<usize> {
    // As opposed to `CPU (%)` and `core_mv`.
    let is_name = |column: &Column| column.known_unit().is_none() && !column.heading.contains('%');
    let headed = |name: &&str| table.columns.iter().position(|column| column.name == *name && is_name(column));
    let mut candidates = CLUSTER_NAMES.iter().filter_map(headed);
    candidates.clone().find(|&column| has_several_names(table, column)).or_else(|| candidates.next())
}

pub(super) fn has_several_names(table: &Table, column: usize) -> bool {
    let mut names = table.cells(column).filter(|name| !name.is_empty());
    names.next().is_some_and(|first| names.any(|name| name != first))
}

/// Whether the unit says that the column holds `quantity`; or without a known unit, one of `words` in its name.
fn holds(column: &Column, quantity: Quantity, words: &[&str]) -> bool {
    // As in `mw_per_mhz` and `mW/MHz`, but not `Frequency/MHz`.
    let is_ratio = is_coefficient(column)
        || is_per_cycle(column)
        || column.name.ends_with("per")
        || (column.heading.contains('/') && !column.mentions(words));
    !is_ratio && column.known_unit().map_or_else(|| column.mentions(words), |unit| unit.quantity == quantity)
}

pub(super) fn is_coefficient(column: &Column) -> bool {
    column.mentions(&["coeff"])
}

pub(super) fn is_frequency(column: &Column) -> bool {
    let is_bare_f = column.name == "f" && column.known_unit().is_none();
    is_bare_f || (holds(column, Quantity::Frequency, &["freq", "clock"]) && !column.mentions(&["domain", "policy"]))
}

fn is_capacity(column: &Column) -> bool {
    let is_named_so = column.is_any_of(CAPACITY_NAMES) || column.mentions(&["capacity", "score"]);
    // `CoreMarks/s` ends in a unit of time, and `Speed (MHz)` is a frequency.
    is_named_so && column.known_unit().is_none_or(|unit| unit.quantity == Quantity::Time)
}

fn is_per_cycle(column: &Column) -> bool {
    let is_per_hertz = column.mentions(&["mips", "coremark", "score"]) && squash(&column.heading).ends_with("hz");
    is_per_hertz || column.name == "ipc"
}

pub(super) fn is_voltage(column: &Column) -> bool {
    holds(column, Quantity::Voltage, &["volt", "vdd", "vcore"])
}

pub(super) fn is_power(column: &Column) -> bool {
    holds(column, Quantity::Power, &["power", "pwr"]) && !column.mentions(&["idle", "sleep", "limit", "domain"])
}

pub(super) fn is_idle_power(column: &Column) -> bool {
    column.mentions(&["idle"])
}

pub(super) fn is_leakage(column: &Column) -> bool {
    column.mentions(&["static", "leak"])
}
