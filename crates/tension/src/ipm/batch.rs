//! The Newton equations of single arcs, eight arcs at a time.
//!
//! An arc is a task or a link. The time `x` that it spans beyond its least is spent on its *pieces* `y_k`, each of
//! which saves at the rate `g_k`, and on a wait `s`. With `u_k` the unused rest of a piece and `q` the arc's flow,
//! the method follows, as μ falls to 0,
//!
//! ```text
//! x = Σ y_k + s        q = g_k + zl_k − zu_k        s·q = y_k·zl_k = u_k·zu_k = μ
//! ```
//!
//! Linearised, each piece and the wait is a resistor, and they are in series: `dq = weight · (excess − dx)`.
//! That is all that the network sees of an arc. A link has no pieces; a power law is one piece whose rate varies.

use crate::simd::Lanes;

/// The state of eight arcs with the same number of pieces.
#[derive(Clone, Default)]
pub(super) struct Batch {
    /// `x`
    pub(super) span: Lanes,
    /// `s`
    pub(super) wait: Lanes,
    /// `q`
    pub(super) flow: Lanes,
    pub(super) weight: Lanes,
    /// The weight before the last step, which the factors still have.
    pub(super) last_weight: Lanes,
    pub(super) excess: Lanes,
    /// `dq` of the predictor.
    pub(super) predicted: Lanes,
    /// `dx` of the corrector.
    pub(super) d_span: Lanes,
}

#[derive(Clone)]
pub(super) struct Piece {
    /// `y`
    used: Lanes,
    /// `u`
    unused: Lanes,
    /// `zl`
    lower: Lanes,
    /// `zu`
    upper: Lanes,
    /// `g`
    saving: Lanes,
}

/// What makes a piece a power law: at the duration `d = shortest + y` it saves `(reach / d)^exponent − linear`.
#[derive(Clone)]
pub(super) struct PowerTerm {
    pub(super) exponent: f64,
    pub(super) shortest: Lanes,
    pub(super) reach: Lanes,
    pub(super) linear: Lanes,
    /// A dual variable that stands for the first term. Treating it as one makes far steps much better.
    pub(super) rate: Lanes,
    /// How fast the saving falls with `y`.
    pub(super) curvature: Lanes,
}

/// A batch with all that belongs to it.
pub(super) struct Arcs<'a> {
    pub(super) batch: &'a mut Batch,
    pub(super) pieces: &'a mut [Piece],
    pub(super) term: Option<&'a mut PowerTerm>,
}

/// A step along the corrector, with one length for the times and one for the flows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) primal: f64,
    pub(super) dual: f64,
    pub(super) target: Target,
    /// No variable falls below this share of its value.
    pub(super) floor: f64,
}

/// What the corrector aims at.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    /// The new μ.
    pub(super) mu: f64,
    /// How much of the predictor's second-order error it makes up for.
    pub(super) second_order: f64,
}

impl Target {
    /// The product that a pair should have, given its `predicted` direction.
    #[inline(always)]
    fn product(self, predicted: Pair) -> Lanes {
        Lanes::splat(self.mu) - predicted.d_primal * predicted.d_dual * self.second_order
    }
}

/// What a direction would do to the complementary pairs, lane by lane.
#[derive(Clone, Copy, Default)]
pub(super) struct LaneRatioTest {
    /// The largest share of a primal variable, and of a dual one, that a whole step takes away.
    pub(super) shrink: [Lanes; 2],
    /// Σ Δprimal·dual, Σ primal·Δdual and Σ Δprimal·Δdual.
    pub(super) products: [Lanes; 3],
}

/// A variable and its multiplier, with a direction for both.
#[derive(Clone, Copy)]
struct Pair {
    primal: Lanes,
    dual: Lanes,
    d_primal: Lanes,
    d_dual: Lanes,
}

impl LaneRatioTest {
    #[inline(always)]
    fn add(&mut self, Pair { primal, dual, d_primal, d_dual }: Pair) {
        let (gain, inverse) = ([d_primal * dual, primal * d_dual], -(primal * dual).recip());
        self.shrink = [self.shrink[0].max(gain[0] * inverse), self.shrink[1].max(gain[1] * inverse)];
        self.products[0] += gain[0];
        self.products[1] += gain[1];
        self.products[2] += d_primal * d_dual;
    }
}

/// A piece, linearised.
struct LinearPiece {
    /// `1 / y` and `1 / u`
    inverse: [Lanes; 2],
    resistance: Lanes,
    /// `g − q`
    reduced_saving: Lanes,
}

