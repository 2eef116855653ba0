// The kernels of src/solver/algebra/blocks. Every usize is a byte offset into the run's heap.
export { factorLine, solveLine } from "./blocks/tridiagonal";
