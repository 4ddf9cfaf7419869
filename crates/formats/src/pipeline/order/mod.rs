//! The sequence in which each rank runs its passes: one that has a name, or one that a file lists.

mod check;
mod listed;
mod named;

pub use listed::ListedOrder;
pub use named::PipelineOrder;

/// Each rank's passes as PyTorch spells them, with spaces between.
#[cfg(test)]
fn spelt(ranks: &[Vec<super::pass::Pass>]) -> Vec<String> {
    ranks.iter().map(|passes| passes.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")).collect()
}
