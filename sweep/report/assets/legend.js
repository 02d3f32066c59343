// How each plotted curve looks, and the legend that the two plots share.

const MAX_PLOTTED = 100;
const LINE_WIDTH = 2;
const OUTLINES = {
  circle: "M-4,0a4,4 0 1,0 8,0a4,4 0 1,0 -8,0",
  square: "M-3.5,-3.5h7v7h-7z",
  "triangle-up": "M0,-5l4.5,8h-9z",
  diamond: "M0,-5l5,5l-5,5l-5,-5z",
  pentagon: "M0,-4.6l4.4,3.2l-1.7,5.1h-5.4l-1.7,-5.1z",
  "triangle-left": "M-5,0l8,4.5v-9z",
  "triangle-right": "M5,0l-8,4.5v-9z",
};

function plainLook(curve, place = 0) {
  const allocation = code(curve, "allocation");
  return {
    colour: info.colours[allocation],
    dashes: info.dashes[code(curve, "stopping")],
    symbol: info.symbols[(info.markers[allocation] + place) % info.symbols.length],
    width: LINE_WIDTH,
  };
}

function colourAlong(stops, share) {
  const at = Math.min(Math.floor(share * (stops.length - 1)), stops.length - 2);
  const rest = share * (stops.length - 1) - at;
  const channel = (stop, i) => parseInt(stops[stop].slice(i, i + 2), 16);
  const mixed = [1, 3, 5].map((i) => (1 - rest) * channel(at, i) + rest * channel(at + 1, i));
  return `#${mixed.map((value) => Math.round(value).toString(16).padStart(2, "0")).join("")}`;
}

// As Styles.looks in style.py: the variants of a procedure run through a ramp of colours.
function looksOf(view) {
  const looks = new Map();
  const families = group(view.shown.slice(0, MAX_PLOTTED), NAMING);
  const ramped = codesIn(families.filter((variants) => variants.length > 1).flat(), "allocation");
  for (const variants of families) {
    const own = info.own.some((curve) => keyOf(curve, NAMING) === keyOf(variants[0], NAMING));
    for (const [place, curve] of variants.entries()) {
      const look = { ...plainLook(curve, place), label: procedureLabel(curve, view.varied) };
      const stops = ramped.length === 1 ? info.ramp : info.shades[code(curve, "allocation")];
      if (variants.length > 1) look.colour = colourAlong(stops, place / (variants.length - 1));
      else if (own) look.width *= info.ownWidth;
      looks.set(curve, look);
    }
  }
  return looks;
}

function swatch({ colour = "#444", dashes, symbol }) {
  const width = dashes ? 44 : 12;
  const svg = element("svg", { class: "swatch", width, height: 12, "aria-hidden": "true" });
  if (dashes) {
    const pattern = dashes.map((length) => length * LINE_WIDTH).join(" ");
    const line = { x1: 0, x2: width, y1: 6, y2: 6, stroke: colour, "stroke-width": LINE_WIDTH };
    svg.append(element("line", { ...line, "stroke-dasharray": pattern || "none" }));
  }
  if (symbol) {
    svg.append(
      element("path", {
        d: OUTLINES[symbol],
        fill: colour,
        transform: `translate(${width - 6},6)`,
      }),
    );
  }
  return svg;
}

function drawLegend(view, looks) {
  const { value, few } = band(view.measure);
  const points = [...looks.keys()].flatMap(pointsOf);
  byId("legend").replaceChildren(
    ...[...looks.values()].map((look) => element("li", {}, swatch(look), rich(look.label))),
  );
  const untargeted = [...looks.keys()].some((curve) => !data[`${view.measure}.scale`][curve]);
  byId("marks").textContent = [
    view.bands && "Bands are 95% intervals.",
    info.sharpened && view.measure !== "pbs" && "On RPI1, control variates sharpen the losses.",
    points.some((i) => few[i]) && `Hollow marker: fewer than ${info.fewErrors} errors.`,
    points.some((i) => value[i] === 0) && "▽ No error observed, drawn at the upper limit.",
    points.some((i) => data.censored[i] > 0) && "✕ Censored at max_samples.",
    untargeted && "A rule with no target for this measure has no target curve.",
  ]
    .filter(Boolean)
    .join(" ");
}
