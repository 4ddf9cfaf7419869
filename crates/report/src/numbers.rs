//! Numbers as people read them, in a report and on the terminal alike.

/// `value` rounded to significant `digits`, with an exponent only where it is very large or small.
pub fn rounded(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return if value.is_nan() { "unknown".into() } else { value.to_string() };
    }
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-4..1e6 => rounded.to_string(),
        // Zeros in place of the last whole digits would pass for exact.
        1e6..1e9 if digits <= 6 => format!("{value:.0}"),
        1e6..1e9 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// `value` to six significant digits, without trailing zeros.
pub fn figure(value: f64) -> String {
    rounded(value, 6)
}

/// A share as a percentage with one decimal.
pub fn percent(share: f64) -> String {
    if !share.is_finite() {
        return figure(share);
    }
    format!("{:.1}%", (1000.0 * share).round() / 10.0 + 0.0)
}

/// A gap as a percentage with two significant digits, or as a bound where it is tiny.
pub fn gap(gap: f64) -> String {
    match 100.0 * gap {
        0.0 => "0%".into(),
        ..1e-4 => "<0.0001%".into(),
        gap if gap.is_finite() => format!("{}%", rounded(gap, 2)),
        unknown => figure(unknown),
    }
}

/// The share of the full-speed energy that a schedule saves, where there is such an energy.
pub fn saving(energy: f64, full_speed_energy: Option<f64>) -> Option<f64> {
    full_speed_energy.filter(|&full| full > 0.0).map(|full| 1.0 - energy / full)
}

/// "1 task", "2 tasks".
pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_six_digits_at_any_scale() {
        let shown = [0.1 + 0.2, 109.607_85, 1_234_567.8, 2.5e9, 1.234_567e-7, -0.0].map(figure);
        assert_eq!(shown, ["0.3", "109.608", "1234568", "2.5e9", "1.23457e-7", "0"]);
    }

    #[test]
    fn a_small_gap_is_not_shown_as_none() {
        assert_eq!([0.0, 1e-9, 1.26e-5, 0.123].map(gap), ["0%", "<0.0001%", "0.0013%", "12%"]);
    }

    #[test]
    fn what_is_not_known_says_so() {
        assert_eq!([figure, percent, gap].map(|show| show(f64::NAN)), ["unknown"; 3]);
    }
}
