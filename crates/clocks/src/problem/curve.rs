//! A clock's speed over time.
//!
//! Its integral is the clock's *position*: the work that a core would have done which had run from time 0. A task of
//! work `w` that starts at position `x` ends at position `x + w`, whatever the speeds are in between.

/// A stretch of constant speed, which lasts until the next begins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub start: f64,
    /// 0 during a switch.
    pub speed: f64,
    /// The clock's position at `start`.
    pub position: f64,
}

/// A speed for each time from 0 on. The last piece never ends, and is no switch.
#[derive(Clone, Debug)]
pub(crate) struct SpeedCurve {
    pieces: Vec<Piece>,
}

impl SpeedCurve {
    pub(crate) fn constant(speed: f64) -> Self {
        SpeedCurve { pieces: vec![Piece { start: 0.0, speed, position: 0.0 }] }
    }

    /// Sets the speed from `start` on. A start that is not after the last one counts as the same.
    pub(crate) fn set(&mut self, start: f64, speed: f64) {
        let last = self.pieces.last_mut().expect("a curve has a piece");
        if start <= last.start {
            last.speed = speed;
        } else if speed != last.speed {
            let position = last.position + last.speed * (start - last.start);
            self.pieces.push(Piece { start, speed, position });
        }
    }

    pub(crate) fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// When the piece at `index` ends.
    pub(crate) fn end_of(&self, index: usize) -> f64 {
        self.pieces.get(index + 1).map_or(f64::INFINITY, |next| next.start)
    }

    /// The index of the piece that holds `time`.
    #[inline]
    pub(crate) fn piece_at(&self, time: f64) -> usize {
        self.pieces[1..].partition_point(|piece| piece.start <= time)
    }

    /// The index of the first piece in which the clock reaches `position`.
    #[inline]
    pub(crate) fn piece_reaching(&self, position: f64) -> usize {
        self.pieces[1..].partition_point(|piece| piece.position < position)
    }

    #[inline]
    pub(crate) fn position(&self, time: f64) -> f64 {
        let piece = self.pieces[self.piece_at(time)];
        piece.position + piece.speed * (time - piece.start)
    }

    /// When the clock first reaches `position`.
    #[inline]
    pub(crate) fn time(&self, position: f64) -> f64 {
        let piece = self.pieces[self.piece_reaching(position)];
        piece.start + (position - piece.position) / piece.speed
    }

    /// The curve with `change(piece)` as the speed of each piece.
    pub(crate) fn map(&self, mut change: impl FnMut(&Piece) -> f64) -> Self {
        let mut changed = SpeedCurve::constant(self.pieces[0].speed);
        self.pieces.iter().for_each(|piece| changed.set(piece.start, change(piece)));
        changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_position_stands_still_during_a_switch() {
        let mut curve = SpeedCurve::constant(1.0);
        [(0.0, 2.0), (1.0, 0.0), (1.5, 4.0), (2.0, 4.0)].into_iter().for_each(|(start, speed)| curve.set(start, speed));
        assert_eq!(curve.pieces().len(), 3);
        assert_eq!([0.5, 1.25, 2.5].map(|time| curve.position(time)), [1.0, 2.0, 6.0]);
        assert_eq!([1.0, 2.0, 6.0].map(|position| curve.time(position)), [0.5, 1.0, 2.5]);
    }
}
