#![no_main]

use slackwatt_formats::Format;

libfuzzer_sys::fuzz_target!(|text: &str| slackwatt_formats_fuzz::check_graph(text, Some(Format::NodeLink)));
