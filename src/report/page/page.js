// The page: a comparison if there are several runs, and then one run at a time.

const report = JSON.parse(document.getElementById('data').textContent);

function overview(run) {
  const folded = (title, lines) => lines.length > 0 &&
    html('details', {}, html('summary', {}, title), html('ul', {}, lines.map(line => html('li', {}, line))));
  const properties = run.properties.map(property => html('div', {class: 'property'},
    html('b', {title: property.kind}, shortened(property.name, 240)), verdictOf(property.verdict),
    html('div', {}, property.violations.slice(0, 3).map(line => html('p', {}, line)),
      folded('More violations', property.violations.slice(3)),
      property.warnings.map(line => html('p', {class: 'unknown'}, `Warning: ${line}`)))));
  return html('section', {},
    html('h1', {}, verdictOf(run.verdict), run.title || run.label),
    html('p', {}, run.totals.trim()),
    html('p', {class: 'incomplete'}, run.conclusion.replace(/Result: (holds|violated)\n$/, '').trim()),
    run.notes.map(note => html('p', {}, `Note: ${note}`)),
    html('div', {class: 'columns'},
      html('div', {}, properties),
      html('table', {}, run.facts.map(([name, text]) => html('tr', {}, html('th', {}, name), html('td', {}, text))))),
    folded('Reductions', run.reductions), folded('Statements that were never executed', run.unreached));
}

function overTime(run) {
  return run.timeline.length > 1 && section('Over time', html('div', {class: 'charts'},
    timeChart('States', run.timeline, 1, units.count),
    timeChart('Frontier', run.timeline, 2, units.count),
    timeChart('Memory', run.timeline, 3, units.bytes)));
}

function ranks(run) {
  const grouped = run.load.length < run.rankCount;
  const heat = run.traffic.flat().some(bytes => bytes > 0) && heatMap(run.traffic, run.rankCount);
  return run.rankCount > 0 && section('Ranks',
    grouped && html('p', {class: 'soft'},
      `A bar stands for ${run.load[0].last + 1} ranks, and shows the busiest or the largest of them.`),
    run.rankCount > 1 && html('div', {class: 'charts'},
      loadChart('Time, by rank', run.load, [['busy', 'series-0'], ['idle', 'series-idle']], units.seconds),
      loadChart('States, by rank', run.load, [['states', 'series-0']], units.count),
      loadChart('Peak memory, by rank', run.load, [['memory', 'series-2']], units.bytes)),
    html('div', {class: heat ? 'beside-heat' : ''}, heat, tableOf(run.ranks)));
}

function showRun(place, run) {
  const players = run.properties.filter(property => property.trail !== null)
    .map(property => trailPlayer(property.name, report.trails[property.trail]));
  replaceContent(place, overview(run), players.map(player => player.element),
    run.history.rows.length > 0 && section('Runs of this job', tableOf(run.history)), overTime(run), ranks(run));
  players.forEach(player => player.start());
  document.title = `${run.verdict}: ${run.title || run.label}`;
}

function comparison(place) {
  const chooser = html('select', {change: () => showRun(place, report.runs[chooser.value])},
    report.runs.map((run, value) => html('option', {value}, run.label)));
  const [heading, ...rows] = report.comparison.rows;
  const verdictColumn = heading.indexOf('verdict');
  const coloured = rows.map(row => row.map((cell, i) => i === verdictColumn ? verdictOf(cell) : cell));
  return section('Comparison', tableOf({...report.comparison, rows: [heading, ...coloured]}),
    report.comparisonNotes.map(note => html('p', {class: 'soft'}, note)),
    html('div', {class: 'charts'}, scalingCharts(report.runs)),
    html('p', {}, html('label', {}, 'Show below: ', chooser)));
}

const runPlace = html('div');
replaceContent(document.querySelector('main'), report.runs.length > 1 && comparison(runPlace), runPlace);
if (report.runs.length > 0) showRun(runPlace, report.runs[0]);
