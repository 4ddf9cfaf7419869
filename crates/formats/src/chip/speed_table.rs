//! The operating points of one processor.

use slackwatt_model::Mode;

use super::Chip;
use crate::{Error, Note};

/// The modes that one processor's table of operating points describes. A [`Chip`] has labels and clusters too.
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
    /// scaled to 1 at the top frequency, with a warning. A table of several clusters is refused.
    pub fn read(text: &str) -> Result<Self, Error> {
        let chip = Chip::read(text)?;
        let [cluster] = &chip.clusters[..] else {
            let reason = format!("the table has several clusters, {}, and not one processor's modes", chip.names());
            return Err(Error::malformed(None, reason));
        };
        let without_label = |mut mode: Mode| {
            mode.label = None;
            mode
        };
        Ok(SpeedTable { modes: cluster.modes.iter().copied().map(without_label).collect(), notes: chip.notes })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::MAX_MODES;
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
            "Big core\r\n\r\nFrequency (GHz);Power (W);Sleep power (W)\r\n0,5;0,032;0,01\r\n1;0,1;0,01\r\n",
            "clock\tpower\nkHz\tµW\n500000\t32000\n1000000\t100000",
            "MHz,dynamic_mw,leakage_w,mW/MHz\n500,30,0.002,1\n1000,90,0.01,1",
            "freq_mhz;voltage_v;power_mw\n500;0.8;32.000\n1000;1;100.000",
            "MHz,dynamic_mw,total_mw\n500,30,32\n1000,90,100",
            "clocks.current.sm [MHz], power.draw [W]\n500 MHz, 0.032 W\n1000 MHz, 0.1 W",
            "frequency,power\n500MHz,32mW\n1 GHz,0.1 W",
            "Frequency and power of the core\n# freq_mhz power_mw\n500   32\n\n1000\t100",
            "Core clock (MHz)   Busy power (mW)\n---- ----\n  500  32\n 1000  100",
            "Frequency (MHz) Power mW\n500 MHz 32 mW\n1000 MHz 100 mW",
            "freq power\nMHz mW\n500 32\n1000 100",
            "cpu,CPU (%),mhz,mw\n0,99,500,32\n0,98,1000,100",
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
    fn what_could_change_the_answer_gets_a_warning() {
        for (text, words) in [
            ("mhz,mw\n400,1\n800,2\n600,5\n1200,9", "the frequencies start over on line 4"),
            ("kind,mhz,mw\na,400,1\nb,600,5\na,800,2\nb,1200,9", r#"the column "kind" splits the rows"#),
            ("mhz,mw,idle_mw\n400,2,1", r#"the column "idle_mw" is left out; --idle"#),
            ("MHz\tmW\n1.200\t300\n1.500\t660", "line 2: the frequency is read as 1.2 MHz"),
            ("mhz,mw\n400,0\n800,2", "line 2: the power is 0"),
            ("mhz,mw\n400,-1\n800,2", "line 2: the power is -0.001, so the row is left out"),
        ] {
            noted(&SpeedTable::read(text).unwrap().notes, &format!("warning: {words}"));
        }
    }

    #[test]
    fn unclear_tables_are_refused() {
        for (text, words) in [
            ("freq_mhz,note\n1,a", "no column for power or voltage"),
            ("freq_mhz,power (dBm)\n1,1", r#""power (dBm)" has no known unit of power"#),
            ("freq_mhz,cpu_power_w,gpu_power_w\n1,1,1", "could mean the same"),
            ("freq power\n1 2\n3", "line 3: there are 1 cells for 2 columns"),
            ("500 MHz,32 mW\n1000 MHz,100 mW", "no column for frequency"),
            ("MHz\tmW\n500\t110\n1.000\t300", "line 3: 1.000 is ambiguous beside 500"),
            ("Cluster,MHz,mW\nbig,600,2\nlittle,400,1", r#"several clusters, "big", "little""#),
            ("opp-1 { opp-hz = /bits/ 64 <5>; opp-microvolt = <8>; };", "this is a device tree"),
            ("mhz,mw\n1,-2\n2,-1", "line 2: the power is -0.002"),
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
