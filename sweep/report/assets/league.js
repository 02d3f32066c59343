// The samples that each curve needs to reach a loss: reach.py, for any loss the reader types.

const Note = Object.fromEntries(info.notes.map(([name, bit]) => [name, bit]));
const describe = (notes, cut) =>
  info.notes
    .filter(([, bit]) => notes & bit)
    .map(([name, , text]) => (name === "CENSORED" ? `${shareText(cut)} ${text}` : text))
    .join("; ");
const hasFailed = (curve) => data.failure[curve] === Note.FAILED;

// The first point with y(point) ≤ loss, or -1, and E[N] where the segment into it meets the loss.
function crossing(curve, y, loss) {
  const n = data.mean_cost;
  for (let at = start[curve]; at < start[curve + 1]; at++) {
    if (!(y(at) <= loss)) continue;
    if (at === start[curve]) return [at, n[at]];
    const share = Math.log(y(at - 1) / loss) / Math.log(y(at - 1) / y(at));
    return [at, n[at - 1] + share * (n[at] - n[at - 1])];
  }
  return [-1, NaN];
}

// The larger share of censored runs at the ends of the segment into a point, or into the last.
function cutAt(curve, index) {
  const at = index < 0 ? start[curve + 1] - 1 : index;
  const share = (i) => data.censored[i] / data.macroreps[i];
  return Math.max(share(at), share(Math.max(at - 1, start[curve])));
}

// The least that a loss could be, had no run been censored.
const ifUncut = ({ cut }, y) => (i) => Math.max(y(i) - cut[i], 0);

function reachOne(curve, measured, loss) {
  if (hasFailed(curve))
    return { samples: NaN, bounded: false, low: NaN, high: NaN, notes: Note.FAILED };
  const { value, low, high, few } = measured;
  const [first, last] = [start[curve], start[curve + 1] - 1];
  const stage = data.first_stage[curve];
  const fromFirstStage = Math.abs(data.mean_cost[first] - stage) <= 1e-6 * stage;
  const [index, estimate] = crossing(curve, (i) => value[i], loss);
  const [lowAt, fewest] = crossing(curve, ifUncut(measured, (i) => low[i]), loss);
  const [highAt, most] = crossing(curve, (i) => high[i], loss);
  const at = index < 0 ? last : index;
  const before = Math.max(at - 1, first);
  const noErrors = index >= 0 && value[at] === 0;
  const atStart = value[first] < loss;
  const firstStage = atStart && fromFirstStage && (!noErrors || highAt === first);
  const samples = noErrors ? most : estimate;
  const reached = !Number.isNaN(samples);
  const bounded = reached && (atStart || noErrors) && !firstStage;
  const margin = info.z95 * (data.mean_cost_se[at] || 0);
  const nearby = (flagged) => flagged(before) || flagged(at);
  const flags = {
    NOT_REACHED: !reached,
    FIRST_STAGE: firstStage,
    LOOSEST: atStart && bounded && samples === data.mean_cost[first],
    NO_ERRORS: noErrors,
    FEW_ERRORS: reached && nearby((i) => few[i]),
    CENSORED: cutAt(curve, index) > 0,
    RISES: reached && value.subarray(at + 1, last + 1).some((later) => later > loss),
    PARTIAL: nearby((i) => data.macroreps[i] < data.macroreps_planned[i]),
  };
  return {
    samples,
    bounded,
    low: lowAt > first || fromFirstStage ? samples - Math.hypot(samples - fewest, margin) : NaN,
    high: flags.CENSORED ? NaN : samples + Math.hypot(most - samples, margin),
    notes: Object.keys(flags).reduce(
      (notes, name) => (flags[name] ? notes | Note[name] : notes),
      data.failure[curve],
    ),
  };
}

// A map from each distinct curve to its result.
function reach(measure, loss) {
  const found = new Map();
  const measured = band(measure);
  for (const rivals of group(distinct(measure), contestColumns(measure))) {
    // The losses were rounded to single precision, so an equal loss must be rounded alike.
    const level = Math.fround(loss);
    function read(curve) {
      const result = reachOne(curve, measured, level);
      const estimate = result.bounded ? NaN : result.samples;
      return { ...result, noise: noiseOf(curve, measure, measured, level, estimate) };
    }
    for (const curve of rivals) {
      const result = read(curve);
      result.noise.prefixes = (prefixes.get(curve) ?? []).map((prefix) => read(prefix).noise);
      found.set(curve, result);
    }
    const results = rivals.map((curve) => found.get(curve));
    let best;
    // On the macro-replications that two curves share, another may be the best.
    for (const by of ["samples", "ratio"]) {
      best = found.get(ranked(rivals, found, by)[0]);
      for (const result of results) {
        result.pair = [result.noise, best.noise];
        const [own, theirs] = aligned(result.pair);
        result.ratio = own.estimate / theirs.estimate || result.samples / best.samples;
      }
    }
    for (const result of results) {
      result.rivals = rivals.length - 1;
      result.twoBounds = best.bounded && result.bounded;
      if (best.bounded && !result.bounded && result.ratio > 0) result.notes |= Note.BEST_BOUNDED;
    }
  }
  return found;
}

function ranked(curves, found, by = "samples") {
  const needed = (curve) => found.get(curve)[by] || Number.MAX_VALUE;
  return [...curves].sort((a, b) => needed(a) - needed(b));
}
