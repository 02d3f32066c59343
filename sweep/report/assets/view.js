// The view: which curves are shown. The URL's fragment is its only store, so a link, a reload and
// the back button all restore it. Whatever the fragment lacks or gets wrong falls back to a default.

const readable = new Set(info.readable);
const heldKey = (name) => `at.${name}`;
const facetKey = (name) => `show.${name}`;
const isLoss = (loss, measure) => loss > 0 && loss < (measure === "eoc" ? Infinity : 1);

function readView(query) {
  const measure = MEASURES.includes(query.get("measure")) ? query.get("measure") : info.measure;
  const loss = Number(query.get("loss"));
  const view = { measure, loss: isLoss(loss, measure) ? loss : info.losses[measure] };
  view.bands = query.get("bands") !== "off";
  const scope = query.get("scope");
  view.scope = columns.get("problem")?.values.includes(scope) ? scope : "";
  Object.assign(view, pickConfiguration(query, measure));
  view.variable = variableColumns(view);
  view.vary = view.variable.includes(query.get("vary")) ? query.get("vary") : "";
  view.pool = view.vary ? along(view, view.vary) : view.rivals;
  view.facets = pickProcedures(query, view);
  const shown = view.pool.filter((curve) => passes(curve, view.facets));
  const details = [...contestColumns(measure), ...info.settings];
  const ascending = (a, b) =>
    details.map((name) => code(a, name) - code(b, name)).find(Boolean) ?? 0;
  view.shown = group(shown, NAMING).flatMap((variants) => variants.sort(ascending));
  view.varied = differing(view.shown, details);
  return view;
}

// A grid is no full product, so each column offers only what those before it leave.
function pickConfiguration(query, measure) {
  let rivals = distinct(measure);
  const options = new Map();
  for (const name of contestColumns(measure)) {
    const codes = [...new Set(rivals.map((curve) => code(curve, name)))].sort((a, b) => a - b);
    const asked = query.has(heldKey(name))
      ? columns.get(name).values.indexOf(query.get(heldKey(name)))
      : null;
    const chosen = [asked, code(info.opening, name), codes[0]].find((wish) => codes.includes(wish));
    options.set(name, codes);
    rivals = rivals.filter((curve) => code(curve, name) === chosen);
  }
  return { rivals, options };
}

// The curves of the view's configuration, with one column set free.
function along({ measure, rivals }, name) {
  const contest = contestColumns(measure);
  // PBS is measured at the procedure's own δ*, unless the grid sets the two apart.
  const tied = name === "delta_star" && codesIn(rivals, name).length < 2;
  const held = contest.filter((other) => other !== name && !(tied && other === "pbs_delta"));
  if (held.length === contest.length) return rivals;
  return distinct(measure).filter((curve) =>
    held.every((other) => code(curve, other) === code(rivals[0], other)),
  );
}

function variableColumns(view) {
  return [...info.configuration, ...info.settings].filter(
    (name) => columns.get(name).values.length > 1 && codesIn(along(view, name), name).length > 1,
  );
}

const passes = (curve, facets) =>
  [...facets].every(
    ([name, { chosen }]) => code(curve, name) < 0 || chosen.includes(code(curve, name)),
  );

// For each procedure column: the codes on offer, and those chosen.
function pickProcedures(query, view) {
  const suggested = suggest(view);
  const facets = new Map();
  for (const name of PROCEDURE.filter((other) => other !== view.vary)) {
    const offered = codesIn(view.pool, name);
    const asked = query.getAll(facetKey(name));
    let chosen = offered.filter((found) => asked.includes(columns.get(name).values[found]));
    const cleared = asked.length === 1 && asked[0] === "";
    if (!chosen.length && !cleared)
      chosen = codesIn(suggested, name).filter((found) => offered.includes(found));
    if (!chosen.length && !cleared) chosen = offered.slice(0, 1);
    if (offered.length > 1 || NAMING.includes(name)) facets.set(name, { offered, chosen });
  }
  return facets;
}

function suggest({ measure, loss, rivals, pool, vary }) {
  const configuration = keyOf(rivals[0], info.configuration);
  const few = info.readable.filter((curve) => keyOf(curve, info.configuration) === configuration);
  if (!vary) return few;
  // One procedure: that with most values of the parameter, then a usual one, with a target, the best.
  const measured = band(measure);
  const needed = (curve) => reachOne(curve, measured, loss).samples || Number.MAX_VALUE;
  const usual = (own) => own.some((curve) => readable.has(curve));
  const aimed = (own) => data[`${measure}.scale`][own[0]] > 0;
  const fewest = (own) => Math.min(...own.map(needed));
  const families = group(
    pool,
    PROCEDURE.filter((name) => name !== vary),
  );
  const size = (own) => codesIn(own, vary).length;
  return families.sort(
    (a, b) =>
      size(b) - size(a) || usual(b) - usual(a) || aimed(b) - aimed(a) || fewest(a) - fewest(b),
  )[0];
}

function holdConfiguration(query, curve, measure) {
  for (const name of contestColumns(measure)) {
    const open = code(curve, name) >= 0 && columns.get(name).values.length > 1;
    if (open || code(curve, name) !== code(info.opening, name))
      query.set(heldKey(name), valueOf(curve, name) ?? "");
  }
}

function choose(query, name, codes) {
  query.delete(facetKey(name));
  for (const found of codes) query.append(facetKey(name), columns.get(name).values[found]);
  if (!codes.length) query.set(facetKey(name), "");
}

// The view in full, so that changing one thing leaves the rest as the reader sees it.
function writeView(view) {
  const query = new URLSearchParams({ measure: view.measure, loss: view.loss });
  holdConfiguration(query, view.rivals[0], view.measure);
  if (!view.bands) query.set("bands", "off");
  for (const name of ["vary", "scope"]) if (view[name]) query.set(name, view[name]);
  for (const [name, { chosen }] of view.facets) choose(query, name, chosen);
  return query;
}

function forgetProcedures(query) {
  for (const name of PROCEDURE) query.delete(facetKey(name));
}

// A link to the configuration in which a curve ran, showing it beside the best there.
function linkTo(view, curve, found) {
  const contest = contestColumns(view.measure);
  const key = keyOf(curve, contest);
  const best = ranked(
    [...found.keys()].filter((other) => keyOf(other, contest) === key),
    found,
  )[0];
  const query = writeView({ ...view, rivals: [curve], vary: "", facets: new Map() });
  for (const name of PROCEDURE) {
    const codes = codesIn([curve, best], name);
    if (codes.length && columns.get(name).values.length > 1) choose(query, name, codes);
  }
  return `#${query}`;
}
