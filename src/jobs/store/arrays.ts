// JSON that holds Float64Arrays: a 32-bit length, that many bytes of JSON, then the arrays from the next
// multiple of 8, little-endian. v8.serialize would be shorter, but an older Node cannot read a newer one's.
// An array stands in the JSON as {"f64": [from, to]}. So a key that the user called f64 gains a ~ before it.

const isMap = (item: unknown): item is Record<string, unknown> =>
  typeof item === "object" && item !== null && !Array.isArray(item);

function rename(map: Record<string, unknown>, pattern: RegExp, change: (key: string) => string): object {
  if (!Object.keys(map).some((key) => pattern.test(key))) return map;
  return Object.fromEntries(
    Object.entries(map).map(([key, item]) => [pattern.test(key) ? change(key) : key, item]),
  );
}

const start = (jsonBytes: number): number => Math.ceil((4 + jsonBytes) / 8) * 8;

export function pack(value: object): Uint8Array {
  const arrays: Float64Array[] = [];
  let count = 0;
  const json = Buffer.from(
    JSON.stringify(value, (_key, item: unknown) => {
      if (!(item instanceof Float64Array))
        return isMap(item) ? rename(item, /^~*f64$/, (key) => `~${key}`) : item;
      arrays.push(item);
      count += item.length;
      return { f64: [count - item.length, count] };
    }),
  );
  const bytes = new Uint8Array(start(json.length) + 8 * count);
  new DataView(bytes.buffer).setUint32(0, json.length, true);
  bytes.set(json, 4);
  const numbers = new Float64Array(bytes.buffer, start(json.length));
  let offset = 0;
  for (const array of arrays) {
    numbers.set(array, offset);
    offset += array.length;
  }
  return bytes;
}

export function unpack<T>(bytes: Uint8Array): T {
  const view = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const length = view.readUInt32LE(0);
  // A copy, since the bytes need not lie on a multiple of 8.
  const numbers = new Float64Array(new Uint8Array(view.subarray(start(length))).buffer);
  return JSON.parse(view.toString("utf8", 4, 4 + length), (_key, item: unknown) => {
    if (!isMap(item)) return item;
    // Format 1 escaped no key, but then it had no names of the user's.
    if (Array.isArray(item.f64)) return numbers.subarray(...item.f64);
    return rename(item, /^~+f64$/, (key) => key.slice(1));
  });
}
