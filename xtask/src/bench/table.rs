//! The figures as Markdown tables, aligned for a terminal too.

use super::measure::Measurement;
use super::peers::Race;

/// A column's title and width. Text, which is left-aligned, has a negative width.
pub(super) type Column = (&'static str, isize);

const CASE: [Column; 12] = [
    ("case", -27),
    ("tasks", 7),
    ("edges", 7),
    ("method", -14),
    ("solve", 8),
    ("runs", 4),
    ("iter", 4),
    ("gap", 7),
    ("read", 8),
    ("write", 8),
    ("peak MB", 7),
    ("phases of solve", -15),
];

const RACE: [Column; 7] = [
    ("case", -25),
    ("peer", -22),
    ("status", -12),
    ("peer time", 9),
    ("our time", 8),
    ("ratio", 8),
    ("our energy / peer's", 19),
];

pub(super) fn heading() -> String {
    heading_of(&CASE)
}

pub(super) fn row(name: &str, ours: &Measurement) -> String {
    let mut phases: Vec<_> = ours.phases.iter().collect();
    phases.sort_by(|a, b| b.1.total_cmp(a.1));
    let phases: Vec<_> = phases.into_iter().map(|(phase, &seconds)| format!("{phase} {}", time(seconds))).collect();
    let cells = [
        name.into(),
        ours.tasks.to_string(),
        ours.edges.to_string(),
        ours.method.clone(),
        time(ours.solve),
        ours.repeats.to_string(),
        ours.iterations.map_or("-".into(), |count| count.to_string()),
        format!("{:.1e}", ours.gap),
        time(ours.read),
        time(ours.write),
        ours.megabytes.map_or("-".into(), |peak| format!("{peak:.0}")),
        phases.join(", "),
    ];
    line(&CASE, cells)
}

/// A row for each peer on each case, and the means; nothing without races.
pub(super) fn races(races: &[Race]) -> String {
    if races.is_empty() {
        return String::new();
    }
    let mut lines = vec![String::new(), heading_of(&RACE)];
    for Race { name, ours, outcomes, .. } in races {
        for outcome in outcomes {
            let at_least = if outcome.status == "optimal" { "" } else { ">" };
            let cells = [
                name.clone(),
                outcome.peer.clone(),
                outcome.status.clone(),
                time(outcome.seconds),
                time(ours.solve),
                format!("{at_least}{:.1}x", outcome.seconds / ours.solve),
                outcome.energy.map_or("-".into(), |energy| format!("{:.7}", ours.energy / energy)),
            ];
            lines.push(line(&RACE, cells));
        }
    }
    lines.push(String::new());
    let (convex, discrete): (Vec<&Race>, Vec<&Race>) = races.iter().partition(|race| race.is_convex);
    if let Some([least, mean, _]) = spread(convex.iter().map(|race| race.speedup())) {
        lines.push(format!("Convex, speed over the fastest peer: {mean:.1}x geometric mean, {least:.1}x least."));
    }
    if let Some([_, mean, most]) = spread(discrete.iter().filter_map(|race| race.energy_ratio())) {
        lines.push(format!(
            "Discrete, energy over the peer's where it has one: {mean:.5} geometric mean, {most:.5} most."
        ));
    }
    lines.join("\n") + "\n"
}

/// The least, the geometric mean and the most of some ratios.
fn spread(ratios: impl Iterator<Item = f64>) -> Option<[f64; 3]> {
    let mut ratios: Vec<f64> = ratios.collect();
    ratios.sort_by(f64::total_cmp);
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    Some([*ratios.first()?, mean, *ratios.last()?])
}

/// Three significant digits, in the unit that suits them.
pub(super) fn time(seconds: f64) -> String {
    let (value, unit) = if seconds < 0.9995 { (1e3 * seconds, "ms") } else { (seconds, "s") };
    let decimals = [0.9995, 9.995, 99.95].iter().filter(|&&limit| value < limit).count();
    format!("{value:.decimals$} {unit}")
}

pub(super) fn heading_of<const N: usize>(columns: &[Column; N]) -> String {
    let rule = |(_, width): Column| "-".repeat(width.unsigned_abs() - 1) + if width < 0 { "-" } else { ":" };
    format!("{}\n{}", line(columns, columns.map(|column| column.0.into())), line(columns, columns.map(rule)))
}

pub(super) fn line<const N: usize>(columns: &[Column; N], cells: [String; N]) -> String {
    let pad = |(&(_, signed), cell): (&Column, String)| {
        let width = signed.unsigned_abs();
        if signed < 0 { format!("| {cell:<width$} ") } else { format!("| {cell:>width$} ") }
    };
    columns.iter().zip(cells).map(pad).collect::<String>() + "|"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_have_three_digits() {
        assert_eq!([0.0004123, 0.01234, 0.99999, 61.26].map(time), ["0.412 ms", "12.3 ms", "1.00 s", "61.3 s"]);
    }

    #[test]
    fn the_mean_of_ratios_is_geometric() {
        let [least, mean, most] = spread([32.0, 2.0].into_iter()).unwrap();
        assert!(least == 2.0 && (mean - 8.0).abs() < 1e-12 && most == 32.0);
        assert_eq!(spread([].into_iter()), None);
    }
}
