//! Whole pages and charts, read back as a browser would read them.

use roxmltree::Document;
use slackwatt_report::model::{Draft, Instance, Measurement, Model, Options, Schedule, Segment, Speeds, Task};
use slackwatt_report::{FrontierPoint, Report, ReportError};

const HOSTILE: &str = "</script><b>\"&amp;";

/// Independent tasks of work 1 to 3, dealt out in turn, with time to run all at the lowest mode.
fn draft(model: Model, tasks: usize, processors: usize, prefix: &str) -> Draft {
    let mut draft = Draft::new(model, Speeds::modes([1.0, 1.5, 2.0]));
    for task in 0..tasks {
        draft.add_task(format!("{prefix}{task}"), (1 + task % 3) as f64);
    }
    for processor in 0..processors {
        draft.add_processor(format!("{prefix}P{processor}"), (processor..tasks).step_by(processors));
    }
    draft.deadline = Some(3.0 * tasks.div_ceil(processors.max(1)) as f64);
    draft
}

/// A schedule that scatters the choices. Under Vdd-hopping each task does half its job in the slowest.
fn scattered(instance: &Instance) -> Schedule {
    let segments = |task: usize| {
        let Some((menu, _)) = instance.menu(task) else {
            let work = instance.tasks()[task].work().filter(|&work| work > 0.0);
            return work.iter().map(|work| Segment::at_speed(*work, 1.0)).collect();
        };
        let choices = instance.menus()[menu].choices();
        let (choice, slowest) = (&choices[task * task / 7 % choices.len()], &choices[choices.len() - 1]);
        match instance.model() {
            Model::Vdd => vec![instance.segment(task, choice, 0.5), instance.segment(task, slowest, 0.5)],
            _ => vec![instance.segment(task, choice, 1.0)],
        }
    };
    Schedule::assemble(instance, "scatter", segments, 0.0, &Options::default()).unwrap()
}

fn report(draft: Draft) -> Report {
    let instance = draft.build().unwrap();
    Report::schedule(&instance, &scattered(&instance)).unwrap()
}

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
