#![no_main]

use slackwatt_formats::model::InstanceError;
use slackwatt_formats::{PipelineProfile, StepOptions};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A profile that has just the halves of a backward pass gives no 1F1B step.
    let options = StepOptions::new(1 + text.len() % 5);
    if let Ok(step) = PipelineProfile::read(text).and_then(|profile| profile.training_step(&options)) {
        // Only a figure that leaves the range of a float once its unit is applied can still be wrong.
        assert!(matches!(step.build(), Ok(_) | Err(InstanceError::BadNumber { .. })));
    }
});
