import { TRANSCENDENTAL } from "../primitives.js";
import { type Expr, splitPower } from "../tree.js";
import { callImport, F64X2, f64, get, type Import, set, tee } from "./wasm.js";

/** Powers up to this one are multiplied out. */
const SMALL_POWER = 64;

function isSmallPower(exponent: number): boolean {
  return Number.isInteger(2 * exponent) && Math.abs(exponent) <= SMALL_POWER;
}

/** Whether the operation at the root of `e` calls out of the vector loop, at some twenty times the cost. */
export function isTranscendental(e: Expr): boolean {
  if (e.lookup) return true;
  return (
    e.op in TRANSCENDENTAL && !(e.op === "pow" && e.args[1].op === "number" && isSmallPower(e.args[1].value))
  );
}

export interface Surroundings {
  code: number[];
  imports: Import[];
  /** Emits the value of a symbol. */
  load(name: string): void;
  /** The local that holds a number. */
  constant(value: number): number;
  /** A lookup's place among those of the loop. */
  placeOf(lookup: Expr): number;
  newLocal(): number;
  /** Whether a node is needed more than once, and so worth a local. */
  isShared(e: Expr): boolean;
}

/** Writes the instructions that leave an expression's value, for two grid points, on the stack. */
export class Arithmetic {
  private readonly held = new Map<string, number>();

  constructor(private readonly around: Surroundings) {}

  value(e: Expr): void {
    const held = e.op === "number" ? this.around.constant(e.value) : this.held.get(e.id);
    if (held !== undefined) this.emit(get(held));
    else {
      this.compute(e);
      if (this.around.isShared(e)) this.emit(tee(this.hold(e)));
    }
  }

  /** The local that holds the value of `e`. */
  local(e: Expr): number {
    if (e.op === "number") return this.around.constant(e.value);
    if (!this.held.has(e.id)) {
      this.compute(e);
      this.emit(set(this.hold(e)));
    }
    return this.held.get(e.id) as number;
  }

  private hold(e: Expr): number {
    const local = this.around.newLocal();
    this.held.set(e.id, local);
    return local;
  }

  private emit(...pieces: number[][]): void {
    for (const piece of pieces) for (const byte of piece) this.around.code.push(byte);
  }

  private number(value: number): void {
    this.emit(get(this.around.constant(value)));
  }

  private compute(e: Expr): void {
    if (e.op === "symbol") this.around.load(e.id);
    else if (e.lookup) {
      const [a, b = a, c = a] = e.args;
      this.callOut("lookup", [a, b, c], f64(this.around.placeOf(e)));
    } else if (isTranscendental(e)) this.callOut(e.op as Import, e.args);
    else if (e.op === "sum") this.sum(e.args);
    else if (e.op === "product") this.product(e.args);
    else if (e.op === "pow") this.product([e]);
    else if (e.op === "if") {
      this.value(e.args[1]);
      this.value(e.args[2]);
      this.mask(e.args[0]);
      this.emit(F64X2.select);
    } else if (e.op === "less" || e.op === "atMost" || e.op === "and" || e.op === "or") {
      this.mask(e);
      this.number(1);
      this.emit(F64X2.and);
    } else {
      for (const arg of e.args) this.value(arg);
      if (e.op !== "group") this.emit(F64X2[e.op as "abs" | "floor" | "min" | "max"]);
    }
  }

  /** All ones in the lanes where the condition holds. */
  private mask(e: Expr): void {
    if (e.op === "less" || e.op === "atMost") {
      for (const arg of e.args) this.value(arg);
      this.emit(e.op === "less" ? F64X2.lt : F64X2.le);
    } else if (e.op === "and" || e.op === "or") {
      for (const arg of e.args) this.mask(arg);
      this.emit(F64X2[e.op]);
    } else {
      this.value(e);
      this.number(0);
      this.emit(F64X2.ne);
    }
  }

  private sum(terms: readonly Expr[]): void {
    for (const [i, term] of terms.entries()) {
      const subtracts = i > 0 && term.op === "product" && term.args[0].value === -1;
      if (subtracts) this.product(term.args.slice(1));
      else this.value(term);
      if (i > 0) this.emit(subtracts ? F64X2.sub : F64X2.add);
    }
  }

  private product(factors: readonly Expr[]): void {
    const divides = (e: Expr): boolean => !isTranscendental(e) && splitPower(e)[1] < 0;
    const above = factors.filter((factor) => !divides(factor));
    if (!above.length) this.number(1);
    for (const [i, factor] of above.entries()) {
      if (factor.op === "pow" && !isTranscendental(factor)) this.power(...splitPower(factor));
      else this.value(factor);
      if (i > 0) this.emit(F64X2.mul);
    }
    for (const factor of factors.filter(divides)) {
      const [base, exponent] = splitPower(factor);
      this.power(base, -exponent);
      this.emit(F64X2.div);
    }
  }

  /** A positive multiple of one half, by squaring. */
  private power(base: Expr, exponent: number): void {
    const local = this.local(base);
    const whole = (n: number): void => {
      if (n === 1) this.emit(get(local));
      else if (n % 2) {
        whole(n - 1);
        this.emit(get(local), F64X2.mul);
      } else {
        const half = this.around.newLocal();
        whole(n / 2);
        this.emit(tee(half), get(half), F64X2.mul);
      }
    };
    if (exponent >= 1) whole(Math.floor(exponent));
    if (!Number.isInteger(exponent)) this.emit(get(local), F64X2.sqrt, exponent > 1 ? F64X2.mul : []);
  }

  private callOut(name: Import, args: readonly Expr[], lastArgument: number[] = []): void {
    const { imports } = this.around;
    if (!imports.includes(name)) imports.push(name);
    const locals = args.map((arg) => this.local(arg));
    for (const lane of [0, 1]) {
      for (const local of locals) this.emit(get(local), F64X2.lane(lane));
      this.emit(lastArgument, callImport(imports.indexOf(name)), lane ? F64X2.setLane(1) : F64X2.splat);
    }
  }
}
