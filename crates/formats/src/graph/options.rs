//! What the user says about how a task graph is read.

use crate::{Chip, ColumnRole, Format};

/// How to [`read`](crate::read) a task graph.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format. By default it is recognised from the text.
    pub format: Option<Format>,
    /// Leave out the recorded mapping, valid or not.
    pub discard_mapping: bool,
    /// Where the work stands: an attribute of the nodes, a column in CSV, and in TGFF a table (`CORE 1`), a column or
    /// both (`CORE 1:cycles`). By default it is found by its name.
    pub work: Option<String>,
    /// Keep the hard deadlines of a TGFF file as the tasks' own deadlines.
    pub tgff_deadlines: bool,
    /// Repeat periodic tasks over their hyperperiod, which becomes the deadline. It keeps TGFF's hard deadlines.
    pub periodic: bool,
    /// The work of a task for which the file records none.
    pub default_work: Option<f64>,
    /// Roles for columns of a task table, by their headings. They go before the roles that headings suggest.
    pub columns: Vec<(ColumnRole, String)>,
    /// The chip that runs the graph. Its modes replace all speeds, and it turns work in cycles into time.
    ///
    /// With several clusters, each recorded processor gets the modes and the clock of its own, at whose top mode its
    /// run times were taken. Those of a graph without a mapping were taken at the chip's fastest mode, and
    /// [`Chip::provide_cores`] gives it cores to be mapped onto.
    pub chip: Option<Chip>,
}
