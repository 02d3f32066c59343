// The controls. Each one edits the URL's fragment, and the page is redrawn from that.

let current; // the view on show, or about to be

function edit(change) {
  const query = writeView(current);
  change(query);
  // The chosen procedures may not exist together in another configuration.
  const next = readView(query);
  const moved = next.rivals[0] !== current.rivals[0];
  if (moved && !next.shown.length) forgetProcedures(query);
  current = readView(query); // the next edit may come before the redraw
  location.hash = writeView(current);
}

const plainText = (label) => label.join("");
const fieldset = (title, attributes, ...children) =>
  element("fieldset", attributes, element("legend", {}, ...title), ...children);
const field = (label, input) => element("label", { class: "field" }, rich(label), input);

function select(id, options, chosen, change) {
  const choices = options.map(([value, text]) =>
    element("option", { value, selected: value === chosen }, text),
  );
  const attributes = {
    id,
    disabled: options.length < 2,
    change: (event) => edit((query) => change(query, event.target.value)),
  };
  return element("select", attributes, ...choices);
}

function measureControls(view) {
  const radios = MEASURES.map((measure) => {
    const change = () =>
      edit((query) => {
        query.set("measure", measure);
        query.delete("loss");
      });
    const input = element("input", {
      type: "radio",
      name: "measure",
      id: `measure-${measure}`,
      checked: measure === view.measure,
      change,
    });
    const title = {
      pics: "Probability of incorrect selection",
      pbs: "Probability of a bad selection: one more than δ* from the best",
      eoc: "Expected opportunity cost",
    }[measure];
    return element("label", { title }, input, measure.toUpperCase());
  });
  function change({ target }) {
    const valid = isLoss(Number(target.value), view.measure);
    target.setCustomValidity(
      valid
        ? ""
        : `Enter a number above 0${view.measure === "eoc" ? "" : " and below 1"}, such as 0.01.`,
    );
    if (target.reportValidity()) edit((query) => query.set("loss", target.value));
  }
  const loss = element("input", {
    type: "text",
    id: "loss",
    inputmode: "decimal",
    value: view.loss,
    change,
  });
  return fieldset(
    ["Measure"],
    {},
    element("div", { class: "choices" }, ...radios),
    field(["Loss to reach"], loss),
  );
}

function compareControls(view) {
  if (!view.variable.length) return "";
  const options = view.variable.map((name) => [
    name,
    `values of ${plainText(columns.get(name).label)}`,
  ]);
  const vary = select("vary", [["", "procedures"], ...options], view.vary, (query, name) => {
    query.set("vary", name);
    // A single procedure that the reader chose is the one to hold.
    const families = group(
      view.shown,
      PROCEDURE.filter((other) => other !== view.vary),
    );
    const held = name && families.length === 1 && codesIn(readView(query).shown, name).length > 1;
    if (!held) forgetProcedures(query);
  });
  return fieldset(["View"], {}, field(["Compare"], vary));
}

function configurationControls(view) {
  const isChoice = (name, codes) =>
    codes.length > 1 || (codes[0] >= 0 && columns.get(name).values.length > 1);
  const offered = [...view.options].filter(
    ([name, codes]) => name !== view.vary && !view.varied.includes(name) && isChoice(name, codes),
  );
  const fields = offered.map(([name, codes]) => {
    const { label, values, labels } = columns.get(name);
    const options = codes.map((found) =>
      found < 0 ? ["", "none"] : [values[found], plainText(labels[found])],
    );
    const chosen = valueOf(view.rivals[0], name) ?? "";
    return field(
      label,
      select(`at-${name}`, options, chosen, (query, value) => query.set(heldKey(name), value)),
    );
  });
  return fields.length ? fieldset(["Configuration"], {}, ...fields) : "";
}

function facetControls(name, { offered, chosen }) {
  const column = columns.get(name);
  const set = (codes) => edit((query) => choose(query, name, codes));
  const boxes = offered.map((found) => {
    const change = ({ target }) => {
      const others = current.facets.get(name).chosen.filter((other) => other !== found);
      set(target.checked ? [...others, found] : others);
    };
    const attributes = {
      type: "checkbox",
      id: `show-${name}-${found}`,
      value: column.values[found],
    };
    const input = element("input", { ...attributes, checked: chosen.includes(found), change });
    let key = "";
    if (name === "allocation")
      key = swatch({ colour: info.colours[found], symbol: info.symbols[info.markers[found]] });
    if (name === "stopping") key = swatch({ dashes: info.dashes[found] });
    return element("label", {}, input, key, rich(column.labels[found]));
  });
  const button = (text, codes) =>
    element("button", { type: "button", id: `${text}-${name}`, click: () => set(codes) }, text);
  const title = { allocation: ["Allocation"], stopping: ["Stopping rule"] }[name] ?? column.label;
  const buttons = offered.length > 3 ? [button("none", []), button("all", offered)] : [];
  return fieldset(
    [rich(title), ...buttons],
    { id: `facet-${name}` },
    element("div", { class: "choices" }, ...boxes),
  );
}

function drawControls(view) {
  // Clicking a control commits a typed loss; replacing that control would swallow the click.
  const showing = String(writeView({ ...view, loss: 0 }));
  if (byId("controls").dataset.showing === showing) {
    byId("loss").value = view.loss;
    byId("loss").setCustomValidity("");
    return;
  }
  byId("controls").dataset.showing = showing;
  const focused = document.activeElement.id;
  const facets = [...view.facets].map(([name, facet]) => facetControls(name, facet));
  byId("controls").replaceChildren(
    measureControls(view),
    compareControls(view),
    configurationControls(view),
    ...facets,
  );
  const problems = columns.get("problem");
  if (problems?.values.length > 1) {
    const options = [
      ["", "all"],
      ...problems.values.map((value, i) => [value, plainText(problems.labels[i])]),
    ];
    const scope = select("scope-problem", options, view.scope, (query, value) =>
      query.set("scope", value),
    );
    byId("scope").replaceChildren(element("label", {}, "Problems ", scope));
  }
  byId(focused)?.focus({ preventScroll: true });
}
