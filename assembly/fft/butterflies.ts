// Small transforms on one vector of lanes. Input q is at `a + q * da`, with its imaginary part `ai`
// further on; outputs likewise at `b`. If `turn`, output q > 0 is multiplied by entry q - 1 of the table
// `w`. Every input is read before any output is written, so `a` may be `b`.
import { add, COMPLEX, mul, sub, VECTOR } from "./vector";

const SIN_THIRD = 0.8660254037844386;
const SIN_FIFTH = 0.9510565162951535;
const SIN_TWO_FIFTHS = 0.5877852522924731;
/** Half of cos(2 pi / 5) - cos(4 pi / 5). */
const COS_FIFTH_GAP = 0.5590169943749475;

function put(b: i32, bi: i32, re: v128, im: v128): void {
  v128.store(b, re);
  v128.store(b + bi, im);
}

/** Stores `re + i im`, times the complex number at `w` if `turn`. */
export function putTurned(b: i32, bi: i32, turn: bool, w: i32, re: v128, im: v128): void {
  if (turn) {
    const wr = v128.load64_splat(w);
    const wi = v128.load64_splat(w, 8);
    put(b, bi, sub(mul(re, wr), mul(im, wi)), add(mul(re, wi), mul(im, wr)));
  } else put(b, bi, re, im);
}

export function radix2(a: i32, ai: i32, da: i32, b: i32, bi: i32, db: i32, turn: bool, w: i32): void {
  const r0 = v128.load(a),
    i0 = v128.load(a + ai);
  const r1 = v128.load(a + da),
    i1 = v128.load(a + da + ai);
  put(b, bi, add(r0, r1), add(i0, i1));
  inline.always(putTurned(b + db, bi, turn, w, sub(r0, r1), sub(i0, i1)));
}

/** Transforms three inputs, and stores the results as outputs `q0`, `q1` and `q2`. */
function putThree(
  b: i32,
  bi: i32,
  db: i32,
  turn: bool,
  w: i32,
  q0: i32,
  q1: i32,
  q2: i32,
  r0: v128,
  i0: v128,
  r1: v128,
  i1: v128,
  r2: v128,
  i2: v128,
): void {
  const sr = add(r1, r2),
    si = add(i1, i2);
  const dr = mul(sub(r1, r2), f64x2.splat(SIN_THIRD)),
    di = mul(sub(i1, i2), f64x2.splat(SIN_THIRD));
  const mr = sub(r0, mul(sr, f64x2.splat(0.5))),
    mi = sub(i0, mul(si, f64x2.splat(0.5)));
  inline.always(putTurned(b + q0 * db, bi, turn && q0 > 0, w + (q0 - 1) * COMPLEX, add(r0, sr), add(i0, si)));
  inline.always(putTurned(b + q1 * db, bi, turn, w + (q1 - 1) * COMPLEX, add(mr, di), sub(mi, dr)));
  inline.always(putTurned(b + q2 * db, bi, turn, w + (q2 - 1) * COMPLEX, sub(mr, di), add(mi, dr)));
}

export function radix3(a: i32, ai: i32, da: i32, b: i32, bi: i32, db: i32, turn: bool, w: i32): void {
  const r0 = v128.load(a),
    i0 = v128.load(a + ai);
  const r1 = v128.load(a + da),
    i1 = v128.load(a + da + ai);
  const r2 = v128.load(a + 2 * da),
    i2 = v128.load(a + 2 * da + ai);
  inline.always(putThree(b, bi, db, turn, w, 0, 1, 2, r0, i0, r1, i1, r2, i2));
}

export function radix4(a: i32, ai: i32, da: i32, b: i32, bi: i32, db: i32, turn: bool, w: i32): void {
  const r0 = v128.load(a),
    i0 = v128.load(a + ai);
  const r2 = v128.load(a + 2 * da),
    i2 = v128.load(a + 2 * da + ai);
  const sr = add(r0, r2),
    si = add(i0, i2),
    dr = sub(r0, r2),
    di = sub(i0, i2);
  const r1 = v128.load(a + da),
    i1 = v128.load(a + da + ai);
  const r3 = v128.load(a + 3 * da),
    i3 = v128.load(a + 3 * da + ai);
  const tr = add(r1, r3),
    ti = add(i1, i3),
    er = sub(r1, r3),
    ei = sub(i1, i3);
  put(b, bi, add(sr, tr), add(si, ti));
  inline.always(putTurned(b + 2 * db, bi, turn, w + COMPLEX, sub(sr, tr), sub(si, ti)));
  inline.always(putTurned(b + db, bi, turn, w, add(dr, ei), sub(di, er)));
  inline.always(putTurned(b + 3 * db, bi, turn, w + 2 * COMPLEX, sub(dr, ei), add(di, er)));
}

