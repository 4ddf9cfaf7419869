//! The dense kernels of a front.
//!
//! A *panel* holds a front's own columns, each `stride` long, a multiple of the vector width. Only the entries below
//! the diagonal are weights; the rest are 0. Once eliminated, a column holds its weights / √pivot.

use crate::simd::{Lanes, WIDTH, has_wide_registers};

/// The columns of an update that are computed together, in registers.
pub(super) const TILE_COLUMNS: usize = 4;

/// Adds `source` to the beginning of `target`.
#[inline(always)]
pub(super) fn add(source: &[f64], target: &mut [f64]) {
    let (whole, rest) = source.as_chunks::<WIDTH>();
    let (target_whole, target_rest) = target[..source.len()].as_chunks_mut::<WIDTH>();
    for (target, source) in target_whole.iter_mut().zip(whole) {
        *target = (Lanes(*target) + Lanes(*source)).0;
    }
    for (target, source) in target_rest.iter_mut().zip(rest) {
        *target += source;
    }
}

/// Adds to rows `first..` of `target` the columns of `panel`, each times its factor.
#[inline(always)]
fn add_columns(panel: &[f64], factor: impl Fn(usize, &[f64]) -> f64, first: usize, target: &mut [f64]) {
    let (stride, mut row) = (target.len(), first);
    while row + 4 * WIDTH <= stride {
        add_rows::<4>(panel, &factor, row, target);
        row += 4 * WIDTH;
    }
    match (stride - row) / WIDTH {
        3 => add_rows::<3>(panel, &factor, row, target),
        2 => add_rows::<2>(panel, &factor, row, target),
        1 => add_rows::<1>(panel, &factor, row, target),
        _ => {}
    }
}

#[inline(always)]
fn add_rows<const N: usize>(panel: &[f64], factor: impl Fn(usize, &[f64]) -> f64, row: usize, target: &mut [f64]) {
    let mut sums = [Lanes::ZERO; N];
    for (i, sum) in sums.iter_mut().enumerate() {
        *sum = Lanes::load(target, row + i * WIDTH);
    }
    let (mut rest, mut index) = (panel, 0);
    while let Some((column, later)) = rest.split_at_checked(target.len()) {
        let (factor, rows) = (factor(index, column), &column[row..row + N * WIDTH]);
        for (i, sum) in sums.iter_mut().enumerate() {
            *sum += Lanes::load(rows, i * WIDTH) * factor;
        }
        (rest, index) = (later, index + 1);
    }
    for (i, sum) in sums.into_iter().enumerate() {
        sum.store(target, row + i * WIDTH);
    }
}

/// Eliminates the columns of `panel` in turn, and writes 1 / √pivot of each to `scales`.
#[inline(always)]
pub(super) fn eliminate(panel: &mut [f64], stride: usize, scales: &mut [f64]) {
    let width = scales.len();
    for (k, scale) in scales.iter_mut().enumerate() {
        let (done, rest) = panel.split_at_mut(k * stride);
        // A whole tile of columns takes what came before it at once.
        let tile = k - k % TILE_COLUMNS;
        let taken = if tile + TILE_COLUMNS <= width { tile } else { 0 };
        let first = k - k % WIDTH;
        if k == taken && k > 0 {
            multiply::<true>(done, stride, first, k, rest, stride);
        }
        let column = &mut rest[..stride];
        add_columns(&done[taken * stride..], |_, earlier| earlier[k], first, column);
        (Lanes::load(column, first) * Lanes::mask(k % WIDTH + 1..WIDTH)).store(column, first);
        let mut pivot = Lanes::ZERO;
        for lanes in column[first..].as_chunks::<WIDTH>().0 {
            pivot += Lanes(*lanes);
        }
        *scale = pivot.sum().sqrt().recip();
        // Given whole vectors, the vectoriser would gather and scatter across them.
        let factor = *scale;
        column[first..].iter_mut().for_each(|weight| *weight *= factor);
    }
}

/// Writes the weights that the `width` eliminated columns of a panel add among its `later` nodes to `update`.
///
/// This is the lower half of a symmetric rank-k product. So that `update` is aligned like the panel, it begins before
/// the later nodes: its rows at a multiple of the vector width, and its columns at one of [`TILE_COLUMNS`].
#[inline(always)]
pub(super) fn update(panel: &[f64], stride: usize, width: usize, update: &mut [f64]) {
    let height = stride - width / WIDTH * WIDTH;
    for (group, target) in update.chunks_exact_mut(TILE_COLUMNS * height).enumerate() {
        let column = (width / TILE_COLUMNS + group) * TILE_COLUMNS;
        multiply::<false>(panel, stride, column / WIDTH * WIDTH, column, target, height);
    }
}

