//! Seeded property tests over every feature of the format.
//!
//! `SLACKWATT_CASES` sets the number of instances for each property, and `SLACKWATT_SEED` the first seed. A failure
//! names its seed, and a file that holds the instance.

mod clocks;
mod corruption;
mod invariance;
mod optimality;
mod switching;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::{Result, anyhow};
use fastrand::Rng;
use slackwatt_model::{Instance, Model};
use xtask::random::Recipe;

const DEFAULT_CASES: u64 = 120;
/// The failures that are spelt out.
const SHOWN: usize = 10;

/// A recipe for each speed model.
fn every_model() -> Vec<Recipe> {
    Model::ALL.iter().map(|&model| Recipe::any(model)).collect()
}

/// Checks `property` on instances from each recipe in turn.
fn check(recipes: &[Recipe], property: impl Fn(&Instance, &mut Rng) -> Result<()>) {
    let (first, cases) = (setting("SLACKWATT_SEED", 0), setting("SLACKWATT_CASES", DEFAULT_CASES));
    let mut failures = Vec::new();
    for seed in first..first + cases {
        let mut rng = Rng::with_seed(seed);
        let instance = recipes[seed as usize % recipes.len()].draw(&mut rng);
        let outcome = catch_unwind(AssertUnwindSafe(|| property(&instance, &mut rng)));
        if let Err(error) = outcome.unwrap_or_else(|_| Err(anyhow!("a panic"))) {
            failures.push((seed, instance, error));
        }
    }
    let describe = |(seed, instance, error): &(u64, Instance, anyhow::Error)| {
        let name = format!("{}-{}-{seed}.json", instance.model(), instance.tasks().len());
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::write(&path, instance.to_json()).expect("the target directory is writable");
        format!("\nseed {seed}, {}: {error:#}", path.display())
    };
    let shown: String = failures.iter().take(SHOWN).map(describe).collect();
    assert!(failures.is_empty(), "{} of {cases} instances fail:{shown}", failures.len());
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is no whole number")))
}
