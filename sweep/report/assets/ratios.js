// Paired ratios of samples: crossings.py, noise.py and ratios.py, for any loss the reader types.

// The z that Student's t exceeds with probability `level`; with infinite `dof`, the normal's.
// The tail is an integral of cosᵛ⁻¹, which Simpson's rule does well.
const quantiles = new Map();
function quantile(dof, level) {
  const key = `${dof} ${level}`;
  if (quantiles.has(key)) return quantiles.get(key);
  const nu = Math.min(dof, 1e6);
  const end = Math.min(Math.PI / 2, 12 / Math.sqrt(nu));
  function area(from) {
    const step = (end - from) / 400;
    const weight = (i) => (i % 400 ? 2 + 2 * (i % 2) : 1);
    let sum = 0;
    for (let i = 0; i <= 400; i++) sum += weight(i) * Math.cos(from + i * step) ** (nu - 1);
    return sum * step;
  }
  const wanted = 2 * level * area(0);
  let [low, high] = [0, end];
  for (let i = 0; i < 40; i++) {
    const middle = (low + high) / 2;
    if (area(middle) > wanted) low = middle;
    else high = middle;
  }
  return quantiles.set(key, Math.sqrt(nu) * Math.tan(low)).get(key);
}

// Limits on a curve's samples from a band of twice the width.
function sureLimits(curve, measured, loss) {
  if (hasFailed(curve)) return { atLeast: 0, atMost: Infinity };
  const { value, low, high } = measured;
  const [first, last] = [start[curve], start[curve + 1] - 1];
  const margin = (at) => 2 * info.z95 * (data.mean_cost_se[at < 0 ? last : at] || 0);
  const below = (i) => (value[i] > 0 ? low[i] ** 2 / value[i] : 0);
  const [lowAt, fewest] = crossing(curve, ifUncut(measured, below), loss);
  const [highAt, most] = crossing(
    curve,
    (i) => (value[i] > 0 ? high[i] ** 2 / value[i] : 3 * high[i]),
    loss,
  );
  const atLeast = (lowAt < 0 ? data.mean_cost[last] : fewest) - margin(lowAt);
  return {
    atLeast: lowAt !== first && low[first] > 0 ? Math.max(atLeast || 0, 0) : data.first_stage[curve],
    atMost: (!cutAt(curve, highAt) && most + margin(highAt)) || Infinity,
  };
}

// How the logarithm of a curve's samples would move in another run.
function noiseOf(curve, measure, measured, loss, samples) {
  const { value: y, low, high, few } = measured;
  const [n, first] = [data.mean_cost, start[curve]];
  const [at] = crossing(curve, (i) => y[i], loss);
  const inside = at > first;
  const estimate = inside || high[first] <= loss ? samples : NaN;
  const cut = hasFailed(curve) ? 0 : cutAt(curve, at);
  const always = { estimate, cut, failure: data.failure[curve], ...sureLimits(curve, measured, loss) };
  if (Number.isNaN(estimate)) return always;
  const before = Math.max(at - 1, first);
  const share = inside ? Math.log(y[before] / loss) / Math.log(y[before] / y[at]) : 0;
  const between = (read) => (1 - share) * read(before) + share * read(at);

  const width = between((i) => Math.log(high[i] / low[i]));
  const [lowAt, fewest] = crossing(curve, (i) => low[i], loss);
  const across = lowAt > first ? (crossing(curve, (i) => high[i], loss)[1] - fewest) / width : NaN;
  const segment = (n[at] - n[before]) / Math.log(y[before] / y[at]);
  const soFar = (estimate - n[first]) / Math.log(y[first] / loss);
  const slope = inside ? (across > 0 ? across : Math.max(segment, soFar)) : 0;
  const ofLoss = inside ? width / (2 * info.z95) : 0;
  const error = Math.hypot(slope * ofLoss, between((i) => data.mean_cost_se[i] || 0)) / estimate;

  const doubtful = inside && (few[before] || few[at]);
  const dof = doubtful ? 0 : Math.floor(Math.min(data.dof[before], data.dof[at]) + 0.01) || 0;
  function deviation(i, name, group) {
    const place = i * info.estimates.length + info.estimates.indexOf(name);
    return data.steps[place * info.groups + group] * data.scale[place];
  }
  const moved = (_, group) =>
    between((i) => n[i] * deviation(i, "mean_cost", group) + slope * deviation(i, measure, group));
  const [, uncut] = crossing(curve, ifUncut(measured, (i) => y[i]), loss);
  return {
    ...always,
    error: doubtful ? info.fewErrorsFactor * error : error,
    deviations: dof ? Array.from({ length: info.groups }, moved).map((x) => x / estimate) : [],
    dof,
    bend: between((i) => Math.log(n[i])) - Math.log(estimate),
    grain: (slope * ofLoss ** 2) / estimate,
    mayFall: cut ? Math.max(Math.log(estimate / uncut), 0) : 0,
    mayRise: cut ? Infinity : 0,
    macroreps: data.macroreps[at],
  };
}

