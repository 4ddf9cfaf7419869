//! The phases of a search: limit the options, split the network, and search each part folded and then as it is.

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Feature};

use super::driver::Search;
use super::parts::search_parts;
use crate::anytime::tolerance;
use crate::presolve::{Folded, independent_parts};
use crate::problem::{Incumbent, Translation, cost_rounding};
use crate::quota::Quota;
use crate::tuning::bound::EXACT_GAP;
use crate::tuning::presolve::{
    FOLD_DIVISOR, MOST_FOLD_EFFORT, MOST_OPTIONS, MOST_OPTIONS_PER_TASK, THINNED_SHARE, THINNED_TOLERANCE,
};
use crate::tuning::quota::RELAXATION_TIME;

/// Improves on `best`, whose plan must be feasible.
pub(super) fn optimise(
    translation: &Translation,
    mut best: Incumbent,
    quota: Quota,
    timer: &Timer,
) -> Result<Incumbent, Error> {
    let instance = &translation.instance;
    let (idle, rounding) = (instance.idle_energy(), cost_rounding(instance));
    let has_all_options =
        translation.choice_count() <= MOST_OPTIONS.max(MOST_OPTIONS_PER_TASK * instance.tasks().len());
    let network = if has_all_options {
        translation.network()
    } else {
        let options = timer.share(RELAXATION_TIME).without_progress().with_gap(EXACT_GAP);
        let relaxed = slackwatt_vdd_lp::relax(&instance.without(&[Feature::Switching]), &options)?;
        best.raise_bound(relaxed.lower_bound - idle);
        translation.network_around(&relaxed.duration, &best.plan)
    };
    // Where options are left out, the network's bounds are none of the instance, so the relaxation's has to do.
    let known_bound = best.bound;
    let proven = |bound: f64| if has_all_options { bound.max(known_bound) } else { known_bound };
    let tolerance = |cost: f64| tolerance(cost + idle, rounding, timer.options);
    let report = |cost: f64, bound: f64| {
        let energy = cost + idle;
        timer.report(energy, (proven(bound) + idle).min(energy).max(0.0));
    };

    let processor = &translation.processors();
    let search = Search { network: &network, processor, quota, tolerance: &tolerance, report: &report, timer };
    let best = match independent_parts(&network, translation.forgiven()) {
        Some(parts) => search_parts(search, parts, best)?,
        None => fold_and_search(search, best)?.0,
    };
    Ok(Incumbent { bound: proven(best.bound), ..best })
}

/// Improves on `best` in the folded network, and then in the one given. Returns the effort too.
pub(super) fn fold_and_search(mut search: Search, mut best: Incumbent) -> Result<(Incumbent, u64), Error> {
    let (Search { network, quota, timer, .. }, mut spent) = (search, 0);
    if let Some(folded) = Folded::new(network, (quota.effort / FOLD_DIVISOR).min(MOST_FOLD_EFFORT), timer) {
        let share = if folded.loss > 0.0 { THINNED_SHARE } else { 1.0 };
        spent = search_folded(search, &folded, share, &mut best)?;
        search.quota = quota.share(1.0 - share);
    }
    let (best, effort) = search.run(best)?;
    Ok((best, spent + effort))
}

/// Spends a `share` of the `whole` search's effort and time on its folded network, and returns the effort.
fn search_folded(whole: Search, folded: &Folded, share: f64, best: &mut Incumbent) -> Result<u64, Error> {
    let (loss, least) = (folded.loss, best.cost());
    let options = whole.timer.share(share);
    let search = Search {
        network: &folded.network,
        processor: &whole.processors_of(&folded.first),
        quota: whole.quota.share(share),
        tolerance: &|cost| (whole.tolerance)(cost).max(THINNED_TOLERANCE * loss),
        report: &|cost, bound| (whole.report)(cost.min(least), bound - loss),
        timer: &Timer::start(&options),
    };
    let (found, spent) = search.run(Incumbent { plan: folded.network.fastest(), bound: best.bound })?;
    best.offer(&folded.unfold(&found.plan));
    best.raise_bound(found.bound - loss);
    Ok(spent)
}
