// Line charts, bar charts and the heat map.

const plot = {width: 400, height: 210, left: 64, right: 378, top: 10, bottom: 184};
const seriesClass = index => `series-${index % 5}`;

// An axis runs from `from` to `to` on the screen, and has a place for each value and labelled ticks.
function linearAxis(most, unit, from, to) {
  const multiple = multipleFor(most, unit);
  const rough = (most || multiple[0]) / multiple[0] / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const nice = [1, 2, 5, 10].map(factor => factor * power).find(size => size >= rough) * multiple[0];
  const step = unit === units.count ? Math.max(1, nice) : nice;
  const steps = Math.max(1, Math.ceil(most / step - 1e-9));
  return {
    at: value => from + (to - from) * value / (steps * step),
    ticks: Array.from({length: steps + 1}, (_, i) => [i * step, measured(i * step, unit, multiple)]),
  };
}

function doublingAxis(values, label, from, to) {
  const first = Math.floor(Math.log2(Math.min(...values)));
  const doublings = Math.max(1, Math.ceil(Math.log2(largest(values))) - first);
  const stride = Math.ceil(doublings / 6);
  const ticks = Array.from({length: Math.floor(doublings / stride) + 1}, (_, i) => 2 ** (first + i * stride));
  return {
    at: value => from + (to - from) * (Math.log2(value) - first) / doublings,
    ticks: ticks.map(value => [value, label(value)]),
  };
}

function legendOf(entries) {
  return html('div', {class: 'legend soft'},
    entries.map(([name, style]) => html('span', {}, style && html('i', {class: style}), name)));
}

function chart(title, x, y, marks, legend = []) {
  return html('figure', {}, html('figcaption', {}, title),
    svg('svg', {viewBox: `0 0 ${plot.width} ${plot.height}`, role: 'img', 'aria-label': title},
      y.ticks.map(([value, label]) => [
        svg('line', {class: 'grid', x1: plot.left, x2: plot.right, y1: y.at(value), y2: y.at(value)}),
        svg('text', {x: plot.left - 6, y: y.at(value) + 4, 'text-anchor': 'end'}, label)]),
      x.ticks.map(([value, label]) => svg('text', {x: x.at(value), y: plot.bottom + 17, 'text-anchor': 'middle'}, label)),
      marks),
    legendOf(legend));
}

const polyline = (points, x, y, style) =>
  svg('polyline', {class: style, points: points.map(([a, b]) => `${x.at(a)},${y.at(b)}`).join(' ')});

// Each point is [x, y, description]. The dots of a dense curve are invisible, but still describe themselves.
function curve(points, x, y, style) {
  const opacity = points.length > 30 ? 0 : 1;
  return svg('g', {class: style}, polyline(points, x, y, 'curve'), points.map(([a, b, description]) =>
    svg('circle', {class: 'solid', cx: x.at(a), cy: y.at(b), r: 3, opacity}, svg('title', {}, description))));
}

function timeChart(title, samples, column, unit) {
  const points = samples.map(sample =>
    [sample[0], sample[column], `${measured(sample[column], unit)} after ${measured(sample[0], units.seconds)}`]);
  const x = linearAxis(largest(points.map(point => point[0])), units.seconds, plot.left, plot.right);
  const y = linearAxis(largest(points.map(point => point[1])), unit, plot.bottom, plot.top);
  return chart(title, x, y, curve(points, x, y, seriesClass(column - 1)));
}

const rankRange = (first, last) => first === last ? `rank ${first}` : `ranks ${first} to ${last}`;

// `parts` are the stacked figures of a bar, each as [name, style].
function loadChart(title, groups, parts, unit) {
  const slot = (plot.right - plot.left) / groups.length;
  const width = Math.min(48, slot * (slot > 4 ? 0.8 : 1));
  const stride = 2 ** Math.max(0, Math.ceil(Math.log2(groups.length / 8)));
  const x = {
    at: index => plot.left + slot * (index + 0.5),
    ticks: groups.map((group, index) => [index, String(group.first)]).filter(([index]) => index % stride === 0),
  };
  const heightOf = (group, count) => parts.slice(0, count).reduce((sum, [name]) => sum + group[name], 0);
  const y = linearAxis(largest(groups.map(group => heightOf(group, parts.length))), unit, plot.bottom, plot.top);
  const bars = groups.map((group, index) => svg('g', {class: 'bar', 'shape-rendering': 'crispEdges'},
    svg('title', {}, `${rankRange(group.first, group.last)}: `,
      parts.map(([name]) => `${name} ${measured(group[name], unit)}`).join(', '),
      parts.length > 1 && ` (${group.busiest})`),
    parts.map(([, style], part) => {
      const top = y.at(heightOf(group, part + 1));
      return svg('rect', {class: `solid ${style}`, x: x.at(index) - width / 2, y: top, width,
        height: y.at(heightOf(group, part)) - top});
    })));
  return chart(title, x, y, bars, parts.length > 1 ? parts : []);
}

