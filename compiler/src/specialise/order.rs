//! Strongly connected components, by Tarjan's algorithm.

/// Groups the nodes `0..uses.len()` into cycles, each of which comes after those that it uses.
pub fn components(uses: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut search = Search { uses, depths: vec![None; uses.len()], stack: Vec::new(), components: Vec::new() };
    for node in 0..uses.len() {
        search.visit(node);
    }
    search.components
}

struct Search<'a> {
    uses: &'a [Vec<usize>],
    /// Where each visited node is on the stack; `usize::MAX` once its component is complete.
    depths: Vec<Option<usize>>,
    stack: Vec<usize>,
    components: Vec<Vec<usize>>,
}

impl Search<'_> {
    /// Gives the lowest place on the stack that `node` reaches.
    fn visit(&mut self, node: usize) -> usize {
        if let Some(depth) = self.depths[node] {
            return depth;
        }
        let depth = self.stack.len();
        self.depths[node] = Some(depth);
        self.stack.push(node);
        let lowest = self.uses[node].iter().fold(depth, |lowest, &used| lowest.min(self.visit(used)));
        if lowest == depth {
            let component = self.stack.split_off(depth);
            component.iter().for_each(|&member| self.depths[member] = Some(usize::MAX));
            self.components.push(component);
        }
        lowest
    }
}
