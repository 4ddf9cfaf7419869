//! Parsers for numeric flags, so that a bad value is refused with the flag's name.

fn parse(text: &str, holds: impl Fn(f64) -> bool, expected: &str) -> Result<f64, String> {
    // Adding 0 turns -0 into 0.
    let number = text.trim().parse::<f64>().map(|number| number + 0.0);
    number.ok().filter(|&number| holds(number)).ok_or_else(|| format!("it must be {expected}"))
}

pub(crate) fn at_least_zero(text: &str) -> Result<f64, String> {
    parse(text, |number| number.is_finite() && number >= 0.0, "a finite number, not negative")
}

pub(crate) fn positive(text: &str) -> Result<f64, String> {
    parse(text, |number| number.is_finite() && number > 0.0, "a finite, positive number")
}

pub(crate) fn above_one(text: &str) -> Result<f64, String> {
    parse(text, |number| number.is_finite() && number > 1.0, "a finite number above 1")
}

pub(crate) fn positive_or_infinite(text: &str) -> Result<f64, String> {
    parse(text, |number| number > 0.0, "a positive number, or inf")
}

pub(crate) fn count(text: &str) -> Result<usize, String> {
    text.trim().parse().ok().filter(|&count| count > 0).ok_or_else(|| "it must be a whole number, at least 1".into())
}
