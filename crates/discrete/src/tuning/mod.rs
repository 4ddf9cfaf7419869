//! Every constant that trades speed against quality, each with its reason. None affects feasibility or a proof.
//!
//! Amounts of *effort* are in the units of [`cost_model`]. To try another value, compare the energies and gaps of
//! `cargo xtask bench --model discrete` before and after.

pub(crate) mod cost_model;
pub(crate) mod switching;

/// How much effort a solve gets.
pub(crate) mod quota {
    /// The effort without a time limit for a thousand tasks: about a second on two cores.
    pub(crate) const DEFAULT_EFFORT: f64 = 1.5e9;
    /// A smaller instance gets the effort of this many tasks, which is what a proof tends to need.
    pub(crate) const LEAST_TASKS: usize = 300;
    /// The jobs in a round without a time limit, where the result must not depend on the number of threads.
    pub(crate) const DEFAULT_JOBS: usize = 4;
    /// The effort that one thread is sure to get through in a second.
    pub(crate) const EFFORT_PER_SECOND: f64 = 0.7e9;
    /// A longer time limit is planned for as this many seconds, which keeps sums of effort within 64 bits.
    pub(crate) const MOST_SECONDS: f64 = 1e6;
    /// The share of a time limit that the first relaxation may take. The rest is needed to round it.
    pub(crate) const RELAXATION_TIME: f64 = 0.6;
    /// The share of the asked gap at which a search ends, so that summing the energy anew cannot reopen it.
    pub(crate) const GAP_MARGIN: f64 = 0.99;
    /// A gap of this many times the one asked for is within reach of a proof.
    pub(crate) const NEAR_PROOF: f64 = 40.0;
}

/// Solving many deadlines.
pub(crate) mod sweep {
    /// The effort for each deadline for a thousand tasks, at which a hundred deadlines cost about one solve.
    pub(crate) const EFFORT: f64 = 14e6;
    /// That effort grows with this power of the size, as the relaxation's does.
    pub(crate) const SIZE_EXPONENT: f64 = 1.25;
    /// No deadline gets more than one part in this many of a whole solve's effort.
    pub(crate) const LEAST_DIVISOR: f64 = 8.0;
    /// The neighbouring deadlines that one job solves in a row. Longer runs share more, but leave threads idle.
    pub(crate) const RUN: usize = 4;
    /// One deadline in this many gets a second pass, which then takes about as long as the first.
    pub(crate) const SECOND_PASS_ONE_IN: usize = 8;
    /// The effort of the second pass against the first: enough for a few nodes of branch and bound.
    pub(crate) const SECOND_PASS_EFFORT: f64 = 22.0;
    /// The shares of the remaining time for the two passes. What is left writes the schedules.
    pub(crate) const PASS_TIME: [f64; 2] = [0.8, 0.95];
}

/// Shrinking the problem before the search.
pub(crate) mod presolve {
    use std::ops::RangeInclusive;

    /// Up to this many options in all are searched in full. More would fill the memory and slow each step.
    pub(crate) const MOST_OPTIONS: usize = 50_000;
    /// So are up to this many for each task, which covers the clocks of a GPU.
    pub(crate) const MOST_OPTIONS_PER_TASK: usize = 64;
    /// Of more, this many are kept on either side of the relaxed duration, near which fine steps lose little.
    pub(crate) const OPTIONS_AROUND: usize = 8;
    /// The levels of nesting that are folded. Each takes a pass over the graph, and workflows have few.
    pub(crate) const NESTING_LEVELS: usize = 12;
    /// Folding gets one part in this many of the effort, as the folded network has still to be searched.
    pub(crate) const FOLD_DIVISOR: u64 = 4;
    /// The most effort for folding, which also bounds the memory of its fronts.
    pub(crate) const MOST_FOLD_EFFORT: u64 = 800_000_000;
    /// The points of a folded front. Fewer lose too much, and more make the relaxation slow.
    pub(crate) const FRONT_SIZE: RangeInclusive<usize> = 24..=40_000;
    /// The merges that a series composition is planned to take: the options of a mean task, within these limits.
    pub(crate) const MERGES: RangeInclusive<usize> = 4..=64;
    /// Most fronts are small, so one may take this many times its share of the effort that is left.
    pub(crate) const FRONT_OVERDRAFT: usize = 4;
    /// Where fronts were thinned, the folded network gets this share. The rest looks for the plans that were lost.
    pub(crate) const THINNED_SHARE: f64 = 0.5;
    /// Closing the folded gap to less than this share of the thinning loss would hardly lift the bound.
    pub(crate) const THINNED_TOLERANCE: f64 = 0.1;
}

