//! Strongly connected components, by Tarjan's algorithm without recursion.
//!
//! The order of the components, and of their members, is the order of the compiler's output, so it must not change
//! with a crate's version.

/// The components of the graph whose node `n` has the edges `successors[n]`. Each comes after all that it reaches.
pub fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const FINISHED: usize = usize::MAX;
    // One more than the lowest position on `open` that a node is known to reach.
    let mut low = vec![UNSEEN; successors.len()];
    let mut open = Vec::new();
    let mut components = Vec::new();
    let mut path: Vec<(usize, usize, usize)> = Vec::new();
    for root in 0..successors.len() {
        if low[root] != UNSEEN {
            continue;
        }
        open.push(root);
        low[root] = open.len();
        path.push((root, open.len(), 0));
        while let Some(&mut (node, position, ref mut edge)) = path.last_mut() {
            match successors[node].get(*edge) {
                Some(&next) if low[next] == UNSEEN => {
                    open.push(next);
                    low[next] = open.len();
                    path.push((next, open.len(), 0));
                }
                Some(&next) => {
                    low[node] = low[node].min(low[next]);
                    *edge += 1;
                }
                None => {
                    path.pop();
                    if low[node] == position {
                        let component = open.split_off(position - 1);
                        component.iter().for_each(|&member| low[member] = FINISHED);
                        components.push(component);
                    }
                }
            }
        }
    }
    components
}

/// Whether a component has a cycle in it.
pub fn is_cyclic(component: &[usize], successors: &[Vec<usize>]) -> bool {
    component.len() > 1 || successors[component[0]].contains(&component[0])
}
