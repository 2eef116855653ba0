// JSON that holds Float64Arrays: a 32-bit length, that many bytes of JSON, then the arrays from the next
// multiple of 8, little-endian. v8.serialize would be shorter, but an older Node cannot read a newer one's.

const start = (jsonBytes: number): number => Math.ceil((4 + jsonBytes) / 8) * 8;

export function pack(value: object): Uint8Array {
  const arrays: Float64Array[] = [];
  let count = 0;
  const json = Buffer.from(
    JSON.stringify(value, (_key, item: unknown) => {
      if (!(item instanceof Float64Array)) return item;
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
  return JSON.parse(view.toString("utf8", 4, 4 + length), (_key, item: { f64?: [number, number] } | null) =>
    item?.f64 ? numbers.subarray(...item.f64) : item,
  );
}
