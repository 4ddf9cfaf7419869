//! Symbolic factorisation with relaxed supernodes: groups the nodes of an elimination order into dense blocks along the
//! postordered elimination tree, and finds the nodes that each block touches.

use super::graph::Graph;

/// A narrower block may store up to half zeros in order to grow, and a wider one an eighth.
const MIN_WIDTH: usize = 16;
/// Wider blocks spend too long outside the matrix product.
const MAX_WIDTH: usize = 64;
const NONE: u32 = u32::MAX;

/// Nodes that are eliminated together.
#[derive(Default)]
pub(super) struct Block {
    /// Its own nodes and then their later neighbours, fill included, all in the order of elimination.
    pub(super) nodes: Vec<u32>,
    /// The number of its own nodes.
    pub(super) width: usize,
    /// The earlier blocks whose updates it takes, in their order.
    pub(super) children: Vec<u32>,
}

/// The blocks that eliminate `order`, each after its children. Kept nodes come after all others, by their number.
pub(super) fn blocks(graph: &Graph, order: &[u32]) -> Vec<Block> {
    let (order, parent) = postorder(graph, order);
    let mut builder = Builder::new(graph, &order);
    for (at, &node) in order.iter().enumerate() {
        builder.touched.clear();
        builder.gather_neighbours(node);
        builder.gather_updates(node, 0);
        let is_sibling = at > 0 && parent[at] == parent[at - 1];
        if let Some(zeros) = builder.zeros_with(node, is_sibling) {
            builder.zeros = zeros;
        } else {
            let gathered = builder.waiting[at].len();
            builder.close();
            builder.gather_updates(node, gathered);
        }
        builder.add(node);
    }
    builder.close();
    builder.blocks
}

struct Builder<'a> {
    graph: &'a Graph,
    rank: Vec<u32>,
    blocks: Vec<Block>,
    /// By rank, the finished blocks whose first later node it is.
    waiting: Vec<Vec<u32>>,
    /// The block that is growing, and the zeros that it stores.
    open: Block,
    zeros: usize,
    /// By node, the last block that listed it.
    listed: Vec<u32>,
    /// The later nodes that the present node touches, and by node the last one that touched it.
    touched: Vec<u32>,
    seen: Vec<u32>,
}

impl<'a> Builder<'a> {
    fn new(graph: &'a Graph, order: &[u32]) -> Self {
        Builder {
            graph,
            rank: ranks(graph, order),
            blocks: Vec::new(),
            waiting: vec![Vec::new(); order.len()],
            open: Block::default(),
            zeros: 0,
            listed: vec![NONE; graph.node_count()],
            touched: Vec::new(),
            seen: vec![NONE; graph.node_count()],
        }
    }

    /// Adds the later neighbours of `node` to `touched`.
    fn gather_neighbours(&mut self, node: u32) {
        let neighbours = self.graph.neighbours(node).map(|neighbour| neighbour.node);
        let later = neighbours.filter(|&other| self.rank[other as usize] > self.rank[node as usize]);
        self.touched.extend(later.filter(|&other| mark(&mut self.seen, other, node)));
    }

    /// Adds to `touched` the fill from the blocks that wait for `node`, from the `first` of them on.
    fn gather_updates(&mut self, node: u32, first: usize) {
        for &child in &self.waiting[self.rank[node as usize] as usize][first..] {
            let child = &self.blocks[child as usize];
            // The first of its later nodes is `node` itself.
            let later = &child.nodes[child.width + 1..];
            self.touched.extend(later.iter().filter(|&&other| mark(&mut self.seen, other, node)));
        }
    }

    /// The zeros that the open block would store with `node` in it, or `None` where it should not take the node.
    ///
    /// Besides the block's parent, a sibling may join it: an all-to-all exchange is many leaves with the same rows.
    fn zeros_with(&self, node: u32, is_sibling: bool) -> Option<usize> {
        let (open, id) = (&self.open, self.blocks.len() as u32);
        let is_parent = self.listed[node as usize] == id;
        let new_rows = self.touched.iter().filter(|&&other| self.listed[other as usize] != id).count();
        let in_own_column =
            if is_parent { 0 } else { (open.nodes.len() + new_rows).saturating_sub(self.touched.len()) };
        let zeros = self.zeros + new_rows * open.width + in_own_column;
        let allowed = open.width * open.nodes.len() / if open.width < MIN_WIDTH { 2 } else { 8 };
        ((is_parent || is_sibling) && open.width < MAX_WIDTH && zeros <= allowed).then_some(zeros)
    }

