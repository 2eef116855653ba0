// The kernels of src/solver/algebra/linear. Every usize is a byte offset into the run's heap.
export { factorBand, solveBand } from "./linear/band";
export { wrap } from "./linear/box";
export { coarsen, setShift, symmetrise } from "./linear/coarsening";
export { prolong, relax, relaxFromZero, restrict } from "./linear/cycle";
export { fromSingle, hasDrifted, loadFinest, toSingle } from "./linear/finest";
export { applyGraph, ascend, descend } from "./linear/graph";
export { applyStencil, weightedDots } from "./linear/stencil";
export { addBorder, factorAndSolve, fillSink, substitute } from "./linear/tridiagonal";
export { advance, combine, dot, subtractAndDot } from "./linear/vectors";
