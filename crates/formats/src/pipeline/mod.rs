//! One step of pipeline-parallel training.
//!
//! The model is cut into *stages*, and each GPU, or *rank*, holds one or more. A [`profile`] has what each stage's
//! [`pass`]es take at each frequency, an [`order`] says in which sequence each rank runs them, and [`step`] makes a
//! draft of the two.

mod order;
mod pass;
mod profile;
mod step;

pub use order::{ListedOrder, PipelineOrder};
pub(crate) use pass::Instruction;
pub use profile::PipelineProfile;
pub use step::StepOptions;
pub(crate) use step::rank_id;
