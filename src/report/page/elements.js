// Building blocks. Text only ever enters the page as text nodes, so no name from a model can become markup.
'use strict';

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child !== null && child !== undefined && child !== false) element.append(child);
  }
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

function replaceContent(element, ...children) {
  element.replaceChildren();
  fill(element, {}, children);
}

const section = (title, ...children) => html('section', {}, html('h2', {}, title), children);
const verdictOf = verdict => html('span', {class: `verdict ${verdict}`}, verdict);
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const largest = values => values.reduce((most, value) => Math.max(most, value), 0);
const withCommas = number => number.toLocaleString('en-US');

// A row of one cell is a caption.
function tableOf({rows: [heading, ...rows], textColumns}) {
  const row = (tag, cells) => html('tr', {}, cells.length === 1
    ? html(tag, {colspan: heading.length, class: 'soft'}, cells)
    : cells.map((cell, i) => html(tag, i < textColumns ? {} : {class: 'figure'}, cell)));
  return html('div', {class: 'wide'}, html('table', {}, row('th', heading), rows.map(cells => row('td', cells))));
}

// A unit lists its multiples, smallest first, each with its name.
const units = {
  count: [[1, ''], [1e3, ' k'], [1e6, ' M'], [1e9, ' G'], [1e12, ' T']],
  bytes: [[1, ' B'], [2 ** 10, ' KiB'], [2 ** 20, ' MiB'], [2 ** 30, ' GiB'], [2 ** 40, ' TiB'], [2 ** 50, ' PiB']],
  seconds: [[1, ' s'], [60, ' min'], [3600, ' h']],
  percent: [[0.01, '%']],
  times: [[1, '×']],
};

const multipleFor = (value, unit) => unit.filter(([size]) => value >= 2 * size).pop() ?? unit[0];

function measured(value, unit, [size, name] = multipleFor(value, unit)) {
  return value === 0 ? '0' : Number((value / size).toPrecision(value / size < 1000 ? 3 : 4)) + name;
}
