//! Dependency order with the cycles that stand in its way, as paths fit for a message.

/// Searches the graph on `0..count` depth first, without recursion. Gives the vertices with
/// successors first, and up to `max_cycles` cycles, each starting at a different vertex.
pub(crate) fn depth_first<I: Iterator<Item = usize>>(
    count: usize,
    successors: impl Fn(usize) -> I,
    max_cycles: usize,
) -> (Vec<usize>, Vec<Vec<usize>>) {
    #[derive(Clone, Copy)]
    enum Mark {
        Unseen,
        OnPathAt(usize),
        Settled,
    }
    let mut marks = vec![Mark::Unseen; count];
    let (mut order, mut cycles) = (Vec::with_capacity(count), Vec::new());
    let mut path: Vec<(usize, I)> = Vec::new();
    let mut roots = 0..count;
    loop {
        let next = match path.last_mut() {
            Some((_, rest)) => rest.next(),
            None => roots.next(),
        };
        let Some(next) = next else {
            let Some((finished, _)) = path.pop() else { return (order, cycles) };
            marks[finished] = Mark::Settled;
            order.push(finished);
            continue;
        };
        match marks[next] {
            Mark::Unseen => {
                marks[next] = Mark::OnPathAt(path.len());
                path.push((next, successors(next)));
            }
            Mark::OnPathAt(start) if cycles.len() < max_cycles => {
                cycles.push(path[start..].iter().map(|&(vertex, _)| vertex).collect());
                marks[next] = Mark::Settled;
            }
            Mark::OnPathAt(_) | Mark::Settled => {}
        }
    }
}

/// `a -> b -> a`, with the middle of a long cycle left out.
pub(crate) fn describe_cycle<'a>(names: impl Iterator<Item = &'a str>) -> String {
    const SHOWN: usize = 8;
    let mut names: Vec<_> = names.take(SHOWN + 1).collect();
    if let Some(extra) = names.get_mut(SHOWN) {
        *extra = "...";
    }
    names.push(names[0]);
    names.join(" -> ")
}
