// The two graph algorithms that the checks for cycles need.

/** Maps each node that the roots reach to its strongly connected component. */
export function findComponents<Node>(
  roots: Iterable<Node>,
  successors: (node: Node) => Iterable<Node>,
): Map<Node, Node[]> {
  const components = new Map<Node, Node[]>();
  const stack: Node[] = [];
  const places = new Map<Node, number>();
  /** Returns the lowest place on the stack that the node reaches. */
  const visit = (node: Node): number => {
    if (components.has(node)) return Infinity;
    const known = places.get(node);
    if (known !== undefined) return known;
    const place = stack.push(node) - 1;
    places.set(node, place);
    let lowest = place;
    for (const next of successors(node)) lowest = Math.min(lowest, visit(next));
    if (lowest < place) return lowest;
    const component = stack.splice(place);
    for (const member of component) components.set(member, component);
    return Infinity;
  };
  for (const root of roots) visit(root);
  return components;
}

/** The nodes of a shortest cycle through `start`, from `start` on. Null when there is none. */
export function findCycle<Node>(start: Node, successors: (node: Node) => Iterable<Node>): Node[] | null {
  const cameFrom = new Map<Node, Node | undefined>([[start, undefined]]);
  for (const node of cameFrom.keys()) {
    for (const next of successors(node)) {
      if (next === start) {
        const cycle: Node[] = [];
        for (let step: Node | undefined = node; step !== undefined; step = cameFrom.get(step)) cycle.push(step);
        return cycle.reverse();
      }
      if (!cameFrom.has(next)) cameFrom.set(next, node);
    }
  }
  return null;
}