// A pair, cut down to the macro-replications that both have if that pairs them.
function aligned(pair) {
  if (!pair.every((noise) => noise.dof) || pair[0].macroreps === pair[1].macroreps) return pair;
  const [ours, theirs] = pair.map((whole) => {
    const worst = (prefix, name) => [name, Math.max(prefix[name], whole[name])];
    const faults = (prefix) => Object.fromEntries(["mayFall", "mayRise"].map((n) => worst(prefix, n)));
    const usable = whole.prefixes.filter((prefix) => prefix.dof);
    const all = [...usable.map((prefix) => ({ ...prefix, ...faults(prefix) })), whole];
    return new Map(all.map((noise) => [noise.macroreps, noise]));
  });
  const most = Math.max(...[...ours.keys()].filter((length) => theirs.has(length)));
  return most > 0 ? [ours.get(most), theirs.get(most)] : pair;
}

// The geometric mean over pairs [noise of a curve, noise of its baseline]. A failure that is
// among `failures` rules out any verdict.
function meanRatio(whole, comparisons = 1, failures = Note.FAILED | Note.FAILED_ELSEWHERE) {
  const pairs = whole.map(aligned);
  const sound = !pairs.flat().some((noise) => noise.failure & failures);
  const sum = (some, read) => some.reduce((total, pair) => total + read(...pair), 0);
  const gapOf = (a, b) => Math.log(a.estimate / b.estimate);
  const known = pairs.filter((pair) => Number.isFinite(gapOf(...pair)));
  const unknown = pairs.filter((pair) => !Number.isFinite(gapOf(...pair)));
  const counted = known.length;
  if (!counted) {
    const rivals = pairs.filter(([a, b]) => a !== b);
    const mean = (read) => (rivals.length ? Math.exp(sum(rivals, read) / pairs.length) : NaN);
    const low = mean((a, b) => Math.log(a.atLeast / b.atMost)) || NaN;
    const ceiling = mean((a, b) => Math.log(a.atMost / b.atLeast));
    const high = Number.isFinite(ceiling) ? ceiling : NaN;
    return { value: NaN, low, high, verdict: sound ? (low > 1) - (high < 1) : 0, counted };
  }
  const paired = known.filter(([a, b]) => a !== b && a.dof && b.dof);
  const unpaired = known.filter(([a, b]) => a !== b && !(a.dof && b.dof));
  const gap = sum(known, gapOf) / counted;
  const bent = gap + sum(known, (a, b) => a.bend - b.bend) / counted;
  const rivals = [...paired, ...unpaired];
  const lower = Math.min(gap, bent) - sum(rivals, (a, b) => a.mayFall + b.mayRise) / counted;
  const upper = Math.max(gap, bent) + sum(rivals, (a, b) => a.mayRise + b.mayFall) / counted;
  const apart = (a, b) => Math.hypot(a.error, b.error);
  const byGroup = Array.from({ length: info.groups }, (_, group) =>
    sum(paired, (a, b) => a.deviations[group] - b.deviations[group]),
  );
  const rounding = info.rounding * sum(paired, (a, b) => (gapOf(a, b) ? apart(a, b) : 0));
  const together = Math.hypot(...byGroup, rounding) / counted;
  const alone = sum(unpaired, apart) / counted;
  const dof = paired.reduce((least, [a, b]) => Math.min(least, a.dof, b.dof), Infinity);
  const grain = sum(paired, (a, b) => Math.max(a.grain, b.grain)) / counted ** 1.5;
  function spread(level) {
    const z = quantile(Infinity, level);
    return Math.hypot(quantile(dof, level) * together, z * z * grain) + z * alone;
  }
  const own = together + alone > 0 ? spread(0.025) : 0;
  const joint = spread(0.025 / Math.max(comparisons, 1));
  const verdict = (lower > joint) - (upper < -joint);
  const loses = (a, b) => a.atLeast > b.atMost || (b.atMost < Infinity && a.atMost === Infinity);
  const opposed = unknown.some(([a, b]) => (verdict < 0 ? loses(a, b) : loses(b, a)));
  const [value, low, high] = [gap, lower - own, upper + own].map((x) =>
    Number.isFinite(x) ? Math.exp(x) : NaN,
  );
  return { value, low, high, verdict: sound && !opposed ? verdict : 0, counted };
}

function intervalText({ value, low, high }) {
  const digits = high - low < 0.1 ? 3 : 2;
  const known = !Number.isNaN(value);
  if (known && low <= high) return `${low.toFixed(digits)} to ${high.toFixed(digits)}`;
  if (low > (known ? 0 : 1)) return `over ${factorText(low)}`;
  if (high < (known ? Infinity : 1)) return `under ${factorText(high)}`;
  return known ? "?" : NOTHING;
}
