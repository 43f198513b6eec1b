// Columns of values, as packing.py encodes them.
const SHORT_DIGITS = 5;

export function unpack(base64, ArrayType = Float32Array) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new ArrayType(bytes.buffer);
}

// Rounds for reading, but never before the decimal point.
export function roundedText(value) {
  if (Math.abs(value) >= 10 ** SHORT_DIGITS) return String(Math.round(value));
  return String(Number(value.toPrecision(SHORT_DIGITS)));
}

// Seven digits give back most numbers as they were typed, and nine give back any float32.
function float32Text(value) {
  if (Number.isInteger(value)) return String(value);
  const shorter = Number(value.toPrecision(7));
  return String(Math.fround(shorter) === value ? shorter : Number(value.toPrecision(9)));
}

export class Column {
  #encoded;
  #values = null;

  constructor(encoded) {
    this.#encoded = encoded;
    this.name = encoded.name;
    this.role = encoded.role;
    this.labels = encoded.labels; // only if it does not hold numbers
    this.colours = encoded.colours; // one per label, if the labels are categories
    this.limits = encoded.limits; // of the colours, if it holds amounts
    this.scale = encoded.scale; // only if it has colours of its own, as a contrast's ratios do
    this.isNumeric = !encoded.labels;
    this.isFirstColouring = encoded.isFirstColouring;
  }

  // The numbers with NaN for a gap, or else positions among the labels with -1 for a gap.
  get values() {
    const { codes, float32, float64 } = this.#encoded;
    if (this.#values) return this.#values;
    if (codes !== undefined) this.#values = unpack(codes, Int32Array);
    else if (float32 !== undefined) this.#values = unpack(float32);
    else this.#values = unpack(float64, Float64Array);
    return this.#values;
  }

  // The value in full. A gap is an empty text.
  text(i) {
    const value = this.values[i];
    if (this.labels) return this.labels[value] ?? "";
    if (Number.isNaN(value)) return "";
    return this.values instanceof Float32Array ? float32Text(value) : String(value);
  }

  shortText(i) {
    const value = this.values[i];
    return this.labels || !Number.isFinite(value) ? this.text(i) : roundedText(value);
  }

  // What to sort by, or null for a gap. Categories come in their own order.
  sortKey(i) {
    const value = this.values[i];
    if (this.isNumeric) return Number.isNaN(value) ? null : value;
    if (value < 0) return null;
    return this.colours ? value : this.labels[value];
  }
}
