//! Topological sorting by Kahn's algorithm, in linear time.

/// The nodes `0..count`, each after all those that have it among their `successors`, level by level.
///
/// # Errors
/// Where there is a cycle, each node's number of predecessors that could not be placed. It is above 0 for just the
/// nodes on a cycle or behind one.
pub fn topological_order<I: Iterator<Item = usize>>(
    count: usize,
    successors: impl Fn(usize) -> I,
) -> Result<Vec<u32>, Vec<u32>> {
    let mut waiting = vec![0u32; count];
    (0..count).for_each(|node| successors(node).for_each(|next| waiting[next] += 1));
    let mut order = Vec::with_capacity(count);
    order.extend((0..count as u32).filter(|&node| waiting[node as usize] == 0));
    let mut placed = 0;
    while let Some(&node) = order.get(placed) {
        placed += 1;
        for next in successors(node as usize) {
            waiting[next] -= 1;
            if waiting[next] == 0 {
                order.push(next as u32);
            }
        }
    }
    if order.len() == count { Ok(order) } else { Err(waiting) }
}
