// The kernels of src/solver/algebra/blocks. Every usize is a byte offset into the run's heap.

export { addProduct, applyBlock, product, reciprocal, upwind } from "./blocks/arrays";
export { transfer } from "./blocks/transfer";
export { factorLine, solveLine } from "./blocks/tridiagonal";
