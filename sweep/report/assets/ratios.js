// Paired ratios of samples: crossings.py and ratios.py, for any loss the reader types.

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
function sureLimits(curve, { value, low, high }, loss) {
  const [first, last] = [start[curve], start[curve + 1] - 1];
  const margin = (at) => 2 * info.z95 * (data.mean_n_se[at < 0 ? last : at] || 0);
  const [lowAt, fewest] = crossing(curve, (i) => (value[i] > 0 ? low[i] ** 2 / value[i] : 0), loss);
  const [highAt, most] = crossing(
    curve,
    (i) => (value[i] > 0 ? high[i] ** 2 / value[i] : 3 * high[i]),
    loss,
  );
  const atLeast = (lowAt < 0 ? data.mean_n[last] : fewest) - margin(lowAt);
  return {
    atLeast: lowAt !== first && low[first] > 0 ? Math.max(atLeast || 0, 0) : data.first_stage[curve],
    atMost: most + margin(highAt) || Infinity,
  };
}

// How the logarithm of a curve's samples would move in another run.
function noiseOf(curve, measure, measured, loss, samples) {
  const { value: y, low, high, few } = measured;
  const [n, first] = [data.mean_n, start[curve]];
  const [at] = crossing(curve, (i) => y[i], loss);
  const inside = at > first;
  const estimate = inside || high[first] <= loss ? samples : NaN;
  if (Number.isNaN(estimate)) return { estimate, ...sureLimits(curve, measured, loss) };
  const before = Math.max(at - 1, first);
  const share = inside ? Math.log(y[before] / loss) / Math.log(y[before] / y[at]) : 0;
  const between = (read) => (1 - share) * read(before) + share * read(at);

  const width = between((i) => Math.log(high[i] / low[i]));
  const [lowAt, fewest] = crossing(curve, (i) => low[i], loss);
  const across = lowAt > first ? (crossing(curve, (i) => high[i], loss)[1] - fewest) / width : NaN;
  const segment = (n[at] - n[before]) / Math.log(y[before] / y[at]);
  const soFar = (estimate - n[first]) / Math.log(y[first] / loss);
  const slope = inside ? (across > 0 ? across : Math.max(segment, soFar)) : 0;
  const ofLoss = inside ? (slope * width) / (2 * info.z95) : 0;
  const error = Math.hypot(ofLoss, between((i) => data.mean_n_se[i] || 0)) / estimate;

  const doubtful = inside && (few[before] || few[at]);
  const dof = doubtful ? 0 : Math.floor(Math.min(data.dof[before], data.dof[at]) + 0.01) || 0;
  function deviation(i, name, group) {
    const place = i * info.estimates.length + info.estimates.indexOf(name);
    return data.steps[place * info.groups + group] * data.scale[place];
  }
  const moved = (_, group) =>
    between((i) => n[i] * deviation(i, "mean_n", group) + slope * deviation(i, measure, group));
  return {
    estimate,
    error: doubtful ? info.fewErrorsFactor * error : error,
    deviations: dof ? Array.from({ length: info.groups }, moved).map((x) => x / estimate) : [],
    dof,
    bend: between((i) => Math.log(n[i])) - Math.log(estimate),
    ...sureLimits(curve, measured, loss),
  };
}

// The geometric mean over pairs [noise of a curve, noise of its baseline].
function meanRatio(pairs, comparisons = 1) {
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
    return { value: NaN, low, high, verdict: (low > 1) - (high < 1), counted };
  }
  const paired = known.filter(([a, b]) => a !== b && a.dof && b.dof);
  const unpaired = known.filter(([a, b]) => a !== b && !(a.dof && b.dof));
  const gap = sum(known, gapOf) / counted;
  const bent = gap + sum(known, (a, b) => a.bend - b.bend) / counted;
  const [lower, upper] = [Math.min(gap, bent), Math.max(gap, bent)];
  const apart = (a, b) => Math.hypot(a.error, b.error);
  const byGroup = Array.from({ length: info.groups }, (_, group) =>
    sum(paired, (a, b) => a.deviations[group] - b.deviations[group]),
  );
  const rounding = info.rounding * sum(paired, (a, b) => (gapOf(a, b) ? apart(a, b) : 0));
  const together = Math.hypot(...byGroup, rounding) / counted;
  const alone = sum(unpaired, apart) / counted;
  const dof = paired.reduce((least, [a, b]) => Math.min(least, a.dof, b.dof), Infinity);
  const margin = (level) => quantile(dof, level) * together + quantile(Infinity, level) * alone;
  const [own, joint] = [margin(0.025), margin(0.025 / Math.max(comparisons, 1))];
  const verdict = (lower > joint) - (upper < -joint);
  const loses = (a, b) => a.atLeast > b.atMost || (b.atMost < Infinity && a.atMost === Infinity);
  const opposed = unknown.some(([a, b]) => (verdict < 0 ? loses(a, b) : loses(b, a)));
  const [value, low, high] = [gap, lower - own, upper + own].map(Math.exp);
  return { value, low, high, verdict: opposed ? 0 : verdict, counted };
}

function intervalText({ value, low, high }) {
  const digits = high - low < 0.1 ? 3 : 2;
  if (!Number.isNaN(value)) return `${low.toFixed(digits)} to ${high.toFixed(digits)}`;
  return low > 1 ? `over ${factorText(low)}` : high < 1 ? `under ${factorText(high)}` : NOTHING;
}
