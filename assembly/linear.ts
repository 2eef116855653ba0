// The kernels of src/solver/algebra/linear. Every usize is a byte offset into the run's heap.
export { wrap } from "./linear/box";
export { coarsen, hasDrifted, loadFinest, setShift, symmetrise } from "./linear/coarsening";
export { fromSingle, prolong, relax, relaxFromZero, residual, restrict, toSingle } from "./linear/cycle";
export { applyGraph, ascend, descend } from "./linear/graph";
export { applyStencil, weightedDots } from "./linear/stencil";
export { addBorder, factorAndSolve, fillSink, substitute } from "./linear/tridiagonal";
export { advance, combine, dot, subtractAndDot } from "./linear/vectors";
