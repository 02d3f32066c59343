// Saving the view: a plot as an image, and the plotted points as CSV.

const fileName = (what) =>
  `${info.grid}-${what}-${current.measure}-${byId("caption").firstChild.textContent}`
    .replace(/[^\p{L}\p{N}.=-]+/gu, "_")
    .slice(0, 120);

// The page's legend is not part of the plot, so the image gets one of its own.
function saveImage(id, format) {
  const { data: drawn, layout } = byId(id);
  const named = drawn.map((trace) => ({ ...trace, showlegend: trace.meta === "curve" }));
  const entries = named.filter((trace) => trace.showlegend).length;
  const text = byId("caption").firstChild.innerHTML.replace(/[%$]/g, (c) => `&#${c.charCodeAt(0)};`);
  const whole = {
    ...layout,
    showlegend: true,
    legend: { itemwidth: 45 },
    title: { text, font: { size: 14 } },
    margin: { ...layout.margin, t: 48 },
  };
  const size = { width: 900, height: Math.max(520, 120 + 26 * entries) };
  const options = { format, ...size, scale: format === "png" ? 2 : 1, filename: fileName(id) };
  return Plotly.downloadImage({ data: named, layout: whole }, options);
}

function csvCell(value) {
  if (typeof value === "number") return Number.isNaN(value) ? "" : significant(value, 7);
  const risky = /^\s*[=+\-@]/.test(value) && !Number.isFinite(Number(value));
  return `"${risky ? "'" : ""}${value.replaceAll('"', '""')}"`;
}

function saveCsv() {
  const { measure, shown } = current;
  const { value, low, high } = band(measure);
  const names = [...contestColumns(measure), ...PROCEDURE].filter(
    (name) => name !== "seed" && codesIn(shown, name).length,
  );
  const spent = info.unit.noun === "cost" ? "mean_cost" : "mean_n";
  const numbers = {
    threshold: data.threshold,
    macroreps: data.macroreps,
    [spent]: data.mean_cost,
    [`${spent}_se`]: data.mean_cost_se,
    [measure]: value,
    [`${measure}_low`]: low,
    [`${measure}_high`]: high,
    censored: data.censored,
  };
  const rows = shown.flatMap((curve) =>
    pointsOf(curve).map((i) => [
      ...names.map((name) => valueOf(curve, name) ?? NaN),
      ...Object.values(numbers).map((column) => column[i]),
      valueOf(curve, "seed") ?? info.seed,
    ]),
  );
  const header = [...names, ...Object.keys(numbers), "seed"];
  const lines = [header, ...rows].map((row) => row.map(csvCell).join());
  const href = URL.createObjectURL(new Blob([`${lines.join("\r\n")}\r\n`], { type: "text/csv" }));
  element("a", { href, download: `${fileName("curves")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function offerSaving() {
  for (const id of ["efficiency", "target", "tuning"]) {
    const button = (format) =>
      element(
        "button",
        { type: "button", id: `save-${id}-${format}`, click: () => saveImage(id, format) },
        format.toUpperCase(),
      );
    const buttons = element("span", { class: "save" }, button("png"), button("svg"));
    byId(id).previousElementSibling.prepend(buttons);
  }
  byId("save-csv").addEventListener("click", saveCsv);
}