/// Writes, or else adds, the products of the panel's rows from `row` on with a tile of its rows from `column` on.
/// Each column of `target` has the last `height` of the panel's rows.
#[inline(always)]
fn multiply<const ADD: bool>(
    panel: &[f64],
    stride: usize,
    mut row: usize,
    column: usize,
    target: &mut [f64],
    height: usize,
) {
    // The sums of a tile must stay in registers. Its shape does not change the order of any sum.
    let is_wide = has_wide_registers();
    while row < stride {
        let target = &mut target[row + height - stride..];
        row += match if is_wide { (stride - row) / WIDTH } else { 1 } {
            1 => multiply_tile::<1, ADD>(panel, stride, row, column, target, height),
            2 | 4 => multiply_tile::<2, ADD>(panel, stride, row, column, target, height),
            _ => multiply_tile::<3, ADD>(panel, stride, row, column, target, height),
        };
    }
}

/// Does what [`multiply`] does for `N` vectors of rows. Returns how many rows that was.
#[inline(always)]
fn multiply_tile<const N: usize, const ADD: bool>(
    panel: &[f64],
    stride: usize,
    row: usize,
    column: usize,
    target: &mut [f64],
    height: usize,
) -> usize {
    let mut sums = [[Lanes::ZERO; N]; TILE_COLUMNS];
    let mut rest = panel;
    while let Some((source, later)) = rest.split_at_checked(stride) {
        let (rows, factors) = (&source[row..][..N * WIDTH], &source[column..][..TILE_COLUMNS]);
        for (sums, &factor) in sums.iter_mut().zip(factors) {
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum += Lanes::load(rows, i * WIDTH) * factor;
            }
        }
        rest = later;
    }
    for (column, sums) in sums.iter().enumerate() {
        for (i, sum) in sums.iter().enumerate() {
            let at = column * height + i * WIDTH;
            let value = if ADD { *sum + Lanes::load(target, at) } else { *sum };
            value.store(target, at);
        }
    }
    N * WIDTH
}

/// Forward substitution on the entries of a vector at the front's nodes.
#[inline(always)]
pub(super) fn forward(panel: &[f64], scales: &[f64], vector: &mut [f64]) {
    let stride = vector.len();
    for (group, scales) in scales.chunks(WIDTH).enumerate() {
        let first = group * WIDTH;
        let columns = &panel[first * stride..][..scales.len() * stride];
        let (mut own, mut solved) = (Lanes::load(vector, first), Lanes::ZERO);
        for (k, scale) in scales.iter().enumerate() {
            solved.0[k] = own.0[k] * scale;
            own += Lanes::load(columns, k * stride + first) * solved.0[k];
        }
        (solved + own * Lanes::mask(scales.len()..WIDTH)).store(vector, first);
        add_columns(columns, |k, _| solved.0[k % WIDTH], first + WIDTH, vector);
    }
}

/// Backward substitution on the entries of a vector at the front's nodes.
#[inline(always)]
pub(super) fn backward(panel: &[f64], scales: &[f64], vector: &mut [f64]) {
    let stride = vector.len();
    for (group, scales) in scales.chunks(WIDTH).enumerate().rev() {
        let first = group * WIDTH;
        let (own, below) = vector[first..].split_at_mut(WIDTH);
        let column = |k: usize| &panel[(first + k) * stride + first..][..stride - first];
        // The sums over the rows below do not wait for each other. They go down through memory, as the fronts do.
        let mut sums = [Lanes::ZERO; WIDTH];
        for (k, sum) in sums.iter_mut().enumerate().take(scales.len()).rev() {
            for (a, b) in column(k)[WIDTH..].as_chunks().0.iter().zip(below.as_chunks().0).rev() {
                *sum += Lanes(*a) * Lanes(*b);
            }
        }
        // Seeing the sums across lanes, the vectoriser would split the loop above into pairs.
        let sums = std::hint::black_box(&sums);
        for (k, scale) in scales.iter().enumerate().rev() {
            let column = &column(k)[..WIDTH];
            own[k] = scale * (k + 1..WIDTH).rev().fold(own[k] + sums[k].sum(), |sum, i| sum + column[i] * own[i]);
        }
    }
}
