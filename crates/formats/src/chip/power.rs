//! How a row of a speed table gives its power.

use super::columns::{is_coefficient, is_leakage, is_power, is_voltage};
use crate::table::{Column, Numbers, Quantity, Row, Table};
use crate::text::squash;
use crate::{Error, Note};

/// How a row gives its power.
pub(super) enum Law {
    /// As the sum of these columns, each with its unit in watts.
    Sum(Vec<(usize, f64)>),
    /// As coefficient × frequency × voltage², with the factor that turns the three cells into watts.
    Voltage { voltage: usize, coefficient: Option<(usize, f64)> },
}

impl Law {
    pub(super) fn find(table: &Table, speed: usize, notes: &mut Vec<Note>) -> Result<Self, Error> {
        let power = |test: fn(&Column) -> bool| table.column(|column| is_power(column) && test(column));
        let parts = match power(|column| column.mentions(&["total"]))? {
            Some(total) => vec![total],
            None => Vec::from_iter([power(|column| !is_leakage(column))?, power(is_leakage)?].into_iter().flatten()),
        };
        if let [leakage] = parts[..]
            && is_leakage(&table.columns[leakage])
        {
            let reason = format!("the column {} needs one of dynamic power beside it", table.heading(leakage));
            return Err(Error::malformed(table.header_line, reason));
        }
        if parts.is_empty() {
            return Law::of_voltage(table, speed, notes);
        }
        let headings: Vec<_> = parts.iter().map(|&column| table.heading(column)).collect();
        notes.push(Note::info(format!("took {} as a running processor's whole power", headings.join(" plus "))));
        let mut sum = Vec::new();
        for (column, heading) in parts.into_iter().zip(headings) {
            let watts = table.unit(column, Quantity::Power)?;
            if watts.is_none() {
                notes.push(Note::warning(format!(
                    "{heading} states no unit, so energy is in its unit times that of time"
                )));
            }
            sum.push((column, watts.unwrap_or(1.0)));
        }
        Ok(Law::Sum(sum))
    }

    fn of_voltage(table: &Table, speed: usize, notes: &mut Vec<Note>) -> Result<Self, Error> {
        let voltage = table.required(table.column(is_voltage)?)?;
        let volts = table.unit(voltage, Quantity::Voltage)?;
        let Some(coefficient) = table.column(is_coefficient)? else {
            notes.push(Note::warning(
                "took frequency x voltage^2 as power, scaled to 1 at the top frequency; \
                 without a column of power or of its coefficient, energy is not in joules",
            ));
            return Ok(Law::Voltage { voltage, coefficient: None });
        };
        let heading = squash(&table.columns[coefficient].heading).replace("per", "");
        let unit = heading.rsplit_once("coefficient").or(heading.rsplit_once("coeff")).map_or("", |(_, unit)| unit);
        let size = match unit {
            // Device trees give `dynamic-power-coefficient` in the first of these.
            "uwmhzv2" | "mwghzv2" | "" => Some(1e-12),
            "mwmhzv2" | "wghzv2" => Some(1e-9),
            _ => None,
        };
        let (Some(size), Some(hertz), Some(volts)) = (size, table.unit(speed, Quantity::Frequency)?, volts) else {
            let reason = "power from a coefficient needs units in all headings, as in freq_mhz, voltage_v and \
                          coeff_uw_per_mhz_v2";
            return Err(Error::malformed(table.header_line, reason));
        };
        let assumed = if unit.is_empty() { ", in uW/MHz/V^2," } else { "" };
        notes
            .push(Note::info(format!("took {}{assumed} x frequency x voltage^2 as power", table.heading(coefficient))));
        Ok(Law::Voltage { voltage, coefficient: Some((coefficient, size * hertz * volts * volts)) })
    }

    /// The power in `row`, which has this `frequency`. Measured above a baseline, it may be 0 or below.
    pub(super) fn power(&self, numbers: &Numbers, row: Row, frequency: f64) -> Result<f64, Error> {
        match *self {
            Law::Sum(ref parts) => parts.iter().map(|&(column, watts)| Ok(numbers.signed(row, column)? * watts)).sum(),
            Law::Voltage { voltage, coefficient } => {
                let factor = match coefficient {
                    Some((column, size)) => numbers.positive(row, column)? * size,
                    None => 1.0,
                };
                Ok(factor * frequency * numbers.positive(row, voltage)?.powi(2))
            }
        }
    }

    pub(super) fn is_in_watts(&self, table: &Table) -> bool {
        match self {
            Law::Sum(parts) => parts.iter().all(|&(column, _)| table.stated_unit(column).is_some()),
            Law::Voltage { coefficient, .. } => coefficient.is_some(),
        }
    }

    /// Whether power is known only in proportion.
    pub(super) fn is_relative(&self) -> bool {
        matches!(self, Law::Voltage { coefficient: None, .. })
    }

    pub(super) fn columns(&self) -> Vec<Option<usize>> {
        match self {
            Law::Sum(parts) => parts.iter().map(|&(column, _)| Some(column)).collect(),
            Law::Voltage { voltage, coefficient } => vec![Some(*voltage), coefficient.map(|(column, _)| column)],
        }
    }
}