    /// Makes `node` one of the open block's own.
    fn add(&mut self, node: u32) {
        let id = self.blocks.len() as u32;
        self.touched.push(node);
        self.open.nodes.extend(self.touched.iter().filter(|&&other| mark(&mut self.listed, other, id)));
        self.open.children.append(&mut self.waiting[self.rank[node as usize] as usize]);
        self.open.width += 1;
    }

    /// Finishes the open block, if it has a node, and has it wait for its parent.
    fn close(&mut self) {
        let mut block = std::mem::take(&mut self.open);
        self.zeros = 0;
        if block.width == 0 {
            return;
        }
        block.nodes.sort_by_key(|&node| self.rank[node as usize]);
        block.children.sort_unstable();
        let parent = block.nodes.get(block.width).map(|&node| self.rank[node as usize] as usize);
        // A kept node has no place in `waiting`.
        if let Some(waiting) = parent.and_then(|parent| self.waiting.get_mut(parent)) {
            waiting.push(self.blocks.len() as u32);
        }
        self.blocks.push(block);
    }
}

/// Gives `node` this `stamp`, and says whether it had another.
#[inline]
fn mark(stamps: &mut [u32], node: u32, stamp: u32) -> bool {
    std::mem::replace(&mut stamps[node as usize], stamp) != stamp
}

/// The position of each node in `order`; the others follow by their number.
fn ranks(graph: &Graph, order: &[u32]) -> Vec<u32> {
    let mut rank: Vec<u32> = (0..graph.node_count() as u32).map(|node| order.len() as u32 + node).collect();
    (0..).zip(order).for_each(|(at, &node)| rank[node as usize] = at);
    rank
}

/// The position in `order` of each position's parent in the elimination tree, by Liu's algorithm. Roots get the
/// length of `order`.
fn elimination_tree(graph: &Graph, order: &[u32]) -> Vec<u32> {
    let (n, rank) = (order.len(), ranks(graph, order));
    // `ancestor` holds compressed paths to the roots so far.
    let (mut parent, mut ancestor) = (vec![n as u32; n], vec![NONE; n]);
    for (at, &node) in (0..).zip(order) {
        for neighbour in graph.neighbours(node) {
            let mut below = rank[neighbour.node as usize];
            while below < at {
                let next = std::mem::replace(&mut ancestor[below as usize], at);
                if next == NONE {
                    parent[below as usize] = at;
                }
                below = next;
            }
        }
    }
    parent
}

/// An order with the same fill in which each subtree of the elimination tree is contiguous, its largest branch last.
/// Also returns the position of the parent of each node in it. A root has none, and is nobody's sibling.
fn postorder(graph: &Graph, order: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let (n, parent) = (order.len(), elimination_tree(graph, order));
    let (mut size, mut largest) = (vec![1u32; n + 1], vec![NONE; n + 1]);
    for at in 0..n {
        let above = parent[at] as usize;
        size[above] += size[at];
        if largest[above] == NONE || size[at] >= size[largest[above] as usize] {
            largest[above] = at as u32;
        }
    }
    // Each subtree gets a stretch of the result; `free` is where the next of its smaller branches goes.
    let (mut free, mut place) = (vec![0; n + 1], vec![n as u32; n + 1]);
    let (mut result, mut parents) = (vec![0; n], vec![0; n]);
    for at in (0..n).rev() {
        let above = parent[at] as usize;
        if largest[above] == at as u32 {
            free[at] = place[above] - size[at];
        } else {
            free[at] = free[above];
            free[above] += size[at];
        }
        place[at] = free[at] + size[at] - 1;
        result[place[at] as usize] = order[at];
        parents[place[at] as usize] = if above == n { n as u32 + place[at] } else { place[above] };
    }
    (result, parents)
}
