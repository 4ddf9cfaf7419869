//! A processor's operating points: frequency with power, or with voltage.

mod columns;
mod power;

use columns::{is_frequency, is_power, is_speed, is_voltage};
use power::Law;
use slackwatt_model::Mode;

use crate::limits::{self, MAX_MODES};
use crate::table::{Layout, Row};
use crate::words::unix_lines;
use crate::{Error, Note};

const LAYOUT: Layout = Layout {
    required: &[("frequency", is_speed), ("power or voltage", |column| is_power(column) || is_voltage(column))],
};

/// The modes that a table of operating points describes.
///
/// ```
/// use slackwatt_formats::SpeedTable;
/// use slackwatt_formats::model::Mode;
///
/// let table = SpeedTable::read("Frequency (MHz);Power (mW)\n500;125\n2000;1000")?;
/// assert_eq!(table.modes, [Mode::measured(0.25, 0.125), Mode::measured(1.0, 1.0)]);
/// # Ok::<(), slackwatt_formats::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpeedTable {
    /// A mode for each row. The top frequency is speed 1, and power is in watts where the table allows.
    pub modes: Vec<Mode>,
    /// Which columns were taken, and in what units.
    pub notes: Vec<Note>,
}

impl SpeedTable {
    /// Reads a table whose headings tell the columns and their units.
    ///
    /// Without a column of power, that is coefficient × frequency × voltage². Without a coefficient either, it is
    /// scaled to 1 at the top frequency, with a warning.
    pub fn read(text: &str) -> Result<Self, Error> {
        let mut notes = Vec::new();
        let table = LAYOUT.read(&unix_lines(text), &mut notes)?;
        limits::check(table.rows().len() as u64, MAX_MODES as u64, "modes", None)?;
        let speed =
            table.required(table.column(is_frequency)?.map_or_else(|| table.column(is_speed), |f| Ok(Some(f)))?)?;
        let law = Law::find(&table, speed, &mut notes)?;
        let used = [&law.columns()[..], &[Some(speed)]].concat();
        // Voltages tell the decimal mark even where they are not used.
        let voltage = table.columns.iter().position(is_voltage);
        let numbers = table.numbers(&[&used[..], &[voltage]].concat(), &mut notes)?;
        notes.extend(table.ignored(&used));

        let power = |row: Row, frequency: f64| match &law {
            Law::Sum(parts) => parts.iter().map(|&(column, watts)| Ok(numbers.required(row, column)? * watts)).sum(),
            &Law::Voltage { voltage, coefficient } => {
                let factor =
                    coefficient.map_or(Ok(1.0), |(column, size)| numbers.positive(row, column).map(|c| c * size));
                Ok::<_, Error>(factor? * frequency * numbers.positive(row, voltage)?.powi(2))
            }
        };
        let mut points = Vec::new();
        for row in table.rows() {
            let frequency = numbers.positive(row, speed)?;
            points.push((frequency, power(row, frequency)?, row.line));
        }
        let mut sorted = points.clone();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(&[(frequency, _, first), (_, _, line)]) =
            sorted.windows(2).find(|p| p[0].0 == p[1].0 && p[0].1 != p[1].1)
        {
            let reason =
                format!("the frequency {frequency} has another power on line {first}; keep one processor's rows");
            return Err(Error::malformed(line, reason));
        }
        let (top, top_power, _) = sorted[sorted.len() - 1];
        let scale = if matches!(law, Law::Voltage { coefficient: None, .. }) { top_power } else { 1.0 };
        notes.insert(0, Note::info(format!("took {top} in the column {} as speed 1", table.heading(speed))));
        let modes = points.iter().map(|&(frequency, power, line)| match (frequency / top, power / scale) {
            (speed, power) if speed > 0.0 && power.is_finite() => Ok(Mode::measured(speed, power)),
            _ => Err(Error::malformed(line, "the speed or power is too small or too large to compute with")),
        });
        Ok(SpeedTable { modes: modes.collect::<Result<_, _>>()?, notes })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_says, noted};

    #[track_caller]
    fn assert_modes(text: &str, expected: [(f64, f64); 2]) -> Vec<Note> {
        let table = SpeedTable::read(text).unwrap();
        assert_eq!(table.modes.len(), 2);
        for (mode, (speed, power)) in table.modes.iter().zip(expected) {
            assert!((mode.speed - speed).abs() + (mode.power.unwrap() - power).abs() < 1e-12, "{text}: {mode:?}");
        }
        table.notes
    }

    #[test]
    fn units_come_from_the_headings() {
        for text in [
            "freq_mhz,voltage_v,dyn_coeff_uw_per_mhz_v2,computed_dyn_power_mw\n500,0.8,100,32\n1000,1,100,100",
            "FREQ_MHZ,VOLTAGE_V,DYN_COEFF_UW_PER_MHZ_V2\n500,0.8,100\n1000,1,100",
            "opp-hz,opp-microvolt,dynamic-power-coefficient\n5e8,800000,100\n1e9,1000000,100",
            "Big core\r\n\r\nFrequency (GHz);Power (W);Idle power (W)\r\n0,5;0,032;0,01\r\n1;0,1;0,01\r\n",
            "clock\tpower\nkHz\tµW\n500000\t32000\n1000000\t100000",
            "MHz,dynamic_mw,leakage_w,mW/MHz\n500,30,0.002,1\n1000,90,0.01,1",
            "freq_mhz;voltage_v;power_mw\n500;0.8;32.000\n1000;1;100.000",
            "MHz,dynamic_mw,total_mw\n500,30,32\n1000,90,100",
        ] {
            let notes = assert_modes(text, [(0.5, 0.032), (1.0, 0.1)]);
            assert!(!notes.iter().any(|note| note.is_warning), "{text}");
        }
    }

    #[test]
    fn tables_that_give_no_watts_say_so() {
        let notes = assert_modes("Freq (MHz),Voltage (mV)\n2000,1200\n1000,600", [(1.0, 1.0), (0.5, 0.125)]);
        noted(&notes, "energy is not in joules");
        let notes = assert_modes("capacity,busy_power\n256,100\n1024,600", [(0.25, 100.0), (1.0, 600.0)]);
        noted(&notes, r#"warning: "busy_power" states no unit"#);
    }

    #[test]
    fn unclear_tables_are_refused() {
        for (text, words) in [
            ("freq_mhz,note\n1,a", "no column for power or voltage"),
            ("freq_mhz,power (dBm)\n1,1", r#""power (dBm)" has no known unit of power"#),
            ("freq_mhz,cpu_power_w,gpu_power_w\n1,1,1", "could mean the same"),
            ("freq,voltage,coeff\n1,1,1", "needs units in all headings"),
            ("freq_mhz,power_w\n0,1", r#"line 2: "freq_mhz" is 0, but must be positive"#),
            ("freq_mhz,power_kw\n1,1e308", "line 2: the speed or power is too small or too large"),
            ("freq_mhz,power_w\n600,1\n800,2\n600,3", "line 4: the frequency 600 has another power on line 2"),
            (&format!("mhz,w\n{}", "1,1\n".repeat(MAX_MODES + 1)), "more modes than the limit of 100000"),
        ] {
            assert_says(SpeedTable::read(text).unwrap_err(), words);
        }
    }
}
