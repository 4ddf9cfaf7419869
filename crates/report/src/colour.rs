//! The colour of a speed. The palette is viridis: its lightness rises evenly, so it reads with any colour vision.

use slackwatt_model::shared::Frequency;
use slackwatt_model::{Instance, Measurement, Segment};

use crate::chart::Legend;
use crate::text::{Markup, rounded, shorten};
use crate::timeline::{Bar, Timeline};

/// The number of colours. Colour `i` is the style class `c{i}`.
const SHADES: usize = 33;

/// Viridis at every eighth of its range.
const ANCHORS: [u32; 9] = [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];

/// The most speeds that a legend lists one by one.
const MOST_SWATCHES: usize = 16;

/// The width of each colour in a legend's ramp, and the most characters of a label there.
const RAMP_STEP: usize = 4;
const LONGEST_LABEL: usize = 20;

/// The style rules of all colours, and of the text on the dark ones.
pub(crate) fn style() -> Markup {
    let mut rules = Markup::default();
    for shade in 0..SHADES {
        let (below, above, along) = (ANCHORS[shade / 4], ANCHORS[shade.div_ceil(4)], shade as u32 % 4);
        let mix = |shift: u32| (((below >> shift & 255) * (4 - along) + (above >> shift & 255) * along) / 4) << shift;
        write!(rules, ".chart .c{shade}{{fill:#{:06x}}}", mix(16) | mix(8) | mix(0));
        if shade <= SHADES / 2 {
            write!(rules, ".chart .on-c{shade}{{fill:white}}");
        }
    }
    rules
}

/// What stands for speed, as profiled tasks state none.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    Speed,
    /// Every task has a profile whose labels read as clock frequencies.
    Clock,
    /// The task's shortest duration over its duration in this way, in per cent.
    Relative,
}

impl Measure {
    fn of(instance: &Instance) -> Self {
        let tasks = 0..instance.tasks().len();
        if tasks.clone().all(|task| instance.profile_of(task).is_none()) {
            return Measure::Speed;
        }
        // Tasks with one menu have one profile.
        let mut seen = vec![false; instance.menus().len()];
        let mut distinct = tasks
            .filter(|&task| instance.menu(task).is_some_and(|(menu, _)| !std::mem::replace(&mut seen[menu], true)));
        if distinct.all(|task| instance.profile_of(task).is_some_and(has_clocks)) {
            Measure::Clock
        } else {
            Measure::Relative
        }
    }

    fn value(self, instance: &Instance, task: usize, segment: &Segment) -> f64 {
        let option = instance.profile_of(task).and_then(|profile| profile.get(segment.option?));
        let speed = segment.speed.unwrap_or(0.0);
        match (self, option) {
            (Measure::Clock, Some(option)) => clock(option).unwrap_or(0.0),
            (_, Some(option)) => 100.0 * instance.shortest_duration(task) / option.time,
            (Measure::Relative, None) => instance.speeds_of(task).bounds().map_or(0.0, |(_, top)| 100.0 * speed / top),
            (_, None) => speed,
        }
    }
}

fn clock(option: &Measurement) -> Option<f64> {
    Frequency::of(option.label.as_ref()?).map(Frequency::megahertz).filter(|&clock| clock > 0.0)
}

/// Whether all labels are frequencies, and the highest runs no slower than the lowest.
fn has_clocks(profile: &[Measurement]) -> bool {
    let clocks: Option<Vec<_>> = profile.iter().map(|option| Some((clock(option)?, option.time))).collect();
    clocks.is_some_and(|mut clocks| {
        clocks.sort_by(|a, b| a.0.total_cmp(&b.0));
        clocks[0].1 >= clocks[clocks.len() - 1].1
    })
}

/// The clock of `task`, where its processor has speeds of its own. One frequency is then several speeds on the chip.
fn cluster(instance: &Instance, task: usize) -> Option<&str> {
    let processor = &instance.processors()?[instance.processor_of(task)];
    processor.speeds.as_ref().and(processor.clock.as_deref())
}

/// One colour scale for all the timelines of a chart.
pub(crate) struct Scale {
    measure: Measure,
    /// The speeds in use, rising, each with its label. Unlike processors may have two labels for one speed.
    speeds: Vec<(f64, Option<String>)>,
    logarithmic: bool,
}

