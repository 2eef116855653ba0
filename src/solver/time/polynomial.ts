/** The weight of value i in the polynomial through the first `count` nodes, evaluated at 0. */
export function lagrangeWeight(nodes: ArrayLike<number>, count: number, i: number): number {
  let weight = 1;
  for (let j = 0; j < count; j++) if (j !== i) weight *= nodes[j] / (nodes[j] - nodes[i]);
  return weight;
}

/** The weight of value i in the divided difference over the first `count` nodes. */
export function differenceWeight(nodes: ArrayLike<number>, count: number, i: number): number {
  let product = 1;
  for (let j = 0; j < count; j++) if (j !== i) product *= nodes[i] - nodes[j];
  return 1 / product;
}
