//! The constants of the search with switches, and the effort that its own steps are counted as.
//!
//! To try another value, compare the energies and gaps of `cargo xtask bench --size 1k --switch time,lag`.

/// A deadline of a sweep gets this many times the effort that it would without switches, which is enough for the main
/// steps of the ascent and for a first generation.
pub(crate) const SWEEP_FACTOR: f64 = 10.0;

/// How many modes are searched.
pub(crate) mod menus {
    use std::ops::RangeInclusive;

    /// The modes of a task that are searched in full: at least the clocks of a GPU, and more on a small graph.
    pub(crate) const MENU_SIZE: RangeInclusive<usize> = 64..=1024;
    /// Within those limits, the most pairs of modes of neighbouring tasks, at which a Viterbi pass takes about 20 ms.
    pub(crate) const MOST_PAIRS: usize = 20_000_000;
    /// The most modes of all tasks together, at about 100 bytes each.
    pub(crate) const MOST_MODES: usize = 4_000_000;
    /// A menu keeps this many modes even so, as fewer would lose more than the search can gain.
    pub(crate) const LEAST_MODES: usize = 16;
}

/// The search for a flow that prices the lag.
pub(crate) mod ascent {
    /// The steps that bring most of the gain, which may take one part in `MAIN_DIVISOR` of the effort.
    pub(crate) const MAIN_STEPS: usize = 30;
    pub(crate) const MAIN_DIVISOR: u64 = 3;
    /// Later steps are made only within one part in this many.
    pub(crate) const LATER_DIVISOR: u64 = 12;
    /// By this step the bound has stopped moving.
    pub(crate) const MOST_STEPS: usize = 150;
    /// The first steps overshoot, so this many may fail to raise the bound.
    pub(crate) const PATIENCE: usize = 10;
    /// Step `k` goes `1 / (1 + k × STEP_DECAY)` of the way: far at first, and ever less, so that the swings die down.
    pub(crate) const STEP_DECAY: f64 = 0.2;
    /// Step `k` has the share `RECENCY / (RECENCY + k)` in the mean, which so forgets the first swings.
    pub(crate) const RECENCY: f64 = 3.0;
    /// The factor on the price of time where a task runs faster than its shifted modes. It bounds a flow's growth.
    pub(crate) const RUSH_PRICE: f64 = 1.5;
    /// The gap of each step's relaxation. One that stops early has smoother prices.
    pub(crate) const GAP: f64 = 2e-3;
}

/// Beams and their costs-to-go.
pub(crate) mod beam {
    use std::ops::RangeInclusive;

    /// The modes of a task that a beam tries where it proves nothing. Its tables grow with their square.
    pub(crate) const SHORTLIST: usize = 7;
    /// The samples of an estimate on either side of a start. They grow with a beam's width, to cost a share of it.
    pub(crate) const SAMPLES_PER_SIDE: RangeInclusive<usize> = 6..=48;
    /// Overrunning a window is fined at this many times the highest price of time, so that it never pays.
    pub(crate) const LATENESS_FINE: f64 = 3.0;
    /// Any overrun also costs this share of a mean task, which is about what its repair does.
    pub(crate) const LATENESS_JUMP: f64 = 0.5;
    /// The share of a wait that an estimate prices. The rest is taken to fall within a wait for other tasks.
    pub(crate) const WAIT_SHARE: f64 = 0.5;
    /// The weight of the past in an entry's price. An estimate ranks best by what the entry will really have cost.
    pub(crate) const ESTIMATE_PAST_WEIGHT: f64 = 1.0;
    /// A bound is tightest where the past and the future count alike.
    pub(crate) const BOUND_PAST_WEIGHT: f64 = 0.5;
    /// The most by which a whole plan's weight of deviation is raised at random, as long runs at one setting drift far.
    pub(crate) const DEVIATION_FACTOR: f64 = 8.0;
    /// The tasks between two looks at the timer in a pass over all pairs of modes.
    pub(crate) const TIMER_INTERVAL: usize = 64;
}

/// Large neighbourhood search.
pub(crate) mod lns {
    /// A beam of this width over a part of about this size.
    #[derive(Clone, Copy)]
    pub(crate) struct Move {
        pub size: usize,
        pub width: usize,
        pub shape: Shape,
        pub goal: Goal,
    }

    #[derive(Clone, Copy)]
    pub(crate) enum Shape {
        /// Along the tightest arcs.
        Grown,
        /// Along one processor, so that a long run can change its setting.
        Stretch,
    }

