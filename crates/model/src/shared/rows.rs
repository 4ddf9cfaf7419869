//! Compressed sparse rows, which hold a graph's adjacency lists among other things.

use std::ops::{Index, IndexMut, Range};

/// Lists of varying length, stored end to end. `rows[r]` is the slice of row `r`.
#[derive(Clone, Debug, PartialEq)]
pub struct Rows<T> {
    /// Where each row begins, and where the last one ends.
    first: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Rows { first: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Default> Rows<T> {
    /// `count` rows that hold the `entries`, given as (row, item), each row in their order. It is a counting sort.
    pub fn grouped(count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut first = vec![0u32; count + 1];
        entries.clone().for_each(|(row, _)| first[row + 1] += 1);
        for row in 0..count {
            first[row + 1] += first[row];
        }
        let mut free = first.clone();
        let mut items = vec![T::default(); first[count] as usize];
        entries.for_each(|(row, item)| {
            items[free[row] as usize] = item;
            free[row] += 1;
        });
        Rows { first, items }
    }

    /// Shortens the rows in place. `keep` gets the items kept so far in all rows, the position among them at which
    /// the present row begins, and an item of that row.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut [T], usize, T) -> bool) {
        let mut kept = 0;
        for row in 0..self.len() {
            let (range, row_start) = (self.range(row), kept);
            self.first[row] = row_start as u32;
            for position in range {
                let item = self.items[position];
                if keep(&mut self.items[..kept], row_start, item) {
                    self.items[kept] = item;
                    kept += 1;
                }
            }
        }
        let rows = self.len();
        self.first[rows] = kept as u32;
        self.items.truncate(kept);
    }
}

impl<T> Rows<T> {
    /// No rows yet, but room for so many with so many items in all.
    pub fn with_capacity(rows: usize, items: usize) -> Self {
        let mut first = Vec::with_capacity(rows + 1);
        first.push(0);
        Rows { first, items: Vec::with_capacity(items) }
    }

    /// Appends a row.
    #[inline]
    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.first.push(u32::try_from(self.items.len()).expect("rows hold fewer than 2³² items"));
    }

    /// Removes all rows, and keeps their memory.
    pub fn clear(&mut self) {
        self.first.truncate(1);
        self.items.clear();
    }

    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.first.len() - 1
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The positions of a row's items among all [`items`](Self::items).
    #[inline]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.first[row] as usize..self.first[row + 1] as usize
    }

    /// The items of all rows, end to end.
    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The same, to be changed.
    #[inline]
    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.range(row)]
    }
}

impl<T> IndexMut<usize> for Rows<T> {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        let range = self.range(row);
        &mut self.items[range]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grouping_keeps_the_order_within_a_row() {
        let mut rows = Rows::grouped(3, [(2, 'a'), (0, 'b'), (2, 'c'), (2, 'a'), (0, 'a')].into_iter());
        assert_eq!([&rows[0], &rows[1], &rows[2]], [&['b', 'a'][..], &[], &['a', 'c', 'a']]);
        rows.retain(|kept, row_start, item| !kept[row_start..].contains(&item));
        assert_eq!([&rows[0], &rows[1], &rows[2]], [&['b', 'a'][..], &[], &['a', 'c']]);
    }
}
