// The curves that page.py packed. A curve is an index; a parameter's value is a code, which is
// its place among the column's sorted values, or -1 where the parameter does not apply.

const info = JSON.parse(document.getElementById("description").textContent);
const columns = new Map(info.columns.map((column) => [column.name, column]));
const NAMING = ["allocation", "stopping"];
const PROCEDURE = [...NAMING, ...info.settings];
const MEASURES = ["pics", "pbs", "eoc"];

const data = {};
const start = [0]; // curve c has the points from start[c] up to start[c + 1]
const prefixes = new Map(); // of a curve that is longer than a rival: further curves, its starts

function fromBase64(encoded) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(encoded);
  const text = atob(encoded);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

async function unpack() {
  const bytes = fromBase64(document.getElementById("arrays").textContent);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const buffer = await new Response(stream).arrayBuffer();
  let offset = 0;
  for (const [name, length] of info.arrays) {
    data[name] = new Float32Array(buffer, offset, length);
    offset += data[name].byteLength;
  }
  data.steps = new Int8Array(buffer, offset);
  for (const size of data.size) start.push(start.at(-1) + size);
  data.prefix_of.forEach((whole, place) =>
    prefixes.set(whole, [...(prefixes.get(whole) ?? []), info.count + place]),
  );
  for (const column of info.columns) column.codes = Int32Array.from(data[`code.${column.name}`]);
}

const code = (curve, name) => columns.get(name)?.codes[curve] ?? -1;
const valueOf = (curve, name) => columns.get(name)?.values[code(curve, name)];
const keyOf = (curve, names) => names.map((name) => code(curve, name)).join();
const pointsOf = (curve) => Array.from({ length: data.size[curve] }, (_, i) => start[curve] + i);

// The curves that do not merely repeat another in this measure.
const distinct = (measure) => Array.from(data[`${measure}.distinct`]);

// The columns on which curves must agree for their losses to be comparable.
const contestColumns = (measure) => [
  ...info.configuration,
  ...(measure === "pbs" ? ["pbs_delta"] : []),
];

function band(measure) {
  const parts = ["value", "low", "high", "few", "cut"];
  return Object.fromEntries(parts.map((part) => [part, data[`${measure}.${part}`]]));
}

function group(curves, names) {
  const groups = new Map();
  for (const curve of curves) {
    const key = keyOf(curve, names);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(curve);
  }
  return [...groups.values()];
}

// The codes that a column takes where it applies, in ascending order.
function codesIn(curves, name) {
  const codes = new Set(curves.map((curve) => code(curve, name)));
  return [...codes].filter((found) => found >= 0).sort((a, b) => a - b);
}

// The columns that a legend needs to tell these curves apart.
function differing(curves, names) {
  const namesakes = group(curves, NAMING);
  return names.filter(
    (name) =>
      codesIn(curves, name).length > 1 || namesakes.some((own) => group(own, [name]).length > 1),
  );
}