/// Sharing the effort among independent parts.
pub(crate) mod parts {
    /// Below this effort for each task, solving the relaxations again in further passes would take too much of it.
    pub(crate) const ROOM_FOR_PASSES: u64 = 100_000;
    /// A trial pass gets one part in this many of the effort, which is all that is lost on the parts that stay open.
    pub(crate) const TRIAL_DIVISOR: u64 = 8;
    /// It gets at most this effort for each task, so that a long run soon has good plans for all parts.
    pub(crate) const MOST_TRIAL_EFFORT: u64 = 2_000_000;
    /// The share of a tolerance that is handed down. The rest covers the rounding of sums.
    pub(crate) const TOLERANCE_SHARE: f64 = 0.95;
}

/// The relaxation and the costs-to-go.
pub(crate) mod bound {
    use std::ops::RangeInclusive;

    /// The gap to which a relaxation is solved where its bound counts: a tenth of the default gap of a solve.
    pub(crate) const EXACT_GAP: f64 = 1e-7;
    /// The least gap for the first relaxation, which is about all that floating point gives.
    pub(crate) const FINEST_GAP: f64 = 1e-9;
    /// The samples of an estimate on either side of a start. They grow with a beam's width, to cost a share of it.
    pub(crate) const SAMPLES_PER_SIDE: RangeInclusive<usize> = 8..=48;
    /// A sum of staircases keeps this many times the final steps, so that repeated thinning loses little.
    pub(crate) const SUM_STEPS: usize = 2;
    /// A staircase times a task's options has at most this many times the final steps, which bounds the merges.
    pub(crate) const PRODUCT_STEPS: usize = 16;
}

/// Beam search.
pub(crate) mod beam {
    /// The options of a task that a beam tries where it proves nothing. Those of higher reduced cost rarely win.
    pub(crate) const SHORTLIST: usize = 10;
    /// The most states that one beam may remember on its way, at 8 bytes each.
    pub(crate) const MOST_STATES: usize = 20_000_000;
    /// The most ready times in one layer, at 8 bytes each.
    pub(crate) const MOST_READY_TIMES: usize = 4_000_000;
    /// A layer is picked from this many times its width in candidates, as about half are dominated.
    pub(crate) const POOL: usize = 2;
    /// The least weight of lateness in the rank, and how much is added at random: graphs differ in what is best.
    pub(crate) const LATENESS_WEIGHT: (f64, f64) = (0.2, 0.8);
    /// The least weight of deviation in the rank, and the most by which it is multiplied at random.
    pub(crate) const DEVIATION_WEIGHT: (f64, f64) = (0.02, 16.0);
    /// Ready times that imply others are looked for this many times the open tasks ahead. Few are found further on.
    pub(crate) const LOOK_AHEAD: usize = 2;
    /// The effort between two looks at the timer, about 0.1 ms.
    pub(crate) const TIMER_INTERVAL: u64 = 100_000;
    /// The codes in a leaf of the dominance trie at which scanning them costs more than another level.
    pub(crate) const LEAF_SIZE: usize = 48;
    /// The rows from which the dominance filter judges a column's spread. It only needs the order of magnitude.
    pub(crate) const SPREAD_SAMPLES: usize = 64;
}

/// Large neighbourhood search.
pub(crate) mod lns {
    use std::ops::Range;

