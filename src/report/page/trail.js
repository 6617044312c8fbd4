// A counterexample: a message sequence chart beside the source and the variables. Only the rows in view are drawn, so
// the length of the trail does not matter. Position 0 is the initial state, and position n follows the nth move.

const sequence = {row: 24, header: 28, gutter: 58, narrowestLane: 112, widestLane: 260, character: 6.7};
const linesAroundCurrent = 150;
const mostVariables = 2000;

function unpackTrail(data) {
  const pairs = flat => Array.from({length: flat.length / 2}, (_, i) => [data.texts[flat[2 * i]], data.texts[flat[2 * i + 1]]]);
  const byPid = data.lanes.map((_, i) => i).sort((a, b) => data.lanes[a][0] - data.lanes[b][0]);
  const laneOf = new Map(byPid.map((original, lane) => [original, lane]));
  const moves = data.moves.map(([step, lane, statement, changes, output, message, sentBy]) => {
    const [file, line, text] = data.statements[statement];
    return {step, lane: laneOf.get(lane), file, line, text, changes: pairs(changes),
      output: data.texts[output], message: data.texts[message], sentBy};
  });
  moves.forEach((move, index) => {
    if (move.sentBy !== undefined) moves[move.sentBy].receivedBy = index;
  });
  return {
    moves,
    lanes: byPid.map(i => data.lanes[i]).map(([pid, name]) => pid < 0 ? name : `${name}[${pid}]`),
    initial: pairs(data.initial),
    firstOfCycle: data.cycleStart === null ? -1 : moves.findIndex(move => move.step > data.cycleStart),
    sources: sourcesOf(data),
  };
}

// For each file, its numbered lines. Where the report has no listing, the statements of the trail stand in.
function sourcesOf(data) {
  const sources = new Map(data.listings.map(([file, text]) => [file, text.split('\n').map((line, i) => [i + 1, line])]));
  const listed = new Set(sources.keys());
  for (const [file, line, text] of [...data.statements].sort((a, b) => a[1] - b[1])) {
    if (listed.has(file) || line === 0) continue;
    if (!sources.has(file)) sources.set(file, []);
    sources.get(file).push([line, text]);
  }
  return sources;
}

function shortened(text, width) {
  const room = Math.floor(width / sequence.character);
  return text.length <= room ? text : text.slice(0, room - 1) + '…';
}

class SequenceChart {
  constructor(trail, select) {
    this.trail = trail;
    this.position = 0;
    this.picture = svg('svg', {click: event => {
      const y = event.clientY - this.picture.getBoundingClientRect().top - sequence.header;
      if (y >= 0) select(Math.floor((y + this.pane.scrollTop) / sequence.row));
    }});
    this.extent = html('div', {}, this.picture);
    this.pane = html('div', {class: 'pane sequence', tabindex: 0, 'aria-label': 'Message sequence chart',
      scroll: () => this.draw()}, this.extent);
    new ResizeObserver(() => this.draw()).observe(this.pane);
  }

  get laneWidth() {
    const share = (this.pane.clientWidth - sequence.gutter) / this.trail.lanes.length;
    return Math.floor(clamp(share, sequence.narrowestLane, sequence.widestLane));
  }

  laneX(lane) { return sequence.gutter + (lane + 0.5) * this.laneWidth; }
  rowY(position) { return sequence.header + (position + 0.5) * sequence.row - this.pane.scrollTop; }

  show(position) {
    this.position = position;
    this.draw();
    const {pane} = this;
    const y = this.rowY(position);
    if (y < sequence.header + sequence.row || y > pane.clientHeight - sequence.row) pane.scrollTop += y - pane.clientHeight / 2;
    const x = this.laneX(this.trail.moves[position - 1]?.lane ?? 0) - pane.scrollLeft;
    if (x < this.laneWidth / 2 || x > pane.clientWidth - this.laneWidth / 2) pane.scrollLeft += x - pane.clientWidth / 2;
    this.draw();
  }

