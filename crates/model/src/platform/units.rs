//! The names of the units in which an instance's figures are given.

use serde::{Deserialize, Serialize};

/// Decimal prefixes and their powers of ten. The first with a power is the one that is written.
const PREFIXES: [(&str, i32); 10] =
    [("f", -15), ("p", -12), ("n", -9), ("µ", -6), ("u", -6), ("m", -3), ("", 0), ("k", 3), ("M", 6), ("G", 9)];

/// What the figures of an instance are measured in, as far as that is known. It changes no figure and no result.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Units {
    /// The symbol of the unit of time, such as `ms`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
    /// The symbol of the unit of power, such as `W`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub power: Option<String>,
}

impl Units {
    /// The symbol of the unit of energy, which is that of power times that of time: `mJ` for `W` and `ms`.
    pub fn energy(&self) -> Option<String> {
        let (time, power) = (self.time.as_deref()?, self.power.as_deref()?);
        let exponent = exponent(time, "s").zip(exponent(power, "W")).map(|(time, power)| time + power);
        Some(match PREFIXES.iter().find(|&&(_, known)| Some(known) == exponent) {
            Some((prefix, _)) => format!("{prefix}J"),
            None => format!("{power}·{time}"),
        })
    }

    /// The seconds in the unit of time, where its symbol is known.
    pub fn seconds(&self) -> Option<f64> {
        match self.time.as_deref()? {
            "min" => Some(60.0),
            "h" => Some(3600.0),
            symbol => exponent(symbol, "s").map(|exponent| 10f64.powi(exponent)),
        }
    }
}

/// The power of ten by which `symbol` is a multiple of `base`.
fn exponent(symbol: &str, base: &str) -> Option<i32> {
    let prefix = symbol.strip_suffix(base)?;
    PREFIXES.iter().find(|&&(known, _)| known == prefix).map(|&(_, exponent)| exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unit_of_energy_follows_from_time_and_power() {
        let units = |time: &str, power: &str| Units { time: Some(time.into()), power: Some(power.into()) };
        let energies = [("ms", "W"), ("us", "mW"), ("ms", "mW"), ("ms", "kW"), ("h", "kW")];
        assert_eq!(energies.map(|(time, power)| units(time, power).energy().unwrap()), ["mJ", "nJ", "µJ", "J", "kW·h"]);
        assert_eq!((units("ms", "W").seconds(), units("cycles", "W").seconds()), (Some(0.001), None));
        assert_eq!(Units { time: Some("s".into()), power: None }.energy(), None);
    }
}