    /// The tasks in a region. In a smaller one too many parts touch the border; a larger one makes each move slower.
    pub(crate) const REGION_SIZE: Range<usize> = 400..1500;
    /// The (tasks, beam width) of the parts that are solved again: from many quick tries to a few thorough ones.
    pub(crate) const PARTS: [(usize, usize); 4] = [(35, 24), (65, 48), (130, 64), (80, 200)];
    /// The same for a part in which only the longer tasks change, so that a narrow beam reaches further.
    pub(crate) const COARSE_PART: (usize, usize) = (250, 32);
    /// The shares of the effort that a tree move, a part and a coarse part get even without gains, which may return.
    pub(crate) const TREE_SHARE: f64 = 0.05;
    pub(crate) const PART_SHARE: f64 = 0.15;
    pub(crate) const COARSE_SHARE: f64 = 0.03;
    /// The share of past gains that is forgotten in each round, as the moves that pay change with time.
    pub(crate) const FORGETTING: f64 = 0.1;
    /// The least gap of a part's relaxation, and the most by which it is multiplied at random.
    /// One that stops early proves less, but has smoother prices.
    pub(crate) const PART_GAP: (f64, f64) = (2e-3, 25.0);
    /// The steps of a part's cost-to-go for each state of its beam, at which both take about as long.
    pub(crate) const STEPS_PER_STATE: usize = 2;
    /// The least noise on an arc's length in mean durations, and the most by which it is multiplied at random.
    /// Little noise follows a few tight chains far, and much gives a round part.
    pub(crate) const ARC_NOISE: (f64, f64) = (0.1, 15.0);
    /// Where distance fades, the least share that an arc carries over, and how much is added at random.
    /// A part then creeps on through whatever is tight.
    pub(crate) const CARRY_OVER: (f64, f64) = (0.7, 0.2);
    /// The (tasks, points of a front, options on either side) of a small tree, which is cheap enough for every plan.
    pub(crate) const SMALL_TREE: (usize, usize, usize) = (40, 20, 2);
    /// The same for a large one, which fills long chains to the last bit.
    pub(crate) const LARGE_TREE: (usize, usize, usize) = (150, 60, 3);
    /// The noise on an arc's slack, in durations of its task, that varies a tree's choice among tight arcs.
    pub(crate) const TREE_NOISE: f64 = 0.03;
    /// A task with this many times a tree's size in arcs joins one tree a sweep, or the sweep takes quadratic time.
    pub(crate) const HUB_ARCS: usize = 4;
}

/// Branch and bound.
pub(crate) mod branch {
    /// A node's first beam is this wide, which costs about as much as its relaxation.
    pub(crate) const FIRST_WIDTH: usize = 32;
    /// Each later beam is this many times as wide, so that those that failed add only a third to its effort.
    pub(crate) const WIDTH_GROWTH: usize = 4;
    /// The widest beam. Beyond it, the dominance filter is slower than a split.
    pub(crate) const LAST_WIDTH: usize = 1 << 17;
    /// Up to this width a beam is cheap enough to run in both directions of time.
    pub(crate) const BOTH_WAYS_WIDTH: usize = 16 * FIRST_WIDTH;
    /// The steps of the cost-to-go for each state of a beam: a tight bound saves more states than it costs.
    pub(crate) const STEPS_PER_STATE: usize = 8;
    /// The most steps in the cost-to-go of a whole network, at 16 bytes each.
    pub(crate) const MOST_STEPS: usize = 8_000_000;
    /// The share of a node's gap by which a split has to lift its children's bounds to be worth doubling the nodes.
    pub(crate) const LIFT: f64 = 0.1;
    /// A split that lifts this much is taken without trying others.
    pub(crate) const CLEAR_LIFT: f64 = 3.0 * LIFT;
    /// Fixing options is repeated while it closes this share of the gap, as it is cheaper than a split.
    pub(crate) const FIXING_LIFT: f64 = 0.2 * LIFT;
    /// Beams that shrink the relaxation's gap by more than this factor ask as much more of a split.
    pub(crate) const STRONG_BEAMS: f64 = 4.0;
    /// The fewest splits that strong branching tries, as the first candidate is often poor.
    pub(crate) const LEAST_TRIALS: usize = 2;
    /// The gap of a trial's relaxation, which only has to rank splits.
    pub(crate) const TRIAL_GAP: f64 = 1e-6;
    /// The visits within which a tree settles the large tasks, whose splits are cheap and strong.
    pub(crate) const SETTLING_VISITS: usize = 30;
}

/// Bounds from tiles.
pub(crate) mod tiles {
    use std::ops::RangeInclusive;

