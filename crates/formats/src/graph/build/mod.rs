//! From what a reader finds to an [`Import`](crate::Import): the `builder` collects tasks and edges, `placement` turns
//! a recorded schedule into running orders, and `periodic` unrolls periods.

mod builder;
mod periodic;
pub(crate) mod placement;

pub(crate) use builder::{Builder, DEFAULT_WORK_OFFER};