function heatMap(bytes, ranks) {
  const [left, top, side] = [64, 8, 320];
  const cell = side / bytes.length;
  const most = largest(bytes.flat());
  const firstOf = group => Math.ceil(group * ranks / bytes.length);
  const nameOf = group => rankRange(firstOf(group), firstOf(group + 1) - 1);
  const stride = 2 ** Math.max(0, Math.ceil(Math.log2(bytes.length / 8)));
  const labelled = bytes.map((_, group) => group).filter(group => group % stride === 0);
  return html('figure', {class: 'heat'}, html('figcaption', {}, 'Bytes sent from rank to rank'),
    svg('svg', {viewBox: '0 0 400 366', role: 'img', 'aria-label': 'Bytes sent from rank to rank'},
      svg('g', {class: 'solid series-0', 'shape-rendering': 'crispEdges'}, bytes.map((row, from) => row.map((sent, to) =>
        svg('rect', {x: left + to * cell, y: top + from * cell, width: cell, height: cell, 'fill-opacity': sent / most},
          svg('title', {}, `${nameOf(from)} → ${nameOf(to)}: ${measured(sent, units.bytes)}`))))),
      svg('rect', {class: 'grid', fill: 'none', x: left, y: top, width: side, height: side}),
      labelled.map(group => [
        svg('text', {x: left - 6, y: top + (group + 0.5) * cell + 4, 'text-anchor': 'end'}, String(firstOf(group))),
        svg('text', {x: left + (group + 0.5) * cell, y: top + side + 15, 'text-anchor': 'middle'}, String(firstOf(group)))]),
      svg('text', {x: left + side / 2, y: top + side + 33, 'text-anchor': 'middle'}, 'to rank'),
      svg('text', {transform: `translate(14 ${top + side / 2}) rotate(-90)`, 'text-anchor': 'middle'}, 'from rank')),
    html('div', {class: 'soft'}, '0', html('span', {class: 'ramp'}), measured(most, units.bytes)));
}

// One curve for each model that was run more than once.
function scalingCharts(runs) {
  const compared = runs.filter(run => run.scaling).sort((a, b) => a.rankCount - b.rankCount);
  if (compared.length === 0) return [];
  const baselines = [...new Set(compared.map(run => run.scaling.baseline))];
  const x = doublingAxis(compared.map(run => run.rankCount), withCommas, plot.left, plot.right);
  const legend = [...baselines.map((base, i) => [runs[base].title || runs[base].label, seriesClass(i)]), ['- - ideal']];
  const draw = (title, figure, unit, y, ideal) => chart(title, x, y, baselines.map((base, i) => {
    const members = compared.filter(run => run.scaling.baseline === base);
    const points = members.map(run =>
      [run.rankCount, run.scaling[figure], `${run.label}: ${measured(run.scaling[figure], unit)}`]);
    return [polyline(members.map(run => [run.rankCount, ideal(run)]), x, y, 'ideal'), curve(points, x, y, seriesClass(i))];
  }), legend);
  const idealSpeedup = run => run.rankCount / runs[run.scaling.baseline].rankCount;
  const speedups = compared.flatMap(run => [run.scaling.speedup, idealSpeedup(run)]);
  return [
    draw('Speed-up, by number of ranks', 'speedup', units.times,
      doublingAxis(speedups, value => measured(value, units.times), plot.bottom, plot.top), idealSpeedup),
    draw('Efficiency, by number of ranks', 'efficiency', units.percent,
      linearAxis(largest(compared.map(run => run.scaling.efficiency)), units.percent, plot.bottom, plot.top), () => 1),
  ];
}