    /// The chains in a tile after the pairs of the trial. Each size needs several times the effort of the one before.
    pub(crate) const SIZES: [usize; 5] = [4, 6, 9, 12, 16];
    /// The most tasks in a tile. Its maximum flow takes quadratic time, and cannot be interrupted.
    pub(crate) const MOST_TASKS: usize = 5000;
    /// The diagrams' effort for each task in the trial, which is about enough for pairs.
    pub(crate) const FIRST_EFFORT: u64 = 16_000;
    /// Each level has this many times the effort, so that the earlier ones add only half to it.
    pub(crate) const EFFORT_GROWTH: u64 = 3;
    /// The same tiles are worth another try with this many times the effort.
    pub(crate) const LEAST_EFFORT_GROWTH: u64 = 2;
    /// The first overlap against the relative gap, since the flow may give up more where the tiles can gain more.
    pub(crate) const OVERLAP_PER_GAP: f64 = 4.0;
    /// The overlap is tuned by this factor, as the bound is flat around its best value.
    pub(crate) const OVERLAP_FACTOR: f64 = 3.0;
    /// Tuning goes on while it adds this share to what the tiles gain. Less is the luck of a partition.
    pub(crate) const LEAST_GAIN: f64 = 0.05;
    /// The effort of annealing a partition for each task and arc, which is about that of a relaxation.
    pub(crate) const ANNEALING_EFFORT: u64 = 1000;
    /// More swaps than this for each chain find no better partition.
    pub(crate) const MOST_SWAPS_PER_CHAIN: u64 = 1000;
    /// The most by which a partition misjudges the ties of a chain on purpose, so that another one may do better.
    pub(crate) const BIAS: f64 = 0.4;
    /// The other partitions that are tried for one size, after which a better one is rare.
    pub(crate) const MOST_REPARTITIONS: u64 = 5;
    /// Annealing starts at this share of a typical tie, just below where groups melt.
    pub(crate) const FIRST_TEMPERATURE: f64 = 0.4;
    /// The gap of the relaxation that prices the tiles, far below what they gain.
    pub(crate) const PRICING_GAP: f64 = 1e-5;
    /// The units into which a tile's largest flow is divided. Each arc loses up to one, so a long tile needs many.
    pub(crate) const FLOW_UNITS: f64 = 1e7;
    /// Less than this share of a task's flow may not enter or leave there, as it would widen the states for nothing.
    pub(crate) const LEAST_ENTRY: f64 = 0.01;
    /// The shares of a group's tasks that are tried as a trim at either end.
    pub(crate) const TRIMS: [f64; 4] = [0.02, 0.06, 0.12, 0.24];
    /// A trimmed tile proves about this share of what its flow suggests, as its start is rounded and its end is loose.
    pub(crate) const TRIMMED_WORTH: f64 = 0.8;
    /// The intervals into which the offset of a start is divided. Fewer give away more than a tile gains.
    pub(crate) const INTERVALS: RangeInclusive<usize> = 4..=32;
    /// All offsets beyond this many mean durations share one interval, as they lose more than that gives away.
    pub(crate) const OFFSET_REACH: f64 = 2.0;
    /// The ends of the intervals grow with this power of their number.
    pub(crate) const OFFSET_EXPONENT: f64 = 1.5;
    /// The width of the first layer halves in this many steps for each start that is free, in which their tasks meet.
    pub(crate) const ENTRY_HALF_LIFE: usize = 3;
    /// The first half-life gets one part in this many of a diagram's effort, and so all of them about half.
    pub(crate) const ENTRY_DIVISOR: usize = 3;
    /// A diagram is given up at this many times its effort, where even its least widths are too dear.
    pub(crate) const OVERDRAFT: u64 = 2;
    /// Above this many rows, it pays to keep the states with a very early start from blunting the dominance filter.
    pub(crate) const ROBUST_ROWS: usize = 600;
    /// A cell is cut this far from its corner to its mean, as the states near the corner matter more.
    pub(crate) const CUT_AT: f64 = 0.7;
    /// The share of the flow that is spread evenly over a state's columns, as those without flow may come to matter.
    pub(crate) const EVEN_WEIGHT: f64 = 0.05;
    /// The most times in the candidates for one layer, at 8 bytes each.
    pub(crate) const MOST_TIMES: usize = 2_000_000;
}

