// Labels and numbers. In a label, text and subscripts alternate: ["OCBA", "LL", "(budget)"].
// Users' names reach the page only as text nodes, or escaped for plotly.

const NOTHING = "–";
const SPENT = info.unit.noun[0].toUpperCase() + info.unit.noun.slice(1);

function join(...pieces) {
  const label = [""];
  for (const piece of pieces) {
    const parts = typeof piece === "string" ? [piece] : piece;
    label[label.length - 1] += parts[0];
    label.push(...parts.slice(1), ...(parts.length % 2 ? [] : [""]));
  }
  return label;
}

const listed = (labels) => join(...labels.flatMap((label) => [", ", label]).slice(1));
const valueLabel = (curve, name) => columns.get(name).labels[code(curve, name)];

function assignments(curve, names) {
  const stated = names.filter((name) => columns.get(name).stated[code(curve, name)]);
  return stated.map((name) =>
    name === "problem"
      ? valueLabel(curve, name)
      : join(columns.get(name).label, "=", valueOf(curve, name)),
  );
}

function procedureLabel(curve, names) {
  const [allocation, stopping] = NAMING.map((name) => valueLabel(curve, name));
  const stopsItself = valueOf(curve, "allocation") === valueOf(curve, "stopping");
  return listed([
    stopsItself ? allocation : join(allocation, "(", stopping, ")"),
    ...assignments(curve, names),
  ]);
}

function measureLabel(measure, curve) {
  const kind = keyOf(curve, ["problem", "goal"]);
  return info.measureLabels[measure].find(
    ([other]) => keyOf(other, ["problem", "goal"]) === kind,
  )[1];
}

const questionLabel = ({ measure, rivals, loss }) =>
  join(`Mean ${info.unit.noun} to reach `, measureLabel(measure, rivals[0]), ` = ${loss}`);

function element(tag, attributes = {}, ...children) {
  const drawn = ["svg", "line", "path"].includes(tag);
  const node = drawn
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const byId = (id) => document.getElementById(id);
const rich = (label) =>
  element("span", {}, ...label.map((part, i) => (i % 2 ? element("sub", {}, part) : part)));

function forPlotly(label) {
  const escape = (text) => text.replace(/[&<>%$]/g, (char) => `&#${char.charCodeAt(0)};`);
  return label.map((part, i) => (i % 2 ? `<sub>${escape(part)}</sub>` : escape(part))).join("");
}

const wholeNumbers = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const counted = (count, noun) => `${wholeNumbers.format(count)} ${noun}${count === 1 ? "" : "s"}`;
const significant = (number, digits = 3) =>
  Number.isNaN(number) ? "?" : String(Number(number.toPrecision(digits)));
const factorText = (factor) => (factor >= 0.1 ? factor.toFixed(2) : factor.toPrecision(2));

const shareText = (share) => `${significant(100 * share, 2)}%`;

function samplesText(samples) {
  if (Number.isNaN(samples)) return "?";
  return samples >= 999.95 ? wholeNumbers.format(samples) : samples.toFixed(1);
}
