// The samples that a procedure needs against the values of one of its settings.

const MOST_TUNED = 8;

// The setting to plot, and the view's curves with that setting set free.
function tuningOf(view) {
  if (view.vary && !info.settings.includes(view.vary)) return {};
  const free = (name) => {
    const facets = new Map([...view.facets].filter(([other]) => other !== name));
    return view.pool.filter((curve) => passes(curve, facets));
  };
  const swept = (name) => codesIn(free(name), name).length >= info.tunedFrom;
  const name = view.vary || info.settings.find(swept);
  return name ? { name, curves: free(name) } : {};
}

function tuningTraces(name, own, found, x, label) {
  const { colour, dashes, symbol } = plainLook(own[0]);
  const line = { color: colour, width: LINE_WIDTH, dash: dashText(dashes) };
  const samples = own.map((curve) => found.get(curve).noise.estimate);
  const common = { meta: "curve", name: forPlotly(label), line, hoverinfo: "name+x+y" };
  if (code(own[0], name) < 0)
    return [{ ...common, x: x.ends, y: [samples[0], samples[0]], mode: "lines", opacity: 0.7 }];
  const reach = (end, sign) => own.map((curve, i) => sign * (found.get(curve)[end] - samples[i]));
  const [best] = ranked(own, found);
  return [
    {
      ...common,
      x: own.map(x.of),
      y: samples,
      mode: "lines+markers",
      marker: { symbol, color: colour, size: 7 },
      error_y: { array: reach("high", 1), arrayminus: reach("low", -1), thickness: 1, width: 3 },
    },
    {
      meta: "best",
      x: [x.of(best)],
      y: [found.get(best).samples],
      mode: "markers",
      marker: { symbol: "circle-open", color: colour, size: 20, line: { width: 2 } },
      hoverinfo: "skip",
    },
  ];
}

// Such as "best at β=0.4; 0.3 and 0.5 may be as good".
function bestValueText(name, own, found) {
  const [best, ...others] = ranked(own, found);
  const pair = (curve) => [[found.get(curve).noise, found.get(best).noise]];
  const level = own.filter((c) => c !== best && meanRatio(pair(c), others.length, Note.FAILED).verdict <= 0);
  const values = level.map((curve) => valueOf(curve, name)).join(", ");
  const doubt = values && `; ${values} may be as good`;
  return join(": best at ", columns.get(name).label, `=${valueOf(best, name)}${doubt}`);
}

async function drawTuning(view, found) {
  const { name, curves = [] } = tuningOf(view);
  const held = PROCEDURE.filter((other) => other !== name);
  const reached = curves.filter((curve) => found.get(curve).samples > 0);
  const families = group(ranked(reached, found), held).slice(0, MOST_TUNED);
  const tuned = (own) => code(own[0], name) >= 0;
  byId("tuning-section").hidden = !families.some(tuned);
  if (!families.some(tuned)) return;

  const { values, label } = columns.get(name);
  const codes = codesIn(curves, name);
  const numbers = codes.map((each) => Number(values[each]));
  const numeric = numbers.every(Number.isFinite);
  const place = (each) => (numeric ? Number(values[each]) : codes.indexOf(each));
  const x = { of: (curve) => place(code(curve, name)), ends: [codes[0], codes.at(-1)].map(place) };
  const logarithmic = numeric && numbers[0] > 0 && numbers.at(-1) > 20 * numbers[0];
  const varied = differing(families.flat(), held.slice(2));
  const all = (own) => curves.filter((curve) => keyOf(curve, held) === keyOf(own[0], held));
  const lines = families.map((own) => all(own).sort((a, b) => code(a, name) - code(b, name)));
  byId("tuning-title").replaceChildren(rich(join(questionLabel(view), ", by ", label)));
  byId("tuning-legend").replaceChildren(
    ...lines.map((own) => {
      const best = tuned(own) ? bestValueText(name, own, found) : "";
      const text = join(procedureLabel(own[0], varied), best);
      return element("li", {}, swatch(plainLook(own[0])), rich(text));
    }),
  );
  const ticks = { tickvals: codes.map(place), ticktext: codes.map((c) => forPlotly([values[c]])) };
  await plot(
    "tuning",
    lines.flatMap((own) => tuningTraces(name, own, found, x, procedureLabel(own[0], varied))),
    {
      xaxis: {
        ...axis(forPlotly(label)),
        rangemode: "normal",
        type: logarithmic ? "log" : "linear",
        ...(codes.length <= 12 || !numeric ? ticks : {}),
      },
      yaxis: { ...axis(SPENT), rangemode: "normal" },
    },
  );
}