impl LinearPiece {
    #[inline(always)]
    fn new(piece: &Piece, flow: Lanes, curvature: Lanes) -> Self {
        let both = (piece.used * piece.unused).recip();
        let inverse = [piece.unused * both, piece.used * both];
        let resistance = (curvature + piece.lower * inverse[0] + piece.upper * inverse[1]).recip();
        LinearPiece { inverse, resistance, reduced_saving: piece.saving - flow }
    }

    /// What the corrector adds to the multipliers: the product aimed at, over `y` and over `u`.
    #[inline(always)]
    fn shifts(&self, piece: &Piece, predicted: Lanes, target: Target) -> [Lanes; 2] {
        let [low, high] = self.pairs(piece, [Lanes::ZERO; 2], predicted);
        [target.product(low) * self.inverse[0], target.product(high) * self.inverse[1]]
    }

    /// `dy`
    #[inline(always)]
    fn growth(&self, shifts: [Lanes; 2], d_flow: Lanes) -> Lanes {
        self.resistance * (self.reduced_saving + shifts[0] - shifts[1] - d_flow)
    }

    #[inline(always)]
    fn pairs(&self, piece: &Piece, shifts: [Lanes; 2], d_flow: Lanes) -> [Pair; 2] {
        let growth = self.growth(shifts, d_flow);
        let d_lower = shifts[0] - piece.lower * (growth * self.inverse[0] + 1.0);
        let d_upper = shifts[1] + piece.upper * (growth * self.inverse[1] - 1.0);
        [
            Pair { primal: piece.used, dual: piece.lower, d_primal: growth, d_dual: d_lower },
            Pair { primal: piece.unused, dual: piece.upper, d_primal: -growth, d_dual: d_upper },
        ]
    }
}

impl Piece {
    /// A piece of this `length` with `used` of it used, and multipliers on the central path for `mu`.
    pub(super) fn centred(length: Lanes, used: Lanes, saving: Lanes, mu: Lanes) -> Self {
        let unused = length - used;
        Piece { used, unused, lower: mu / used, upper: mu / unused, saving }
    }

    pub(super) fn used(&self) -> Lanes {
        self.used
    }
}

impl PowerTerm {
    #[inline(always)]
    pub(super) fn rate_at(&self, duration: Lanes) -> Lanes {
        let ratio = self.reach / duration;
        if self.exponent == 3.0 {
            ratio * ratio * ratio
        } else {
            Lanes::from_fn(|lane| ratio.0[lane].powf(self.exponent))
        }
    }
}

impl Batch {
    #[inline(always)]
    fn wait_pair(&self, shift: Lanes, d_flow: Lanes) -> Pair {
        let d_primal = shift - self.wait * (d_flow / self.flow + 1.0);
        Pair { primal: self.wait, dual: self.flow, d_primal, d_dual: d_flow }
    }

    #[inline(always)]
    fn wait_shift(&self, target: Target) -> Lanes {
        target.product(self.wait_pair(Lanes::ZERO, self.predicted)) / self.flow
    }

    /// The flow after a whole step, if the span stayed as it is.
    #[inline(always)]
    pub(super) fn current(&self) -> Lanes {
        self.flow + self.weight * self.excess
    }

    #[inline(always)]
    fn d_flow(&self, d_span: Lanes) -> Lanes {
        self.weight * (self.excess - d_span)
    }
}

