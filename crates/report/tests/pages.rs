//! Whole pages and charts, read back as a browser would read them.

mod examples;

use examples::{HOSTILE, cluster, draft, report, scattered, training_step};
use roxmltree::Document;
use slackwatt_report::model::{Measurement, Model, Options, Schedule, Segment, Speeds, Switch, Task};
use slackwatt_report::{FrontierPoint, Report, ReportError};

/// The text of every element `tag` in the page's charts, each of which must be well formed and free of NaN.
fn texts(markup: &str, tag: &str) -> Vec<String> {
    let mut found = Vec::new();
    for (start, _) in markup.match_indices("<svg") {
        let svg = &markup[start..start + markup[start..].find("</svg>").unwrap() + "</svg>".len()];
        assert!(!svg.contains("NaN") && !svg.contains("inf") && !svg.contains("h--"), "{svg}");
        let document = Document::parse(svg).unwrap();
        found.extend(document.descendants().filter(|n| n.has_tag_name(tag)).filter_map(|n| n.text().map(String::from)));
    }
    found
}

#[track_caller]
fn assert_among(found: &[String], expected: &[&str]) {
    for text in expected {
        assert!(found.iter().any(|candidate| candidate == text), "{text:?} is not among {found:?}");
    }
}

#[test]
fn a_schedule_has_figures_labelled_axes_and_details() {
    let report = report(draft(Model::Discrete, 4, 2, "t"));
    let html = report.to_html();
    assert!(html.contains("<b>26.25</b> 28 at full speed") && html.contains("<b>6.3%</b>"), "{html}");
    assert_among(&texts(&html, "text"), &["Time", "Processor", "Speed", "Total power", "deadline 6", "tP1"]);
    assert_among(&texts(&report.to_svg(), "tspan"), &["Full speed", "Optimised"]);
    let details = [
        "t3 on tP1\ntime 1 to 1.5\nspeed 2\nwork 1, energy 4",
        "t3 on tP1\ntime 1 to 1.66667\nspeed 1.5\nwork 1, energy 2.25",
    ];
    assert_among(&texts(&report.to_svg(), "title"), &details);
}

#[test]
fn a_page_loads_nothing_and_keeps_ids_as_text() {
    for processors in [2, 500] {
        let html = report(draft(Model::Vdd, 600, processors, HOSTILE)).with_title(HOSTILE).to_html();
        assert_eq!(html.matches("</script>").count(), 1);
        assert!(!html.contains("<b>\"") && !["src=", "href=", "url(", "@import"].iter().any(|s| html.contains(s)));
        assert!(texts(&html, "title").iter().any(|details| details.contains(&format!("{HOSTILE}P0"))));
    }
}

#[test]
fn a_hundred_thousand_tasks_stay_under_five_megabytes() {
    let html = report(draft(Model::Vdd, 100_000, 128, &"\"".repeat(70))).to_html();
    assert!(html.len() < 5_000_000, "{} bytes", html.len());
    assert!(html.contains("100000 tasks") && html.contains("longest: "));
}

#[test]
fn tiles_count_a_hopping_task_once() {
    let mut draft = draft(Model::Vdd, 960, 480, "t");
    draft.deadline = Some(1000.0);
    let details = texts(&report(draft).to_svg(), "title");
    assert_eq!(details.len(), 40);
    assert!(details.iter().all(|tile| tile.starts_with("48 tasks on tP")), "{details:?}");
}

#[test]
fn profiled_tasks_are_coloured_by_clock_or_by_relative_speed() {
    for (slow, legend) in [("930", ["Clock", "1410"]), ("eco", ["Speed (% of the task's top)", "100"])] {
        let mut draft = draft(Model::Discrete, 4, 2, "t");
        draft.tasks.iter_mut().for_each(|task| *task = Task::profiled(task.id.clone(), "kernel"));
        let options = vec![Measurement::labelled(2.0, 5.0, slow), Measurement::labelled(1.0, 8.0, "1410")];
        draft.profiles.insert("kernel".into(), options);
        let svg = report(draft).to_svg();
        assert_among(&texts(&svg, "text"), &legend);
        assert_among(&texts(&svg, "title"), &["t0 on tP0\ntime 0 to 1\noption 1 (1410)\nprofile kernel, energy 8"]);
    }
}

#[test]
fn unbounded_speed_has_no_full_speed_chart() {
    let mut draft = draft(Model::Continuous, 4, 2, "t");
    (draft.speeds, draft.processors) = (Speeds::UNBOUNDED, None);
    draft.add_task("dummy", 0.0);
    let html = report(draft).to_html();
    assert!(html.contains("Speed is unbounded") && !html.contains("Full speed"));
    assert_among(&texts(&html, "title"), &["dummy\ntime 0 to 0\nwork 0, energy 0"]);
}

#[test]
fn an_empty_instance_still_has_a_page() {
    assert_among(&texts(&report(draft(Model::Discrete, 0, 0, "t")).to_html(), "text"), &["deadline 0"]);
}

#[test]
fn a_schedule_may_come_in_any_order_but_must_be_valid() {
    let instance = draft(Model::Discrete, 4, 2, "t").build().unwrap();
    let mut schedule = scattered(&instance);
    let details = |schedule: &Schedule| {
        let mut details = texts(&Report::schedule(&instance, schedule).unwrap().to_html(), "title");
        details.sort();
        details
    };
    let in_order = details(&schedule);
    schedule.tasks.reverse();
    assert_eq!(details(&schedule), in_order);
    schedule.tasks.pop();
    assert!(matches!(Report::schedule(&instance, &schedule), Err(ReportError::Invalid(_))));
}

