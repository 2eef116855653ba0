// Block elimination on a line, with its two kinds of end: joined, or reaching two nodes inward.
// biome-ignore-all lint/style/useImportType: AssemblyScript has no type-only imports
import { addMultiple, copy, invert, multiply, multiplyVector } from "./dense";
import { backward, eliminate, forward } from "./elimination";
import { Line } from "./line";

/** A sink this many times its pivot means that the pivot is nearly singular, and digits are lost. */
const MAX_GROWTH: f64 = 1e5;

function source(sources: usize, entry: i32, node: i32): f64 {
  return load<f64>(load<usize>(sources + 4 * entry) + 8 * node);
}

function assemble(line: Line, shift: f64): void {
  const m = line.m;
  const entries = m * m;
  const sources = line.sources;
  for (let node = 0, at = line.sink(0), nodes = line.nodes; node < nodes; node++, at += 32 * entries) {
    for (let e = 0, diagonal = 0; e < entries; e++) {
      store<f64>(at + 8 * e, (e === diagonal ? shift : 0) - source(sources, e, node));
      store<f64>(at + 8 * (e + entries), source(sources, e + entries, node));
      store<f64>(at + 8 * (e + 2 * entries), source(sources, e + 2 * entries, node));
      if (e === diagonal) diagonal += m + 1;
    }
  }
}

/** The last node is the border: the others are solved for as if its values were given. */
function factorCyclic(line: Line): void {
  const m = line.m;
  const last = line.nodes - 1;
  for (let node = 0; node < last; node++) copy(m * m, line.lag(node), line.sink(node));
  eliminate(line, 0, last);
  for (let column = line.lags; column < line.lag(1); column += 8 * m) {
    forward(line, 0, last, column, line.size);
    backward(line, last, column, line.size);
  }
  const pivot = line.inverse(last);
  copy(m * m, pivot, line.sink(last));
  multiply(m, pivot, line.lower(last), line.lag(last - 1), true);
  multiply(m, pivot, line.upper(last), line.lag(0), true);
  invert(m, pivot, line.rowScales, line.scratch);
}

function solveCyclic(line: Line): void {
  const m = line.m;
  const last = line.nodes - 1;
  const border = line.value(last);
  const scratch = line.scratch;
  forward(line, 0, last, line.work, 8 * m);
  backward(line, last, line.work, 8 * m);
  copy(m, scratch, border);
  multiplyVector(m, scratch, line.lower(last), line.value(last - 1), true);
  multiplyVector(m, scratch, line.upper(last), line.value(0), true);
  multiplyVector(m, border, line.inverse(last), scratch, false);
  for (let i = 0; i < 8 * m; i += 8) store<f64>(scratch + i, -load<f64>(border + i));
  for (let at = line.work, lag = line.lags; at < border; at += 8 * m, lag += 8 * m * m) {
    inline.always(addMultiple(m, at, 1, border));
    inline.always(multiplyVector(m, at, lag, scratch, true));
  }
}

/** A difference over two cells is split into one over each, and the farther of those is eliminated. */
function factorReaching(line: Line): void {
  const m = line.m;
  const entries = m * m;
  const last = line.nodes - 1;
  const first = line.far;
  const final = first + line.size;
  const product = line.scratch + line.size;
  for (let e = 0; e < entries; e++) {
    store<f64>(product + 8 * e, source(line.sources, 3 * entries + e, 0));
    store<f64>(final + 8 * e, source(line.sources, 4 * entries + e, last));
  }
  addMultiple(entries, line.upper(0), 1, product);
  eliminate(line, 0, 1);
  multiply(m, first, line.inverse(0), product, false);
  multiply(m, line.upper(1), line.lower(1), first, true);
  eliminate(line, 1, last);
  multiply(m, product, final, line.sink(last - 2), false);
  addMultiple(entries, line.sink(last), 1, product);
  addMultiple(entries, line.lower(last), 1, final);
  addMultiple(entries, line.lower(last), -1, product);
  eliminate(line, last, last + 1);
}

function solveReaching(line: Line): void {
  const m = line.m;
  const last = line.nodes - 1;
  forward(line, 0, last, line.work, 8 * m);
  multiplyVector(m, line.value(last), line.far + line.size, line.value(last - 2), true);
  forward(line, last, last + 1, line.work, 8 * m);
  backward(line, last + 1, line.work, 8 * m);
  copy(m, line.scratch, line.value(2));
  addMultiple(m, line.scratch, -1, line.value(1));
  multiplyVector(m, line.value(0), line.far, line.scratch, true);
}

/** Factors shift I - J. Returns whether the factors can be trusted. */
export function factorLine(line: Line, shift: f64): bool {
  assemble(line, shift);
  if (line.periodic) factorCyclic(line);
  else if (line.reaches) factorReaching(line);
  else eliminate(line, 0, line.nodes);
  const size = line.size;
  const diagonal = 8 * (line.m + 1);
  for (let at = line.sink(0), end = line.sink(line.nodes - line.periodic); at < end; at += 4 * size) {
    for (let e = 0; e < size; e += diagonal) if (!(abs(load<f64>(at + e)) < MAX_GROWTH)) return false;
  }
  return true;
}

/** From each b to each x, with the factors. Returns whether x is finite. */
export function solveLine(line: Line): bool {
  const m = line.m;
  const end = line.value(line.nodes);
  for (let i = 0; i < m; i++) {
    let b = load<usize>(line.vectors + 4 * i);
    for (let at = line.work + 8 * i; at < end; at += 8 * m, b += 8) store<f64>(at, load<f64>(b));
  }
  if (line.periodic) solveCyclic(line);
  else if (line.reaches) solveReaching(line);
  else {
    forward(line, 0, line.nodes, line.work, 8 * m);
    backward(line, line.nodes, line.work, 8 * m);
  }
  let sum: f64 = 0;
  for (let i = 0; i < m; i++) {
    let x = load<usize>(line.vectors + 4 * (m + i));
    for (let at = line.work + 8 * i; at < end; at += 8 * m, x += 8) store<f64>(x, load<f64>(at));
    // Substitution carries whatever is not finite to the first node.
    sum += load<f64>(line.work + 8 * i);
  }
  return sum - sum === 0;
}
