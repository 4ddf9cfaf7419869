#![no_main]

use slackwatt_formats::{ListedOrder, PipelineProfile, StepOptions};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(order) = ListedOrder::read(text) {
        let rows = |stage| format!("{stage},F,9,1,1\n{stage},B,9,1,1\n{stage},I,9,1,1\n{stage},W,9,1,1\n");
        let rows: String = (0..order.stages()).map(rows).collect();
        let profile = PipelineProfile::read(&format!("stage,instruction,frequency,time,energy\n{rows}")).unwrap();
        // An order that is read has no cycle.
        profile.training_step(&StepOptions::listed(order)).unwrap().build().unwrap();
    }
});