/// How the driver shares its effort among constructing, improving and proving.
pub(crate) mod driver {
    /// The effort for each task in the first generation's beams, which is low so that a good plan comes early.
    pub(crate) const FIRST_BEAM_EFFORT: u64 = 40_000;
    /// The quota has room for a second generation if it is this many times the first one's beams.
    pub(crate) const ROOM_FOR_RESTART: u64 = 12;
    /// The most effort for all beams that run at once, which bounds their memory.
    pub(crate) const MOST_BEAM_EFFORT: u64 = 30_000_000_000;
    /// Where improving closes less than this share of a constructed plan's gap, wider beams are the better bet.
    pub(crate) const LITTLE_IMPROVEMENT: f64 = 0.1;
    /// They then get this many times the effort, so that earlier generations add only a third to it.
    pub(crate) const BEAM_GROWTH: u64 = 4;
    /// One in this many fruitless generations returns to the incumbent, which may not be exhausted.
    pub(crate) const RETURN_ONE_IN: u32 = 3;
    /// The most gap of a guiding relaxation, as a share of the open gap. One that stops early has smoother prices.
    pub(crate) const GUIDE_GAP: f64 = 0.3;
    /// Tasks shorter than this share of the mean would fill a beam with states that hardly differ.
    pub(crate) const TINY_TASK: f64 = 0.1;
    /// A constructed plan is polished once for each time that its beam had this much effort for each task.
    pub(crate) const EFFORT_PER_POLISH: u64 = 4_000;
    /// More sweeps of trees than this gain too little on one plan.
    pub(crate) const MOST_POLISHES: u64 = 10;
    /// The effort of a round of improvement for each task, at which cutting the regions is a small part of it.
    pub(crate) const ROUND_PER_TASK: u64 = 20_000;
    /// The least for each job, at which handing it to a thread is a small part of it.
    pub(crate) const ROUND_PER_JOB: u64 = 4_000_000;
    /// The fewest rounds in a quota, so that the choice of moves can adapt.
    pub(crate) const LEAST_ROUNDS: u64 = 12;
    /// A generation ends after this effort for each task without a gain, which tries every place several times.
    pub(crate) const PATIENCE: u64 = 200_000;
    /// Or after this share of its own effort, if that is more: a long run has rare gains.
    pub(crate) const PATIENCE_SHARE: f64 = 0.4;
    /// A plan that is behind the incumbent has to make up this share in a round, or it would never catch up.
    pub(crate) const CATCHING_UP: f64 = 0.03;
    /// A proof is tried first only if the quota holds this many relaxations.
    pub(crate) const RELAXATIONS_FOR_PROOF: u64 = 12;
    /// Branching gets turns only if it holds this many, as each node takes several.
    pub(crate) const RELAXATIONS_FOR_TREE: u64 = 40;
    /// Up to this many tasks it gets turns anyway, since a few nodes may be a proof.
    pub(crate) const ALWAYS_BRANCH: usize = 100;
    /// One beam of the tree gets a part in this many of the effort, so that a failed one wastes little.
    pub(crate) const PROOF_BEAM_DIVISOR: u64 = 8;
    /// Once the tree has closed this share of the gap, it is a better bet than wider beams.
    pub(crate) const MOSTLY_CLOSED: f64 = 0.8;
    /// The least share of the effort for the tree, which keeps the bound moving.
    pub(crate) const LEAST_PROVING: f64 = 0.05;
    /// The same while its first splits settle the large tasks for the beams.
    pub(crate) const SETTLING_PROVING: f64 = 0.3;
    /// Its share while plans still improve, if it has closed as much of the gap.
    pub(crate) const FIRST_PROVING: f64 = 0.1;
    /// What each fruitless generation adds to that, before and after the gap is mostly closed.
    pub(crate) const MORE_PROVING: [f64; 2] = [0.12, 0.3];
    /// Its highest share, as a better plan also shortens a proof.
    pub(crate) const MOST_PROVING: f64 = 0.8;
    /// The share of the effort for tiles, where they prove most. The plans hardly miss it.
    pub(crate) const TILE_SHARE: f64 = 0.2;
    /// They are tried after this effort for each task, when the gap is mostly in the bound and their trial is cheap.
    pub(crate) const EFFORT_BEFORE_TILES: u64 = 150_000;
    /// They are not tried on a smaller relative gap, which their rounded starts and merged states would give away.
    pub(crate) const LEAST_TILED_GAP: f64 = 0.003;
    /// They go on while they close this share of the gap that the tree leaves.
    pub(crate) const LEAST_TILED_LEAD: f64 = 0.05;
}