    #[derive(Clone, Copy)]
    pub(crate) enum Goal {
        /// Ranks by the estimate, which is cheap.
        Explore,
        /// Prunes by the lower bound, which sees exactly what fits.
        Beat,
    }

    /// From many quick tries to a few thorough ones.
    pub(crate) const MOVES: [Move; 12] = [
        Move { size: 8, width: 8, shape: Shape::Grown, goal: Goal::Explore },
        Move { size: 8, width: 8, shape: Shape::Grown, goal: Goal::Beat },
        Move { size: 25, width: 24, shape: Shape::Grown, goal: Goal::Explore },
        Move { size: 25, width: 24, shape: Shape::Grown, goal: Goal::Beat },
        Move { size: 60, width: 48, shape: Shape::Grown, goal: Goal::Explore },
        Move { size: 60, width: 48, shape: Shape::Grown, goal: Goal::Beat },
        Move { size: 60, width: 200, shape: Shape::Grown, goal: Goal::Beat },
        Move { size: 130, width: 16, shape: Shape::Grown, goal: Goal::Explore },
        Move { size: 130, width: 64, shape: Shape::Grown, goal: Goal::Explore },
        Move { size: 8, width: 8, shape: Shape::Stretch, goal: Goal::Beat },
        Move { size: 30, width: 32, shape: Shape::Stretch, goal: Goal::Explore },
        Move { size: 30, width: 32, shape: Shape::Stretch, goal: Goal::Beat },
    ];
    /// Of many modes, a task in a part gets so many faster and slower ones, which with its neighbours' fill a shortlist.
    pub(crate) const REACH: usize = 2;
    /// Or it gets so many by their reduced cost, which with the present one do the same.
    pub(crate) const DRAWN_MODES: usize = super::beam::SHORTLIST - 1;
}

/// How the driver shares its effort among constructing, improving and proving.
pub(crate) mod driver {
    use std::ops::RangeInclusive;

    /// The effort for each task in the first generations' beams, which is low so that a good plan comes early.
    pub(crate) const FIRST_BEAM_EFFORT: u64 = 40_000;
    /// Later ones get one part in this many of the effort so far, so that a long run has both many and wide beams.
    pub(crate) const GROWTH_DIVISOR: u64 = 16;
    /// No beams get more than one part in this many of the effort that is left, as their plan is still to be improved.
    pub(crate) const BEAM_DIVISOR: u64 = 3;
    /// A plan is improved with at least this many times the effort of its beams.
    pub(crate) const IMPROVING: f64 = 1.5;
    /// And then for as long as a round closes this share of its gap, which is more than a new generation tends to.
    pub(crate) const FAST_GAIN: f64 = 0.005;
    /// The plans that a crossover takes besides the best. With more, its beam is hardly wider than a fresh one's.
    pub(crate) const PARENTS: usize = 4;
    /// The share of the effort for proving: the least keeps the bound moving, and the most leaves room for better plans.
    pub(crate) const PROVING: RangeInclusive<f64> = 0.05..=0.7;
    /// The first proof starts once its share holds one part in this many of its planned effort, which is an upper limit.
    pub(crate) const FIRST_PROOF_DIVISOR: u64 = 4;
    /// Staircases of fewer steps prove no more than the Lagrangian bound.
    pub(crate) const LEAST_STEPS: usize = 32;
}

/// What [`cost_model`](super::cost_model) lacks. A *pair* is an entry and a mode of one task.
pub(crate) mod cost_model {
    use crate::tuning::cost_model::{estimate, expansion};

    /// One pass of Viterbi's algorithm.
    pub(crate) fn viterbi(pairs: usize) -> u64 {
        pairs as u64
    }

    /// With settings, a term reads three tables in place of one.
    pub(crate) fn expansion_with_settings(states: usize, modes: usize, successors: usize) -> u64 {
        3 * expansion(states, modes, successors)
    }

    /// Pricing the entries and sampling the cost-to-go. Under a lag each pair has a duration of its own.
    pub(crate) fn estimate_with_settings(size: usize, pairs: usize, has_lag: bool, samples_per_side: usize) -> u64 {
        let per_sample = if has_lag { 12 } else { 4 };
        2 * viterbi(pairs) + estimate(size, samples_per_side) + (pairs * samples_per_side * per_sample) as u64
    }

    /// What staircases of this many steps are expected to take.
    pub(crate) fn staircases(pairs: usize, steps: usize) -> u64 {
        12 * pairs as u64 * steps as u64
    }
}