#[test]
fn a_comparison_shows_each_model_and_what_was_skipped() {
    let instances = [Model::Vdd, Model::Discrete].map(|model| draft(model, 4, 2, "t").build().unwrap());
    let schedules = instances.each_ref().map(scattered);
    let results: Vec<_> = instances.iter().zip(&schedules).collect();
    let report = Report::comparison(&results, &[(Model::Continuous, "no <law>")]).unwrap();
    assert_among(&texts(&report.to_svg(), "text"), &["Energy", "Full speed", "28", "Vdd-hopping", "26.25"]);
    assert_among(&texts(&report.to_html(), "tspan"), &["Full speed", "Vdd-hopping", "Discrete"]);
    assert!(report.to_html().contains("continuous: no &lt;law&gt;."));
    assert_eq!(Report::comparison(&[], &[]).err(), Some(ReportError::Empty));
}

#[test]
fn a_frontier_shows_its_bound_and_one_schedule() {
    let instance = draft(Model::Discrete, 4, 2, "t").build().unwrap();
    let schedule = scattered(&instance.with_deadline(8.0).unwrap());
    let points = [FrontierPoint::new(2.0, 28.0, 21.0), FrontierPoint::from(&schedule)];
    let report = Report::frontier(&instance, &points, Some(&schedule)).unwrap();
    assert_among(&texts(&report.to_svg(), "text"), &["Deadline", "Energy", "Lower bound", "least energy"]);
    let details = "deadline 2 (0.0% longer)\nenergy 28 (0.0% saved)\nlower bound 21 (gap 25%)";
    assert_among(&texts(&report.to_svg(), "title"), &[details]);
    assert_among(&texts(&report.to_html(), "text"), &["deadline 8", "Total power"]);
    let single = Report::frontier(&instance, &points[..1], None).unwrap();
    assert_among(&texts(&single.to_html(), "text"), &["least energy and energy-delay product"]);
}

#[test]
fn labels_units_switches_and_clocks_are_shown() {
    let (instance, schedule) = cluster();
    let html = Report::schedule(&instance, &schedule).unwrap().to_html();
    let expected = [
        "<b>4.75 mJ</b> 6 mJ at full speed",
        "<b>20.8%</b> against full speed to the same deadline",
        "<dt>Switches</dt><dd><b>1</b> using 0.25 mJ and stopping clocks for 0.5 ms in all",
        "The bound is that of separate clocks",
        "<td>b</td><td>1.2 GHz for 2 ms, then pause for 0.5 ms, then 600 MHz for 2 ms</td><td>Q</td>",
    ];
    expected.iter().for_each(|text| assert!(html.contains(text), "no {text:?}"));
    let labels =
        ["Time (ms)", "Total power (W)", "600 MHz", "pause for a switch", "task's deadline", "big, 2 processors"];
    assert_among(&texts(&html, "text"), &labels);
    let details = ["big at 600 MHz\ntime 2.5 to 10 ms\nfirst task: b", "big switches to 600 MHz\nasked for at 2 ms"];
    assert_among(&texts(&html, "title"), &details);
}

#[test]
fn passes_have_their_initials() {
    assert_among(&texts(&report(training_step()).to_svg(), "text"), &["F0", "B1", "forward (F)", "backward (B)"]);
}

#[test]
fn a_saving_stands_where_full_speed_misses_the_deadline() {
    let mut draft = training_step();
    draft.profiles.values_mut().flatten().for_each(|option| option.time = 3.0 - option.time);
    (draft.switch, draft.deadline) = (Some(Switch::lagging(0.1, 0.0)), Some(4.0));
    let instance = draft.build().unwrap();
    let at_930 = |_| vec![Segment::of_option(0, None, 1.0)];
    let schedule = Schedule::assemble(&instance, "test", at_930, 0.0, &Options::default()).unwrap();
    let html = Report::schedule(&instance, &schedule).unwrap().to_html();
    assert!(html.contains("<b>20</b> 32 at full speed") && html.contains("At full speed, a deadline is missed."));
}

#[test]
fn a_task_of_very_many_segments_stays_within_the_size() {
    let mut draft = draft(Model::Vdd, 1, 2, "t");
    draft.processors.iter_mut().flatten().for_each(|processor| processor.clock = Some("all".into()));
    let instance = draft.build().unwrap();
    let segments = |_| (0..200_000).map(|i| Segment::at_speed(f64::from(1 + i % 2), 1.0 / 300_000.0)).collect();
    let schedule = Schedule::assemble(&instance, "test", segments, 0.0, &Options::default()).unwrap();
    let html = Report::schedule(&instance, &schedule).unwrap().to_html();
    assert!(html.len() < 5_000_000 && html.contains("then 199994 more"), "{} bytes", html.len());
}

#[test]
fn a_comparison_has_one_baseline_and_takes_unlike_graphs() {
    let instances = [4, 6].map(|tasks| draft(Model::Discrete, tasks, tasks / 2, "t").build().unwrap());
    let schedules = instances.each_ref().map(scattered);
    let results: Vec<_> = instances.iter().zip(&schedules).collect();
    let html = Report::comparison_against(&instances[1], &results, &[]).unwrap().to_html();
    assert!(html.contains("<b>48</b> energy") && html.contains("<b>26.25</b> energy, 45.3% saved"));
}
