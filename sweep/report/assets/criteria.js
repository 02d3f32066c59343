// The four criteria across configurations: criteria.py, for any loss the reader types.

const geometricMean = (values) =>
  Math.exp(values.reduce((sum, v) => sum + Math.log(v), 0) / values.length);
const byTarget = (curve) => pointsOf(curve).sort((a, b) => data.threshold[a] - data.threshold[b]);

// What a curve achieves with its target set to `loss`. NaN outside the thresholds that were run.
function aim(curve, measure, { value, high }, loss) {
  const scale = data[`${measure}.scale`][curve];
  if (!scale || hasFailed(curve)) return {};
  const points = byTarget(curve);
  const targets = points.map((i) => Math.log(data.threshold[i] * scale));
  function at(target, read) {
    const x = Math.log(target);
    const j = targets.findIndex((other) => other >= x - 1e-6);
    if (j >= 0 && targets[j] <= x + 1e-6) return read(points[j]);
    if (j <= 0) return NaN;
    const share = (x - targets[j - 1]) / (targets[j] - targets[j - 1]);
    return (1 - share) * read(points[j - 1]) + share * read(points[j]);
  }
  const samples = (i) => data.mean_cost[i];
  return {
    delivered: Math.exp(at(loss, (i) => Math.log(value[i] === 0 ? high[i] : value[i]))) / loss,
    bounded: at(loss, (i) => Number(value[i] === 0)) > 1e-4,
    halving: at(loss / 2, samples) / at(loss, samples),
  };
}

// For each setting, a map from a curve to the most over the fewest samples among its variants.
function spreads(curves, measure, found) {
  const estimated = curves.filter(
    (curve) => found.get(curve).samples > 0 && !found.get(curve).bounded,
  );
  const varied = info.settings.filter((setting) => columns.get(setting).values.length > 1);
  return varied.map((setting) => {
    const held = [...contestColumns(measure), ...PROCEDURE.filter((name) => name !== setting)];
    const spread = new Map();
    for (const variants of group(estimated, held).filter((variants) => variants.length > 1)) {
      const needed = variants.map((curve) => found.get(curve).samples);
      for (const curve of variants) spread.set(curve, Math.max(...needed) / Math.min(...needed));
    }
    return [setting, spread];
  });
}

function criteria(curves, measure, loss, found) {
  const measured = band(measure);
  const bySetting = spreads(curves, measure, found);
  const records = group(curves, PROCEDURE).map((own) => {
    const ratio = (curve) => found.get(curve).ratio;
    const reached = own.filter((curve) => ratio(curve) > 0).sort((a, b) => ratio(b) - ratio(a));
    const aimed = own.map((curve) => aim(curve, measure, measured, loss));
    const delivering = aimed.filter((result) => result.delivered > 0);
    const factors = [
      [["target"], aimed.map((result) => result.halving)],
      ...bySetting.map(([setting, spread]) => [
        columns.get(setting).label,
        own.map((curve) => spread.get(curve)),
      ]),
    ];
    return {
      curves: own,
      reached: reached.length,
      failed: own.some((curve) => data.failure[curve]),
      censored: own.filter((c) => data.censored.subarray(start[c], start[c + 1]).some(Boolean))
        .length,
      meanRatio: geometricMean(reached.map(ratio)),
      limits: meanRatio(own.map((curve) => found.get(curve).pair)),
      worst: reached[0],
      bounded: own.some((curve) => found.get(curve).bounded),
      delivered: delivering.map((result) => result.delivered),
      deliveredBounded: delivering.some((result) => result.bounded),
      sensitivity: factors
        .map(([label, values]) => [label, geometricMean(values.filter((factor) => factor > 0))])
        .filter(([, factor]) => factor > 0),
    };
  });
  const most = records.reduce((count, record) => Math.max(count, record.reached), 0);
  const seldom = (record) => 2 * record.reached < most;
  const efficiency = (record) => record.meanRatio || Number.MAX_VALUE;
  return records.sort(
    (a, b) => a.failed - b.failed || seldom(a) - seldom(b) || efficiency(a) - efficiency(b),
  );
}
