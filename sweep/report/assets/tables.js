// The league table of one configuration, and the four criteria across configurations.

// A column is [class, heading, subheading]; a row has a text or a node for each.
function fillTable(id, layout, rows) {
  const heading = ([kind, name, detail]) =>
    element(
      "th",
      { class: kind, scope: "col" },
      name,
      ...(detail ? [element("small", {}, detail)] : []),
    );
  const line = (cells) =>
    element("tr", {}, ...cells.map((cell, i) => element("td", { class: layout[i][0] }, cell)));
  byId(id).replaceChildren(
    element("thead", {}, element("tr", {}, ...layout.map(heading))),
    element("tbody", {}, ...rows.map(line)),
  );
}

function bar({ colour }, share) {
  const node = element("div");
  node.style.width = `${100 * share}%`;
  node.style.background = colour;
  return node;
}

function drawLeague(view, looks, found) {
  const curves = view.vary ? view.shown : ranked(view.rivals, found, "ratio");
  const varied = view.vary ? view.varied : differing(curves, info.settings);
  const longest = curves.reduce((most, curve) => Math.max(most, found.get(curve).samples || 0), 0);
  const rows = curves.map((curve) => {
    const { samples, bounded, low, high, ratio, twoBounds, notes, pair, rivals } = found.get(curve);
    const atMost = bounded ? "≤ " : "";
    const results = Number.isNaN(samples)
      ? [hasFailed(curve) ? "failed" : "not reached", NOTHING, NOTHING]
      : [
          atMost + samplesText(samples),
          `${samplesText(low)} to ${samplesText(high)}`,
          twoBounds ? "?" : (notes & Note.BEST_BOUNDED ? "≥ " : atMost) + factorText(ratio),
        ];
    const toBest = meanRatio([pair], rivals, Note.FAILED);
    const judged = [intervalText(toBest), info.verdicts[toBest.verdict]];
    const key = looks.has(curve) ? swatch(looks.get(curve)) : "";
    return [
      key,
      rich(procedureLabel(curve, varied)),
      ...results,
      ...(pair[0] === pair[1] || hasFailed(curve) ? [NOTHING, ""] : judged),
      samples ? bar(looks.get(curve) ?? plainLook(curve), samples / longest) : "",
      describe(notes & ~(Note.NOT_REACHED | Note.FAILED), pair[0].cut),
    ];
  });
  byId("league-title").replaceChildren(rich(questionLabel(view)));
  const layout = [
    ["key", ""],
    ["name", "Procedure"],
    ["number", SPENT],
    ["number", "95% interval"],
    ["number", "Ratio to best", view.vary && "in its configuration"],
    ["number", "Paired interval"],
    ["", "Verdict"],
    ["bar", ""],
    ["note", "Note"],
  ];
  fillTable("league", layout, rows);
}

function deliveredText({ curves, delivered, deliveredBounded }) {
  if (!delivered.length) return NOTHING;
  const range = ` (${factorText(Math.min(...delivered))} to ${factorText(Math.max(...delivered))})`;
  return (
    (deliveredBounded ? "≤ " : "") +
    factorText(geometricMean(delivered)) +
    (curves.length > 1 ? range : "")
  );
}

function drawCriteria(view, found, records) {
  const varied = differing(
    records.map((record) => record.curves[0]),
    info.settings,
  );
  const contest = contestColumns(view.measure);
  const rows = records.map((record) => {
    const { curves, reached, worst, sensitivity, limits } = record;
    const atMost = record.bounded ? "≤ " : "";
    const open = (event) => {
      event.preventDefault();
      location.hash = linkTo(current, worst, found);
      scrollTo(0, 0);
    };
    const place = () => listed(assignments(worst, contest)).join("");
    const factors = sensitivity.map(([label, factor]) =>
      join(label, `\u00a0×${factorText(factor)}`),
    );
    return [
      rich(procedureLabel(curves[0], varied)),
      reached ? atMost + factorText(record.meanRatio) : NOTHING,
      reached && limits.counted === reached && limits.low !== limits.high
        ? intervalText(limits)
        : NOTHING,
      reached
        ? element(
            "a",
            { href: "#", title: place(), click: open },
            atMost + factorText(found.get(worst).ratio),
          )
        : NOTHING,
      `${reached} of ${curves.length}${record.failed ? ", failed" : ""}`,
      deliveredText(record),
      factors.length ? rich(listed(factors)) : NOTHING,
      record.censored ? `censored in ${record.censored}` : "",
    ];
  });
  const count = group(
    records.flatMap((record) => record.curves),
    contest,
  ).length;
  byId("criteria-title").textContent =
    `The four criteria in ${counted(count, "configuration")}, at ${view.measure.toUpperCase()} = ${view.loss}`;
  const layout = [
    ["name", "Procedure"],
    ["number", "Efficiency", "mean ratio"],
    ["number", "Paired interval"],
    ["number", "Robustness", "worst ratio"],
    ["number", "Reached in"],
    ["number", "Controllability", "achieved / target"],
    ["", "Sensitivity", `factor on ${info.unit.noun}`],
    ["note", "Note"],
  ];
  fillTable("criteria", layout, rows);
}
