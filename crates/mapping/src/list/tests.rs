use slackwatt_model::{Draft, Speeds};

use super::*;
use crate::testing::{draft, orders, random_draft};

fn makespan(draft: &Draft) -> f64 {
    draft.clone().build().unwrap().full_speed_makespan().unwrap()
}

fn listed(mut draft: Draft, processors: usize) -> Draft {
    list_schedule(&mut draft, &Communication::default(), processors).unwrap();
    draft
}

fn on_cores(mut draft: Draft, tops: &[f64]) -> Draft {
    for (index, &top) in tops.iter().enumerate() {
        draft.add_processor(format!("C{index}"), []).speeds = Some(Speeds::up_to(top));
    }
    earliest_finish(&mut draft, &Communication::default()).unwrap();
    draft
}

#[test]
fn the_critical_path_goes_first() {
    let mapped = listed(draft("x=2 y=2 z=2 head=1 tail=5 head>tail"), 2);
    assert_eq!((orders(&mapped), makespan(&mapped)), ("P1: head tail; P2: x y z".into(), 6.0));
}

#[test]
fn a_task_waits_for_its_sender_rather_than_for_a_slow_message() {
    let mut draft = draft("a=1 b=1 c=1 a>b a>c");
    let mut communication = Communication::default();
    draft.edges.iter().for_each(|edge| communication.add(edge, 10.0));
    list_schedule(&mut draft, &communication, 2).unwrap();
    assert_eq!((orders(&draft), makespan(&draft)), ("P1: a b c; P2: ".into(), 3.0));
    earliest_finish(&mut draft, &communication).unwrap();
    assert_eq!((orders(&draft), makespan(&draft)), ("P1: a b c; P2: ".into(), 3.0));
}

#[test]
fn a_late_release_does_not_hold_up_other_tasks() {
    assert_eq!(orders(&listed(draft("late=5@10.. early=1"), 1)), "P1: early late");
    assert_eq!(orders(&on_cores(draft("late=5@10.. early=1"), &[1.0])), "C0: early late");
}

#[test]
fn own_deadlines_go_before_the_critical_path() {
    for (text, order) in [
        ("long=5 first=1 urgent=1@0..2 first>urgent", "first urgent long"),
        // The processor has to stand idle, though a task is ready.
        ("long=5@0..9 urgent=1@1..2", "urgent long"),
        // The long task fits only between two jobs that are moved apart.
        ("a1=2@0..5 a2=2@5..10 a3=2@10..15 a4=2@15..20 long=6@0..9", "a1 long a2 a3 a4"),
    ] {
        assert_eq!(orders(&listed(draft(text), 1)), format!("P1: {order}"));
        assert_eq!(orders(&on_cores(draft(text), &[1.0])), format!("C0: {order}"));
    }
}

#[test]
fn of_the_orders_that_are_on_time_the_one_that_can_run_slowest_is_taken() {
    let mut jobs = draft("a1=1@0..4 a2=1@4..8 b=2@0..8");
    jobs.deadline = Some(8.0);
    assert_eq!(orders(&listed(jobs, 1)), "P1: a1 b a2");
}

#[test]
fn a_task_goes_to_the_core_on_which_it_ends_first() {
    let mapped = on_cores(draft("a=8 b=4 c=1 d=1 a>b"), &[0.25, 1.0]);
    assert_eq!((orders(&mapped), makespan(&mapped)), ("C0: c d; C1: a b".into(), 12.0));
}

#[test]
fn reordering_keeps_each_task_on_its_processor() {
    let mut draft = draft("a=3 b=1@0..1");
    draft.add_processor("busy", [0, 1]);
    draft.add_processor("free", []);
    reorder(&mut draft, &Communication::default()).unwrap();
    assert_eq!(orders(&draft), "busy: b a; free: ");
}

#[test]
fn random_graphs_keep_grahams_bound_and_are_valid_on_unlike_cores() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let (tasks, processors) = (random.usize(1..40), random.usize(1..6));
        let mut draft = random_draft(&mut random, tasks);
        let (path, work) = (makespan(&draft), draft.tasks.iter().filter_map(|task| task.work()).sum::<f64>());
        assert!(makespan(&listed(draft.clone(), processors)) <= (work - path) / processors as f64 + path + 1e-9);
        assert!(makespan(&on_cores(draft.clone(), &[0.3, 1.0, 0.7])) <= work + 1e-9);

        draft.tasks.iter_mut().for_each(|task| task.deadline = random.bool().then(|| 50.0 * random.f64()));
        assert!(makespan(&listed(draft.clone(), processors)) >= path);
        assert!(makespan(&on_cores(draft, &[0.3, 1.0, 0.7])) >= path);
    }
}
