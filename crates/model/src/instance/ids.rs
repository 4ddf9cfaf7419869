//! Finding a task by its id.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::{InstanceError, Task};

/// The index of each task, in a table small enough for the cache.
pub(crate) struct Ids<'a> {
    tasks: &'a [Task],
    table: HashTable<u32>,
    state: RandomState,
}

impl<'a> Ids<'a> {
    /// Fails where two of the `tasks` have the same id.
    pub(crate) fn new(tasks: &'a [Task]) -> Result<Self, InstanceError> {
        let (mut table, state) = (HashTable::with_capacity(tasks.len()), RandomState::default());
        let id = |index: &u32| tasks[*index as usize].id.as_str();
        for (index, task) in (0..).zip(tasks) {
            match table.entry(hash(&state, &task.id), |other| id(other) == task.id, |other| hash(&state, id(other))) {
                Entry::Vacant(entry) => _ = entry.insert(index),
                Entry::Occupied(_) => return Err(InstanceError::RepeatedTask(task.id.clone())),
            }
        }
        Ok(Ids { tasks, table, state })
    }

    #[inline]
    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        let found = self.table.find(hash(&self.state, id), |&index| self.tasks[index as usize].id == id);
        found.map(|&index| index as usize)
    }
}

/// Most ids end in a counter, and files list them nearly in order. So ids that differ only in their last byte get
/// neighbouring slots, which the low bits choose, but different tags, which the high bits are.
#[inline]
fn hash(state: &RandomState, id: &str) -> u64 {
    let (&last, rest) = id.as_bytes().split_last().unwrap_or((&0, &[]));
    state.hash_one(rest).wrapping_add(u64::from(last) << 57 | u64::from(last))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_id_finds_its_own_task() {
        let names = ["", "\0", "é"].map(String::from).into_iter().chain((0..500).map(|i| format!("t{i}")));
        let tasks: Vec<Task> = names.map(|name| Task::new(name, 1.0)).collect();
        let ids = Ids::new(&tasks).unwrap();
        assert!(tasks.iter().enumerate().all(|(index, task)| ids.find(&task.id) == Some(index)));
        assert_eq!(ids.find("t500"), None);
    }
}
