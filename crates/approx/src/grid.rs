//! The scheme with parameter K: Vdd-hopping on a geometric grid of speeds, rounded up.

use slackwatt_model::{Error, Instance, MAX_MODES, Model, Options, Schedule, Speeds};

use crate::rounding::{Relaxed, is_measured, recast, round_up, unsupported};

/// The K that [`solve`] uses.
pub const DEFAULT_K: u32 = 10;

/// The most speeds that the grids of all tasks may have together, which bounds the engine's memory.
const MAX_GRID_POINTS: f64 = 5e7;

/// [`solve_with`] at [`DEFAULT_K`].
pub fn solve(instance: &Instance, options: &Options) -> Result<Schedule, Error> {
    solve_with(instance, DEFAULT_K, options)
}

/// Theorem 7 and the second part of Proposition 3: a schedule within `((1 + δ/s_min)·(1 + 1/K))^(α−1)` of the optimum.
///
/// `δ` is the step of the incremental model, or the widest gap between two discrete modes, `s_min` the lowest mode and
/// `α` the exponent. The scheme solves Vdd-hopping on the speeds `s_min·(1 + 1/K)^i` and the top mode, and rounds each
/// task's mean speed up to a mode. Measured modes and profiles give no power for other speeds, so they serve as their
/// own grid.
///
/// It refuses K = 0, and a K for which one grid has more than [`MAX_MODES`] speeds, or all tasks' together over 5·10⁷.
pub fn solve_with(instance: &Instance, k: u32, options: &Options) -> Result<Schedule, Error> {
    if k == 0 {
        return Err(unsupported("K is 0, but must be at least 1"));
    }
    let growth = 1.0 + 1.0 / f64::from(k);
    round_up(instance, options, growth, |options| {
        // A processor without tasks may have a grid too.
        let grids = instance.tasks().len().max(instance.processor_count());
        let limit = (MAX_GRID_POINTS / grids as f64).min(MAX_MODES as f64).floor();
        let hopping = recast(instance, Model::Vdd, |speeds| grid(speeds, k, limit))?;
        let solution = slackwatt_vdd_lp::relax(&hopping, options)?;
        Ok(Relaxed { durations: solution.duration, stats: solution.stats })
    })
}

/// The geometric grid from the lowest mode up, and the top mode, without which a tight deadline could not be met.
fn grid(speeds: &Speeds, k: u32, limit: f64) -> Result<Speeds, Error> {
    let Some((lowest, top)) = speeds.bounds().filter(|_| !is_measured(speeds)) else {
        return Ok(speeds.clone());
    };
    let log_growth = f64::from(k).recip().ln_1p();
    // A grid speed that only rounding sets apart from the top mode would repeat it.
    let below_top = ((top.ln() - lowest.ln() - 1e-8) / log_growth).ceil().max(0.0);
    if below_top + 1.0 > limit {
        let size = below_top + 1.0;
        return Err(unsupported(format!(
            "K = {k} needs {size} speeds, but the limit here is {limit}; use a smaller K"
        )));
    }
    Ok(Speeds::modes((0..below_top as u32).map(|i| lowest * (f64::from(i) * log_growth).exp()).chain([top])))
}

#[cfg(test)]
mod tests {
    use slackwatt_model::Mode;

    use super::*;
    use crate::chain;

    fn speeds(schedule: &Schedule) -> Vec<f64> {
        schedule.tasks.iter().flat_map(|run| &run.segments).filter_map(|segment| segment.speed).collect()
    }

    #[test]
    fn the_grid_ends_at_the_top_mode_not_at_the_limit_of_the_steps() {
        let grid = grid(&Speeds::Steps { min: 1.0, max: 5.5, step: 2.0 }, 1, 10.0).unwrap().to_modes();
        assert_eq!(Vec::from_iter(grid.iter().map(|mode| mode.speed as f32)), [1.0, 2.0, 4.0, 5.0]);
    }

    #[test]
    fn no_slack_is_feasible_and_the_ratio_follows_the_widest_gap_and_the_exponent() {
        let mut draft = chain(Model::Discrete, Speeds::modes([6.0, 2.0, 5.0]), &[3.0, 0.0, 9.0], 2.0);
        draft.power.exponent = 2.0;
        let schedule = solve_with(&draft.build().unwrap(), 1, &Options::default()).unwrap();
        assert_eq!((speeds(&schedule), schedule.guaranteed_ratio), (vec![6.0, 6.0], Some(2.5 * 2.0)));
    }

    #[test]
    fn only_a_pure_power_law_has_a_ratio() {
        let measured = Speeds::Modes(vec![Mode::measured(1.0, 1.0), Mode::measured(2.0, 5.0)]);
        let mut with_idle = chain(Model::Discrete, Speeds::modes([1.0, 2.0]), &[3.0], 2.0);
        with_idle.power.idle = 0.5;
        for draft in [chain(Model::Discrete, measured, &[3.0], 2.0), with_idle] {
            let schedule = solve(&draft.build().unwrap(), &Options::default()).unwrap();
            assert_eq!((speeds(&schedule), schedule.guaranteed_ratio), (vec![2.0], None));
        }
    }

    #[test]
    fn an_absurd_k_or_another_model_is_refused() {
        for (model, k) in [(Model::Discrete, 0), (Model::Discrete, u32::MAX), (Model::Vdd, 1)] {
            let instance = chain(model, Speeds::modes([1.0, 2.0]), &[1.0], 1.0).build().unwrap();
            assert!(matches!(solve_with(&instance, k, &Options::default()), Err(Error::Unsupported { .. })));
        }
    }
}
