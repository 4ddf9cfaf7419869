use super::*;
use crate::testing::{assert_says, noted};

const HEADER: &str = "stage,instruction,frequency,time,energy";

/// A profile of one stage with these further `columns` and `rows`, and a backward row.
fn read(columns: &str, rows: &str) -> PipelineProfile {
    PipelineProfile::read(&format!("{HEADER}{columns}\n{}\n0,backward,1400,2,600", rows.replace(' ', "\n"))).unwrap()
}

/// A profile of one stage on the ranks 0 and 1, whose first further column is the rank.
fn read_ranks(columns: &str, rows: &str) -> PipelineProfile {
    let backward = "0,backward,1400,2,600,0\n0,backward,1400,2,600,1";
    PipelineProfile::read(&format!("{HEADER}{columns}\n{}\n{backward}", rows.replace(' ', "\n"))).unwrap()
}

/// Each forward option as `label time energy variant`.
fn forward(profile: &PipelineProfile) -> Vec<String> {
    let spelt = |Measurement { time, energy, label, variant, .. }: &Measurement| {
        format!("{} {time} {energy} {}", label.as_deref().unwrap(), variant.as_deref().unwrap_or("-"))
    };
    profile.options(0, Instruction::Forward).iter().map(spelt).collect()
}

fn has_warning(profile: &PipelineProfile) -> bool {
    profile.notes().iter().any(|note| note.is_warning)
}

#[test]
fn columns_go_by_name_and_ranks_are_merged() {
    let profile = PipelineProfile::read(
        "Rank;Energy (mJ);Time (ms);Frequency (GHz);Instruction;Stage\r\n0;4000;500;1,005;Forward;0\r\n\
         1;6000;250;1,005;FWD;0\r\n0;1000;500;0,9;Backward;0\r\n1;1000;500;0,9;bwd;0\r\n",
    );
    let profile = profile.unwrap();
    assert_eq!(forward(&profile), ["1005 0.5 5 -"]);
    assert_eq!(profile.units().energy().as_deref(), Some("J"));
    noted(profile.notes(), r#"note: rows that differ in "Rank" are ranks"#);
    assert!(!has_warning(&profile));
}

#[test]
fn only_frequencies_that_every_rank_has_are_kept() {
    let profile = read_ranks(",tp_rank", "0,F,1400,1,300,0 0,F,1000,1.25,250,0 0,F,1400,1.5,340,1");
    assert_eq!(forward(&profile), ["1400 1.5 320 -"]);
    noted(profile.notes(), r#"another rank of the stage: "stage 0 forward at 1000 MHz" on line 3"#);
}

#[test]
fn rows_that_a_setting_tells_apart_are_options() {
    let rows = "0,F,1400,1,300,tight,8,a 0,F,1400,1.5,260,loose,8,a 0,F,1000,2,240,tight,4,a";
    let profile = read(",overlap,blocks,iteration", rows);
    assert_eq!(
        forward(&profile),
        [
            "1400 1 300 overlap=tight; blocks=8",
            "1400 1.5 260 overlap=loose; blocks=8",
            "1000 2 240 overlap=tight; blocks=4"
        ]
    );
    noted(profile.notes(), r#"ignored the columns "iteration""#);
    assert!(!has_warning(&profile));
    assert_eq!(
        forward(&read(",memory clock (MHz)", "0,F,9,1,3,1593 0,F,9,2,2,810"))[1],
        "9 2 2 memory clock (MHz)=810"
    );
}

#[test]
fn ranks_are_merged_setting_by_setting_whatever_else_was_measured() {
    let rows = "0,F,9,1,30,0,91,tight 0,F,9,2,20,0,82,loose 0,F,9,3,22,1,83,loose 0,F,9,1,34,1,94,tight";
    let profile = read_ranks(",rank,utilisation,overlap", rows);
    assert_eq!(forward(&profile), ["9 1 32 overlap=tight", "9 3 21 overlap=loose"]);
}

#[test]
fn of_repeated_measurements_the_slowest_counts() {
    for (columns, rows) in [("", "0,F,9,1,30 0,F,9,2,20"), (",trial", "0,F,9,2,20,0 0,F,9,1,30,1")] {
        let profile = read(columns, rows);
        assert_eq!(forward(&profile), ["9 2 20 -"]);
        noted(profile.notes(), "warning: 1 row has the stage, instruction and frequency of an earlier one");
    }
}

#[test]
fn an_energy_of_0_is_no_measurement() {
    let profile = read("", "0,F,1400,1,300 0,F,1200,1.1,0");
    assert_eq!(forward(&profile), ["1400 1 300 -"]);
    noted(profile.notes(), r#"warning: 1 row has an energy of 0: "stage 0 forward at 1200 MHz" on line 3"#);
    let on_one_rank = read_ranks(",rank", "0,F,9,1,30,0 0,F,9,1,30,1 0,F,8,2,20,0 0,F,8,3,0,1");
    assert_eq!(forward(&on_one_rank), ["9 1 30 -"]);
}

#[test]
fn loading_adds_to_the_forward_pass() {
    let profile = read("", "0,load,1400,0.25,20 0,F,1400,1,300 0,F,1000,2,200 0,load,1000,0.5,30");
    assert_eq!(forward(&profile), ["1400 1.25 320 -", "1000 2.5 230 -"]);
    assert!(!has_warning(&profile));

    let sparse = read("", "0,load,1400,0.25,20 0,load,1100,0.3,0 0,load,1000,0.5,30 0,F,1100,1,300 0,F,1500,1,300");
    assert_eq!(forward(&sparse), ["1100 1.5 330 -", "1500 1.25 320 -"]);
    noted(sparse.notes(), "warning: 2 rows have no load row of the same frequency");

    let on_one_rank = read_ranks(",rank", "0,load,9,0.5,10,0 0,F,9,1,30,0 0,F,9,1.25,30,1");
    assert_eq!(forward(&on_one_rank), ["9 1.5 35 -"]);
}

#[test]
fn power_stands_in_for_energy() {
    let profile =
        PipelineProfile::read("stage,instruction,freq,time_ms,power_w\n0,fwd,9,500,300\n0,bwd,9,1,1").unwrap();
    assert_eq!(forward(&profile), ["9 0.5 150 -"]);
    assert_eq!(forward(&read(",power", "0,F,9,0.5,140,300")), ["9 0.5 140 -"]);
    assert_eq!(read("", "0,F,9,1,1").units(), &Units::default());
}

#[test]
fn gaps_and_unknown_words_are_refused() {
    let text = format!("{HEADER}\n0,forward,900,1,5\n0,backward,900,2,9\n1,forward,900,1,5\n1,backward,900,2,9");
    for (from, to, words) in [
        ("\n1,", "\n3,", "there are no rows for stage 1"),
        ("1,backward,900", "1,forward,800", "stage 1 has no backward rows"),
        ("1,backward", "1,backward_input", "stage 1 has no backward_weight rows"),
        ("2,9", "2,0", "stage 0 has no backward rows with an energy above 0"),
        ("1,backward", "1,recompute", r#"line 5: the instruction "recompute" is neither"#),
        ("1,forward", "0.5,forward", "line 4: the stage 0.5 is not"),
        (",energy", ",cost", "no column for energy or power"),
        (",energy", ",energy,vpp_rank\n0,forward,900,1,5,1", r#"the column "vpp_rank" splits a stage"#),
    ] {
        assert_says(PipelineProfile::read(&text.replace(from, to)).unwrap_err(), words);
    }
}