impl Arcs<'_> {
    #[inline(always)]
    fn curvature(&self) -> Lanes {
        if let Some(term) = &self.term { term.curvature } else { Lanes::ZERO }
    }

    /// Sets up the predictor, which aims at μ = 0. Returns the sum of the complementary products; the cost of
    /// a power law, or else what the unused pieces would save; and about what a wrong rate adds to the gap.
    #[inline(always)]
    pub(super) fn linearise(&mut self) -> [Lanes; 3] {
        let (flow, mut cost, mut rate_error) = (self.batch.flow, Lanes::ZERO, Lanes::ZERO);
        if let (Some(term), [piece]) = (&mut self.term, &mut *self.pieces) {
            let duration = term.shortest + piece.used;
            let rate = term.rate_at(duration);
            // The optimal rate is both the duration's and the flow's, so the variable should not lag far behind both.
            let wanted = flow + term.linear.max(Lanes::ZERO);
            term.rate = term.rate.max(rate.min(wanted) * 0.5).min(rate.max(wanted) * 2.0);
            // Newton's method is applied to the fourth root of rate · duration^exponent, which is nearly bilinear.
            let error = (rate / term.rate).sqrt().sqrt() - 1.0;
            piece.saving = term.rate * (error * 4.0 + 1.0) - term.linear;
            rate_error = duration * (rate - term.rate) * error;
            term.curvature = term.rate * term.exponent / duration;
            cost = duration * (rate / (term.exponent - 1.0) + term.linear);
        }
        let (curvature, batch) = (self.curvature(), &mut *self.batch);
        let (mut resistance, mut excess) = (batch.wait / flow, -batch.span);
        let (mut products, mut unsaved) = (batch.wait * flow, Lanes::ZERO);
        for piece in self.pieces.iter() {
            let linear = LinearPiece::new(piece, flow, curvature);
            resistance += linear.resistance;
            excess += piece.used + linear.resistance * linear.reduced_saving;
            products += piece.used * piece.lower + piece.unused * piece.upper;
            unsaved += piece.unused * piece.saving;
        }
        (batch.weight, batch.excess) = (resistance.recip(), excess);
        [products, if self.term.is_some() { cost } else { unsaved }, rate_error]
    }

    /// Takes the predictor's `stretch` of the spans.
    #[inline(always)]
    pub(super) fn predict(&mut self, d_span: Lanes, ratios: &mut LaneRatioTest) {
        let (curvature, batch) = (self.curvature(), &mut *self.batch);
        batch.predicted = batch.d_flow(d_span);
        ratios.add(batch.wait_pair(Lanes::ZERO, batch.predicted));
        for piece in self.pieces.iter() {
            let [low, high] =
                LinearPiece::new(piece, batch.flow, curvature).pairs(piece, [Lanes::ZERO; 2], batch.predicted);
            ratios.add(low);
            ratios.add(high);
        }
    }

    /// Sets up the corrector, which has the same weights as the predictor.
    #[inline(always)]
    pub(super) fn prepare_corrector(&mut self, target: Target) {
        let (curvature, batch) = (self.curvature(), &mut *self.batch);
        let mut excess = batch.excess + batch.wait_shift(target);
        for piece in self.pieces.iter() {
            let linear = LinearPiece::new(piece, batch.flow, curvature);
            let shifts = linear.shifts(piece, batch.predicted, target);
            excess += linear.resistance * (shifts[0] - shifts[1]);
        }
        batch.excess = excess;
    }

    /// Takes the corrector's `stretch` of the spans.
    #[inline(always)]
    pub(super) fn correct(&mut self, d_span: Lanes, target: Target, ratios: &mut LaneRatioTest) {
        let (curvature, batch) = (self.curvature(), &mut *self.batch);
        batch.d_span = d_span;
        let d_flow = batch.d_flow(d_span);
        ratios.add(batch.wait_pair(batch.wait_shift(target), d_flow));
        for piece in self.pieces.iter() {
            let linear = LinearPiece::new(piece, batch.flow, curvature);
            let [low, high] = linear.pairs(piece, linear.shifts(piece, batch.predicted, target), d_flow);
            ratios.add(low);
            ratios.add(high);
        }
    }

    /// Moves along the corrector.
    #[inline(always)]
    pub(super) fn advance(&mut self, step: Step) {
        let Step { target, floor, .. } = step;
        let (curvature, batch) = (self.curvature(), &mut *self.batch);
        let d_flow = batch.d_flow(batch.d_span);
        for piece in self.pieces.iter_mut() {
            let linear = LinearPiece::new(piece, batch.flow, curvature);
            let [low, high] = linear.pairs(piece, linear.shifts(piece, batch.predicted, target), d_flow);
            if let Some(term) = &mut self.term {
                let d_rate = piece.saving + term.linear - term.rate - curvature * low.d_primal;
                term.rate = (term.rate + d_rate * step.dual).max(term.rate * 0.1);
            }
            let growth = (low.d_primal * step.primal).max(piece.used * (floor - 1.0)).min(piece.unused * (1.0 - floor));
            (piece.used, piece.unused) = (piece.used + growth, piece.unused - growth);
            piece.lower = (piece.lower + low.d_dual * step.dual).max(piece.lower * floor);
            piece.upper = (piece.upper + high.d_dual * step.dual).max(piece.upper * floor);
        }
        let wait = batch.wait_pair(batch.wait_shift(target), d_flow);
        batch.last_weight = batch.weight;
        batch.span += batch.d_span * step.primal;
        batch.wait = (batch.wait + wait.d_primal * step.primal).max(batch.wait * floor);
        batch.flow = (batch.flow + d_flow * step.dual).max(batch.flow * floor);
    }
}
