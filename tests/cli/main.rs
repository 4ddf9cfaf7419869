//! The `slackwatt` binary, run as a user runs it.

mod answers;
mod bad_input;
mod chips;
mod compare;
mod extras;
mod files;
mod flags;
mod formats;
mod frontier;
mod manual;
mod map;
mod pipeline;
mod plans;
mod process;
mod sandbox;
mod solve;
mod switching;
mod verify;
