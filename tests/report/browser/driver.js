// The scenarios of page_test.py. Each returns what it saw.
const one = (selector) => document.querySelector(selector);
const every = (selector) => Array.from(document.querySelectorAll(selector));
const settle = () => new Promise((resolve) => setTimeout(resolve, 100));

async function click(element) {
  element.click();
  await settle();
}

async function press(key) {
  document.activeElement.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true}));
  await settle();
}

function shows(element) {
  const box = element.getBoundingClientRect();
  const view = one('main').getBoundingClientRect();
  return box.height > 0 && box.top >= view.top && box.bottom <= view.bottom;
}

async function clicks() {
  const seen = {};
  await click(one('#f1 .old mark.updated'));
  seen.partnerOfUpdate = one('mark.partner').textContent;

  const [from, to] = [one('#f2 .old mark.moved'), one('#f2 .new mark.moved')];
  from.scrollIntoView({block: 'center'});
  seen.moveWasApart = !shows(to);
  await click(from);
  seen.otherEndOfMoveShows = shows(to);
  seen.status = one('footer .partner').textContent;

  await click(one('nav .change'));
  seen.listJumpsBack = shows(one('#f1-1'));

  await click(one('#f1 .fold'));
  seen.unfolded = every('#f1 code').slice(0, 2).flatMap((cell) => [cell.dataset.line, cell.textContent]);
  return seen;
}

async function keys() {
  const seen = {steps: [], cosmeticFileOpens: [one('#f3').open]};
  for (const key of 'jmjknnp') {
    await press(key);
    seen.steps.push(`${one('.visited').dataset.file} ${one('mark.chosen')?.textContent ?? ''}`.trim());
  }
  seen.cosmeticFileOpens.push(one('#f3').open);

  await click(one('#f2 .badge'));
  seen.places = [];
  for (const key of '...') {
    seen.places.push(one('mark.chosen').parentNode.dataset.line);
    await press(key);
  }

  await click(one('nav .path'));
  await press('u');
  seen.foldsAfterUnfolding = every('#f1 .fold').length;

  const background = () => getComputedStyle(document.body).backgroundColor;
  const before = background();
  await press('t');
  seen.themeChanges = background() !== before;

  await press('/');
  document.execCommand('insertText', false, 'cosmetic');
  seen.filtered = every('.file:not([hidden])').map((file) => file.id);
  await press('Escape');

  await press('?');
  seen.helpOpens = one('dialog').open;
  return seen;
}

async function markup() {
  for (const key of 'uj') await press(key);
  return {
    injected: 'injected' in window,
    images: document.images.length,
    name: one('.file h2').textContent,
    lines: every('code.new').map((cell) => cell.textContent),
  };
}

async function run(scenario) {
  const errors = [];
  addEventListener('error', (event) => errors.push(event.message));
  const seen = await scenario().catch((error) => ({failure: error.stack}));
  const result = document.createElement('pre');
  result.id = 'seen';
  result.textContent = JSON.stringify({...seen, errors});
  document.body.append(result);
}