impl Scale {
    pub(crate) fn new(timelines: &[Timeline]) -> Self {
        let measure = timelines.first().map_or(Measure::Speed, |timeline| Measure::of(&timeline.instance));
        let mut speeds = Vec::new();
        for timeline in timelines {
            let instance = &timeline.instance;
            speeds.extend(timeline.running_bars().map(|Bar { task, segment, .. }| {
                let label = instance.label(task, segment).filter(|_| measure != Measure::Relative);
                (measure.value(instance, task, segment), label.map(|label| (cluster(instance, task), label)))
            }));
        }
        speeds.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        speeds.dedup_by(|next, kept| next.0 <= kept.0 * (1.0 + 1e-4) && (next.1.is_none() || next.1 == kept.1));
        let logarithmic = matches!(speeds[..], [(low, _), .., (high, _)] if low > 0.0 && high > 100.0 * low);
        let name = |(cluster, label): (Option<&str>, &str)| {
            let parts = cluster.into_iter().chain([label]).map(|part| shorten(part, LONGEST_LABEL));
            parts.collect::<Vec<_>>().join(" ")
        };
        let speeds = speeds.into_iter().map(|(speed, label)| (speed, label.map(name))).collect();
        Scale { measure, speeds, logarithmic }
    }

    /// What the colours stand for.
    pub(crate) fn title(&self) -> &'static str {
        match self.measure {
            Measure::Speed => "Speed",
            Measure::Clock => "Clock",
            Measure::Relative => "Speed (% of the task's top)",
        }
    }

    pub(crate) fn speed(&self, instance: &Instance, task: usize, segment: &Segment) -> f64 {
        self.measure.value(instance, task, segment)
    }

    /// The colour of `speed`, below [`SHADES`].
    pub(crate) fn shade(&self, speed: f64) -> usize {
        let along = match self.speeds[..] {
            [(low, _), .., (high, _)] if self.logarithmic => (speed / low).ln() / (high / low).ln(),
            [(low, _), .., (high, _)] if high > low => (speed - low) / (high - low),
            _ => 1.0,
        };
        (along.clamp(0.0, 1.0) * (SHADES - 1) as f64).round() as usize
    }

    /// The style class of a bar in which `task` runs as in `segment`.
    pub(crate) fn class(&self, instance: &Instance, task: usize, segment: &Segment) -> String {
        if segment.is_pause() {
            "pause".into()
        } else {
            format!("c{}", self.shade(self.speed(instance, task, segment)))
        }
    }

    /// Adds a swatch for each speed, or a ramp for many.
    pub(crate) fn add_keys(&self, legend: &mut Legend) {
        legend.add_title(self.title());
        match &self.speeds[..] {
            [low, .., high] if self.speeds.len() > MOST_SWATCHES => {
                let numbers = || (rounded(low.0, 4), rounded(high.0, 4));
                let (low, mut high) = low.1.clone().zip(high.1.clone()).unwrap_or_else(numbers);
                if self.logarithmic {
                    high += " (logarithmic)";
                }
                let step = |shade: usize| {
                    format!(
                        r#"<path class="crisp c{shade}" d="M{} 3h{RAMP_STEP}v14h-{RAMP_STEP}z"/>"#,
                        shade * RAMP_STEP
                    )
                };
                let ramp: String = (0..SHADES).map(step).collect();
                legend.add_between(&low, &ramp, (SHADES * RAMP_STEP) as f64, &high);
            }
            few => {
                for (speed, label) in few {
                    let name = label.clone().unwrap_or_else(|| rounded(*speed, 4));
                    legend.add_swatch(&format!("c{}", self.shade(*speed)), &name);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_palette_runs_through_its_anchors() {
        let rules = style().to_string();
        assert!([".c0{fill:#440154}", ".c2{fill:#451767}", ".c32{fill:#fde725}"].iter().all(|r| rules.contains(r)));
    }

    #[test]
    fn labels_are_clocks_only_where_higher_is_faster() {
        let profile =
            |slow: &str, fast: &str| [(2.0, slow), (1.0, fast)].map(|(t, l)| Measurement::labelled(t, 1.0, l));
        assert!(has_clocks(&profile("930", "1410")));
        assert!(!has_clocks(&profile("2", "1")));
        assert!(!has_clocks(&profile("eco", "1410")));
    }

    #[test]
    fn speeds_over_decades_get_a_logarithmic_scale() {
        let scale =
            |logarithmic| Scale { measure: Measure::Speed, speeds: vec![(1.0, None), (1e4, None)], logarithmic };
        assert_eq!([scale(false).shade(100.0), scale(true).shade(100.0), scale(true).shade(1e4)], [0, 16, 32]);
    }
}