export function radix5(a: i32, ai: i32, da: i32, b: i32, bi: i32, db: i32, turn: bool, w: i32): void {
  const r1 = v128.load(a + da),
    i1 = v128.load(a + da + ai);
  const r4 = v128.load(a + 4 * da),
    i4 = v128.load(a + 4 * da + ai);
  const sr = add(r1, r4),
    si = add(i1, i4),
    dr = sub(r1, r4),
    di = sub(i1, i4);
  const r2 = v128.load(a + 2 * da),
    i2 = v128.load(a + 2 * da + ai);
  const r3 = v128.load(a + 3 * da),
    i3 = v128.load(a + 3 * da + ai);
  const tr = add(r2, r3),
    ti = add(i2, i3),
    er = sub(r2, r3),
    ei = sub(i2, i3);
  const r0 = v128.load(a),
    i0 = v128.load(a + ai);
  const ur = add(sr, tr),
    ui = add(si, ti);
  put(b, bi, add(r0, ur), add(i0, ui));
  const mr = sub(r0, mul(ur, f64x2.splat(0.25))),
    mi = sub(i0, mul(ui, f64x2.splat(0.25)));
  const gr = mul(sub(sr, tr), f64x2.splat(COS_FIFTH_GAP)),
    gi = mul(sub(si, ti), f64x2.splat(COS_FIFTH_GAP));
  const s1 = f64x2.splat(SIN_FIFTH),
    s2 = f64x2.splat(SIN_TWO_FIFTHS);
  const pr = add(mul(dr, s1), mul(er, s2)),
    pi = add(mul(di, s1), mul(ei, s2));
  const cr = add(mr, gr),
    ci = add(mi, gi);
  inline.always(putTurned(b + db, bi, turn, w, add(cr, pi), sub(ci, pr)));
  inline.always(putTurned(b + 4 * db, bi, turn, w + 3 * COMPLEX, sub(cr, pi), add(ci, pr)));
  const qr = sub(mul(dr, s2), mul(er, s1)),
    qi = sub(mul(di, s2), mul(ei, s1));
  const fr = sub(mr, gr),
    fi = sub(mi, gi);
  inline.always(putTurned(b + 2 * db, bi, turn, w + COMPLEX, add(fr, qi), sub(fi, qr)));
  inline.always(putTurned(b + 3 * db, bi, turn, w + 2 * COMPLEX, sub(fr, qi), add(fi, qr)));
}

/** Two transforms of length 3, on sums and on differences. 2 and 3 are coprime, so no factors come between. */
export function radix6(a: i32, ai: i32, da: i32, b: i32, bi: i32, db: i32, turn: bool, w: i32): void {
  const r0 = v128.load(a),
    i0 = v128.load(a + ai),
    r3 = v128.load(a + 3 * da),
    i3 = v128.load(a + 3 * da + ai);
  const r2 = v128.load(a + 2 * da),
    i2 = v128.load(a + 2 * da + ai),
    r5 = v128.load(a + 5 * da),
    i5 = v128.load(a + 5 * da + ai);
  const r4 = v128.load(a + 4 * da),
    i4 = v128.load(a + 4 * da + ai),
    r1 = v128.load(a + da),
    i1 = v128.load(a + da + ai);
  inline.always(
    putThree(
      b,
      bi,
      db,
      turn,
      w,
      0,
      4,
      2,
      add(r0, r3),
      add(i0, i3),
      add(r2, r5),
      add(i2, i5),
      add(r4, r1),
      add(i4, i1),
    ),
  );
  inline.always(
    putThree(
      b,
      bi,
      db,
      turn,
      w,
      3,
      1,
      5,
      sub(r0, r3),
      sub(i0, i3),
      sub(r2, r5),
      sub(i2, i5),
      sub(r4, r1),
      sub(i4, i1),
    ),
  );
}

/** Any odd radix. `roots` holds its roots of unity, and after them room for `2 * radix` vectors. */
export function radixOdd(
  radix: i32,
  roots: i32,
  a: i32,
  ai: i32,
  da: i32,
  b: i32,
  bi: i32,
  db: i32,
  turn: bool,
  w: i32,
): void {
  const period = radix * COMPLEX;
  const folded = roots + period;
  const r0 = v128.load(a),
    i0 = v128.load(a + ai);
  let totalRe = r0,
    totalIm = i0;
  let end = folded;
  for (let p = a + da, q = a + (radix - 1) * da; p < q; p += da, q -= da, end += 4 * VECTOR) {
    const pr = v128.load(p),
      pi = v128.load(p + ai),
      qr = v128.load(q),
      qi = v128.load(q + ai);
    const sr = add(pr, qr),
      si = add(pi, qi);
    v128.store(end, sr);
    v128.store(end, si, VECTOR);
    v128.store(end, sub(pr, qr), 2 * VECTOR);
    v128.store(end, sub(pi, qi), 3 * VECTOR);
    totalRe = add(totalRe, sr);
    totalIm = add(totalIm, si);
  }
  put(b, bi, totalRe, totalIm);
  for (let k: i32 = 1; 2 * k < radix; k++) {
    let cr = r0,
      ci = i0,
      sr = f64x2.splat(0),
      si = sr;
    for (let p = folded, angle: i32 = 0; p < end; p += 4 * VECTOR) {
      angle += k * COMPLEX;
      angle = select(angle - period, angle, angle >= period);
      const cos = v128.load64_splat(roots + angle),
        sin = v128.load64_splat(roots + angle, 8);
      cr = add(cr, mul(v128.load(p), cos));
      ci = add(ci, mul(v128.load(p, VECTOR), cos));
      sr = add(sr, mul(v128.load(p, 2 * VECTOR), sin));
      si = add(si, mul(v128.load(p, 3 * VECTOR), sin));
    }
    const mirror = radix - k;
    inline.always(putTurned(b + k * db, bi, turn, w + (k - 1) * COMPLEX, sub(cr, si), add(ci, sr)));
    inline.always(putTurned(b + mirror * db, bi, turn, w + (mirror - 1) * COMPLEX, add(cr, si), sub(ci, sr)));
  }
}