  draw() {
    const {moves, lanes, firstOfCycle} = this.trail;
    const width = Math.max(this.pane.clientWidth, sequence.gutter + lanes.length * this.laneWidth);
    const height = this.pane.clientHeight;
    this.extent.style.height = `${Math.max(height, sequence.header + (moves.length + 1) * sequence.row + 4)}px`;
    fill(this.picture, {width, height}, []);
    const first = Math.max(0, Math.floor(this.pane.scrollTop / sequence.row) - 1);
    const inView = moves.slice(first, first + Math.ceil(height / sequence.row) + 1).map((_, i) => first + i);
    const receives = new Set(inView.flatMap(i => [moves[i].sentBy === undefined ? undefined : i, moves[i].receivedBy]));
    receives.delete(undefined);
    const cycleY = this.rowY(firstOfCycle + 0.5);
    replaceContent(this.picture,
      svg('rect', {class: 'current', y: this.rowY(this.position - 0.5), width, height: sequence.row}),
      lanes.map((_, lane) => svg('line', {class: 'grid', x1: this.laneX(lane), x2: this.laneX(lane), y2: height})),
      firstOfCycle >= 0 && [
        svg('rect', {class: 'cycle', y: Math.max(0, cycleY), width: 3,
          height: Math.max(0, this.rowY(moves.length + 0.5) - Math.max(0, cycleY))}),
        svg('line', {class: 'cycle-start', x2: width, y1: cycleY, y2: cycleY})],
      svg('text', {class: 'number', x: sequence.gutter - 8, y: this.rowY(0) + 4, 'text-anchor': 'end'}, 'start'),
      [...receives].map(index => this.arrow(index)),
      inView.map(index => this.statement(index)),
      svg('rect', {class: 'backing', width, height: sequence.header}),
      svg('line', {class: 'grid', x2: width, y1: sequence.header, y2: sequence.header}),
      lanes.map((name, lane) => svg('text', {class: 'lane-name', x: this.laneX(lane), y: 18, 'text-anchor': 'middle'},
        shortened(name, this.laneWidth - 6), svg('title', {}, name))));
  }

  label(index) { return shortened(this.trail.moves[index].text, this.laneWidth - 22); }
  halfWidth(index) { return this.label(index).length * sequence.character / 2 + 5; }

  statement(index) {
    const {moves} = this.trail;
    const move = moves[index];
    const [x, y, half] = [this.laneX(move.lane), this.rowY(index + 1), this.halfWidth(index)];
    return svg('g', {}, svg('title', {}, move.text, move.message && `\n${move.message}`),
      move.step !== moves[index - 1]?.step &&
        svg('text', {class: 'number', x: sequence.gutter - 8, y: y + 4, 'text-anchor': 'end'}, String(move.step)),
      svg('rect', {class: move.message ? 'statement talks' : 'statement', x: x - half, y: y - 9, width: 2 * half, height: 18, rx: 4}),
      svg('text', {x, y: y + 4, 'text-anchor': 'middle'}, this.label(index)));
  }

  // From the side of the send to the side of the receive. A message to oneself bows out to the right.
  arrow(receive) {
    const {moves} = this.trail;
    const send = moves[receive].sentBy;
    const way = Math.sign(moves[receive].lane - moves[send].lane);
    const [x1, y1] = [this.laneX(moves[send].lane) + (way || 1) * this.halfWidth(send), this.rowY(send + 1)];
    const [x2, y2] = [this.laneX(moves[receive].lane) - (way || -1) * this.halfWidth(receive), this.rowY(receive + 1)];
    const [bendX, bendY] = [way ? (x1 + x2) / 2 : Math.max(x1, x2) + 30, (y1 + y2) / 2];
    const angle = Math.atan2(y2 - bendY, x2 - bendX) * 180 / Math.PI;
    return svg('g', {class: 'message'}, svg('title', {}, moves[send].message ?? ''),
      svg('path', {fill: 'none', d: `M${x1} ${y1}Q${bendX} ${bendY} ${x2} ${y2}`}),
      svg('path', {d: 'M0 0l-7 -3v6z', transform: `translate(${x2} ${y2}) rotate(${angle})`}));
  }
}

// Each row is [text, marked]. The first marked row is brought into view.
function showRows(pane, rows) {
  replaceContent(pane, rows.map(([text, marked]) => html('div', marked ? {class: 'marked'} : {}, text)));
  const marked = pane.querySelector('.marked');
  if (marked) pane.scrollTop = marked.offsetTop - pane.clientHeight / 2;
}

