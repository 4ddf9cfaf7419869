//! Eight numbers at a time, in a form that the compiler turns into vector instructions.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// How many numbers a [`Lanes`] holds.
pub(crate) const WIDTH: usize = 8;

/// Runs `kernel` with the widest vector instructions that this processor has.
///
/// Only code that is inlined into the closure gets them, so mark it and all that it calls `#[inline(always)]`.
/// Results do not depend on the instructions, as nothing is fused or reordered.
#[inline(always)]
pub(crate) fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

/// Whether the processor has 32 registers that each hold a [`Lanes`]. Others have room for a quarter as many.
#[inline]
pub(crate) fn has_wide_registers() -> bool {
    #[cfg(target_arch = "x86_64")]
    return pulp::x86::V4::is_available();
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Numbers on which every operation works lane by lane.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(crate) [f64; WIDTH]);

impl Lanes {
    pub(crate) const ZERO: Lanes = Lanes([0.0; WIDTH]);

    #[inline(always)]
    pub(crate) fn splat(value: f64) -> Self {
        Lanes([value; WIDTH])
    }

    #[inline(always)]
    pub(crate) fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut lanes = Lanes::ZERO;
        for lane in 0..WIDTH {
            lanes.0[lane] = value(lane);
        }
        lanes
    }

    /// 1 in the given lanes, and 0 in the others.
    #[inline(always)]
    pub(crate) fn mask(lanes: std::ops::Range<usize>) -> Self {
        const STEP: [f64; 2 * WIDTH] = [1., 1., 1., 1., 1., 1., 1., 1., 0., 0., 0., 0., 0., 0., 0., 0.];
        Lanes::load(&STEP, WIDTH - lanes.end) - Lanes::load(&STEP, WIDTH - lanes.start)
    }

    /// The numbers from `values[at]` on.
    #[inline(always)]
    pub(crate) fn load(values: &[f64], at: usize) -> Self {
        let values = &values[at..at + WIDTH];
        Lanes::from_fn(|lane| values[lane])
    }

    #[inline(always)]
    pub(crate) fn store(self, values: &mut [f64], at: usize) {
        values[at..at + WIDTH].copy_from_slice(&self.0);
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        Lanes::from_fn(|lane| if self.0[lane] > other.0[lane] { self.0[lane] } else { other.0[lane] })
    }

    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        Lanes::from_fn(|lane| if self.0[lane] < other.0[lane] { self.0[lane] } else { other.0[lane] })
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Lanes::from_fn(|lane| self.0[lane].abs())
    }

    #[inline(always)]
    pub(crate) fn sqrt(self) -> Self {
        Lanes::from_fn(|lane| self.0[lane].sqrt())
    }

    #[inline(always)]
    pub(crate) fn recip(self) -> Self {
        Lanes::splat(1.0) / self
    }

    /// Kept out of line, so that the vectoriser does not split up the loop that fills `self`.
    #[inline(never)]
    pub(crate) fn total(&self) -> f64 {
        self.sum()
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(never)]
    pub(crate) fn largest(&self) -> f64 {
        self.0.into_iter().fold(f64::NEG_INFINITY, f64::max)
    }
}

/// Numbers that begin on a cache line, so that no vector straddles two.
pub(crate) struct Aligned(Vec<f64>);

impl Aligned {
    pub(crate) fn zeros(len: usize) -> Self {
        Aligned(vec![0.0; len + WIDTH])
    }

    /// Makes room for at least `len` numbers. Those that it had are left in any state.
    pub(crate) fn grow(&mut self, len: usize) {
        self.0.resize(self.0.len().max(len + WIDTH), 0.0);
    }

    #[inline(always)]
    pub(crate) fn values(&mut self) -> &mut [f64] {
        let (skipped, len) = (self.0.as_ptr().align_offset(size_of::<Lanes>()) % WIDTH, self.0.len() - WIDTH);
        &mut self.0[skipped..][..len]
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Lanes;

            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                Lanes::from_fn(|lane| self.0[lane].$method(other.0[lane]))
            }
        }

        impl $operator<f64> for Lanes {
            type Output = Lanes;

            #[inline(always)]
            fn $method(self, other: f64) -> Lanes {
                self.$method(Lanes::splat(other))
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Lanes) {
        *self = *self + other;
    }
}

impl Neg for Lanes {
    type Output = Lanes;

    #[inline(always)]
    fn neg(self) -> Lanes {
        Lanes::from_fn(|lane| -self.0[lane])
    }
}
