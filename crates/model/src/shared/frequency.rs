//! The clock frequency that a label states.

/// The units of frequency, with their hertz. Letter case counts for nothing.
const UNITS: [(&str, f64); 4] = [("Hz", 1.0), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)];

/// The frequency in a label such as `1416 MHz`, `1.8GHz at 0.9 V` or `1410`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Frequency {
    /// The label begins with a number and a unit.
    Hertz(f64),
    /// The label is a number and nothing else.
    Bare(f64),
}

impl Frequency {
    /// The frequency that `label` states, if any.
    pub fn of(label: &str) -> Option<Self> {
        let label = label.trim();
        let digits = label.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(label.len());
        let (number, rest) = label.split_at(digits);
        let number = number.parse().ok().filter(|number: &f64| number.is_finite())?;
        if rest.is_empty() {
            return Some(Frequency::Bare(number));
        }
        let word = rest.trim_start().split(|c: char| !c.is_alphabetic()).next()?;
        let (_, hertz) = UNITS.iter().find(|(symbol, _)| symbol.eq_ignore_ascii_case(word))?;
        Some(Frequency::Hertz(number * hertz))
    }

    /// The frequency in MHz, which is also how GPU tools mean a bare number.
    pub fn megahertz(self) -> f64 {
        match self {
            Frequency::Hertz(hertz) => hertz / 1e6,
            Frequency::Bare(number) => number,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frequency_has_a_unit_or_stands_alone() {
        let with_unit = ["1500 MHz", " 1.5ghz at 0.9 V", "1500000 kHz (turbo)"];
        assert_eq!(with_unit.map(Frequency::of), [Some(Frequency::Hertz(1.5e9)); 3]);
        assert_eq!(Frequency::of("1410"), Some(Frequency::Bare(1410.0)));
        assert_eq!(["eco", "", "300 W", "1,416 MHz", "1.2.3 GHz", "2x"].map(Frequency::of), [None; 6]);
    }
}
