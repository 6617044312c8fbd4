// Appended to a page by page_test.cpp. It uses each run as a reader would, and writes down what it sees.
const seen = [];
const all = selector => [...document.querySelectorAll(selector)];
const textOf = selector => all(selector).map(element => element.textContent.trim()).join('|');
const press = label => all('button').find(button => button.textContent === label).click();

function probeTrail(note) {
  const noteStep = what => note(what, `${textOf('output')}; ${textOf('.source .marked')}; ${textOf('.variables .marked')}`);
  noteStep('opens at');
  note('printed', textOf('.printed'));
  note('few rows drawn', all('.sequence .statement').length < 40);
  const current = all('.sequence .current')[0].getBoundingClientRect();
  const pane = all('.sequence')[0].getBoundingClientRect();
  note('current row in view', current.top >= pane.top && current.bottom <= pane.bottom);
  note('has arrows', all('.sequence .message').length > 0);
  note('lanes', all('.lane-name title').map(title => title.textContent).join('|'));
  press('First');
  note('initial', textOf('.variables div'));
  press('Next');
  noteStep('next');
  all('.sequence')[0].dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowDown', bubbles: true}));
  noteStep('key');
  if (!textOf('button').includes('Cycle')) return;
  press('Cycle');
  noteStep('cycle');
}

try {
  const chooser = document.querySelector('select');
  seen.push(`scaling points: ${all('main > section circle').length}`);
  [...chooser.options].forEach((option, index) => {
    const note = (what, value) => seen.push(`${index} ${what}: ${value}`);
    chooser.value = option.value;
    chooser.dispatchEvent(new Event('change'));
    note('heading', textOf('h1'));
    note('charts', all('main > div figure').length);
    note('bars', all('.bar').length);
    note('heat cells', all('.heat g rect').length);
    if (all('.sequence').length > 0) probeTrail(note);
    note('sound', !/NaN|undefined|Infinity/.test(document.querySelector('main').innerHTML) && all('main img').length === 0 &&
      document.documentElement.scrollWidth <= innerWidth);
  });
  seen.push(`requests: ${performance.getEntriesByType('resource').length}`);
} catch (error) {
  seen.push(error.stack);
}
document.documentElement.textContent = seen.map(line => `\n${line}`).join('') + '\n';