function sourceRows(trail, move) {
  const lines = (move ? trail.sources.get(move.file) : trail.sources.values().next().value) ?? [];
  const onLine = ([number]) => number === move?.line;
  if (move && !lines.some(onLine)) return [[move.text, true]];
  const at = Math.max(0, lines.findIndex(onLine));
  return lines.slice(Math.max(0, at - linesAroundCurrent), at + linesAroundCurrent)
    .map(line => [`${String(line[0]).padStart(4)}  ${line[1]}`, onLine(line)]);
}

function variableRows(trail, position) {
  const values = new Map(trail.initial);
  for (let i = 0; i < position - 1; i++) trail.moves[i].changes.forEach(([name, value]) => values.set(name, value));
  const rows = new Map([...values].map(([name, value]) => [name, [`${name} = ${value}`, false]]));
  for (const [name, value] of trail.moves[position - 1]?.changes ?? []) {
    rows.set(name, [`${name} = ${value}` + (values.has(name) ? `   (was ${values.get(name)})` : ''), true]);
  }
  const shown = [...rows.values()].filter(([, changed], i) => changed || i < mostVariables);
  return shown.length < rows.size ? [...shown, [`… and ${withCommas(rows.size - shown.length)} more`]] : shown;
}

function trailPlayer(name, data) {
  const trail = unpackTrail(data);
  const last = trail.moves.length;
  const chartView = new SequenceChart(trail, select);
  const slider = html('input', {type: 'range', min: 0, max: last, 'aria-label': 'Position in the trail',
    input: () => select(Number(slider.value))});
  const [counter, place] = [html('output'), html('span', {class: 'soft'})];
  const [source, variables, printed] = ['source', 'variables', 'printed'].map(kind => html('div', {class: `pane ${kind}`}));

  function select(wanted) {
    const position = clamp(wanted, 0, last);
    const move = trail.moves[position - 1];
    slider.value = position;
    counter.textContent = move ? `step ${withCommas(move.step)} of ${withCommas(trail.moves[last - 1].step)}` : 'start';
    place.textContent = move?.line ? ` ${move.file}:${move.line}` : '';
    chartView.show(position);
    showRows(source, sourceRows(trail, move));
    showRows(variables, variableRows(trail, position));
    const output = trail.moves.slice(0, position).map(earlier => earlier.output ?? '').join('');
    showRows(printed, [[output.slice(-10000)]]);
    printed.scrollTop = printed.scrollHeight;
  }

  const by = distance => () => select(chartView.position + distance);
  const keys = {ArrowLeft: by(-1), ArrowUp: by(-1), ArrowRight: by(1), ArrowDown: by(1), PageUp: by(-20), PageDown: by(20),
    Home: by(-last), End: by(last)};
  const button = (label, click) => html('button', {click}, label);
  const element = section(`Counterexample: ${name}`,
    data.conclusion.map(line => html('p', {class: 'violated'}, line)),
    data.cycleStart !== null && html('p', {class: 'soft'}, trail.firstOfCycle >= 0
      ? `The steps after step ${withCommas(data.cycleStart)}, marked in red, repeat for ever.`
      : 'The run stops, and its last state repeats for ever.'),
    data.omitted > 0 &&
      html('p', {class: 'soft'}, `The first ${withCommas(data.omitted)} statements are left out here; gyre replay shows them.`),
    html('div', {class: 'controls'}, button('First', keys.Home), button('Back', by(-1)), button('Next', by(1)),
      trail.firstOfCycle >= 0 && button('Cycle', () => select(trail.firstOfCycle + 1)), button('Last', keys.End),
      slider, counter),
    html('div', {class: 'player'}, chartView.pane, html('div', {class: 'side'},
      html('h3', {}, 'Source', place), source, html('h3', {}, 'Variables'), variables,
      trail.moves.some(move => move.output) && [html('h3', {}, 'Output'), printed])));
  element.addEventListener('keydown', event => {
    if (event.target === slider || event.altKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
  // The chart can be laid out only once it is on the page.
  return {element, start: () => select(last)};
}
