'use strict';
(() => {
  const main = document.querySelector('main');
  const footer = document.querySelector('footer');
  const filter = document.querySelector('nav input');
  const help = document.querySelector('dialog');
  const all = (selector, root = document) => Array.from(root.querySelectorAll(selector));
  const entries = new Map(all('nav .entry').map((entry) => [entry.dataset.file, entry]));

  // What the reader is at: a file, a change's link in the list, and one of that change's marks.
  let current = {};
  let flagged = [];

  const fileOf = (link) => document.getElementById(link.closest('.entry').dataset.file);
  const sideOf = (mark) => (mark.parentNode.classList.contains('old') ? 'old' : 'new');
  const marksOf = (file, change) => all(`mark[data-change="${change}"]`, file);
  const linkTo = (file, change) => entries.get(file.id).querySelector(`.change[data-change="${change}"]`);
  const linked = (file, mark, side) =>
    mark.dataset.link ? all(`code.${side} mark[data-link="${mark.dataset.link}"]`, file) : [];
  const partnersOf = (file, mark) => linked(file, mark, sideOf(mark) === 'old' ? 'new' : 'old');

  function flag(elements, name) {
    for (const element of elements) {
      element.classList.add(name);
      flagged.push(element);
    }
  }

  function isInView(element) {
    const box = element.getBoundingClientRect();
    const view = main.getBoundingClientRect();
    const stickyHeading = 40;
    return box.top >= view.top + stickyHeading && box.top < view.bottom - 20;
  }

  // Blocks out of view have only an estimated height, so the target can shift once they are laid out.
  function scrollTo(element, block) {
    const target = current;
    const scroll = () => target === current && element.scrollIntoView({block});
    scroll();
    requestAnimationFrame(() => requestAnimationFrame(scroll));
  }

  function reveal(mark) {
    if (!isInView(mark)) scrollTo(mark, 'center');
  }

  function describePartner(mark, partner) {
    const verb = mark.classList.contains('moved') ? 'moved' : 'updated';
    const place = `line ${partner.parentNode.dataset.line}`;
    const remark = document.createElement('span');
    remark.className = 'partner';
    remark.textContent = sideOf(mark) === 'old' ? `${verb} to ${place}` : `${verb} from old ${place}`;
    return remark;
  }

  function select(next) {
    for (const element of flagged) element.classList.remove('current', 'chosen', 'partner', 'visited');
    flagged = [];
    footer.replaceChildren();
    current = next;
    const {file, link, mark} = current;
    if (!file) return;
    file.open = true;
    const entry = entries.get(file.id);
    flag([entry], 'visited');
    const shown = link ?? entry.querySelector('.path');
    flag([shown], 'current');
    shown.scrollIntoView({block: 'nearest'});
    footer.append(...shown.cloneNode(true).childNodes);
    if (link) flag(marksOf(file, link.dataset.change), 'current');
    if (!mark) return;
    const partners = partnersOf(file, mark);
    flag([mark, ...linked(file, mark, sideOf(mark))], 'chosen');
    flag(partners, 'partner');
    if (partners.length > 0) footer.append(describePartner(mark, partners[0]));
  }

  function goToMark(mark) {
    const file = mark.closest('.file');
    select({file, link: linkTo(file, mark.dataset.change), mark});
    reveal(mark);
  }

  // A link is to a file or to a change. A change may have no marks, as that of a renamed file.
  function follow(link) {
    if (!link) return;
    const file = fileOf(link);
    const isChange = link.classList.contains('change');
    const [mark] = isChange ? marksOf(file, link.dataset.change) : [];
    if (mark) return goToMark(mark);
    select({file, link: isChange ? link : null});
    scrollTo(file, 'start');
  }

  function fileInView() {
    const view = main.getBoundingClientRect();
    const shows = (file) => {
      const box = file.getBoundingClientRect();
      return !file.hidden && box.bottom > view.top + 1 && box.top < view.bottom;
    };
    return current.file && shows(current.file) ? current.file : all('.file').find(shows);
  }

  function step(kind, forward) {
    const links = all(`nav .entry:not([hidden]) .${kind}`);
    const file = fileInView();
    if (!file) return;
    const isAtChange = kind === 'change' && file === current.file && current.link;
    const from = isAtChange ? current.link : entries.get(file.id).querySelector('.path');
    const wanted = forward ? Node.DOCUMENT_POSITION_FOLLOWING : Node.DOCUMENT_POSITION_PRECEDING;
    if (!forward) links.reverse();
    follow(links.find((link) => from.compareDocumentPosition(link) & wanted));
  }

  // Marks on neighbouring rows are one place.
  function goToNextPlace() {
    if (!current.mark) return;
    const marks = marksOf(current.file, current.mark.dataset.change);
    const rows = new Map(all('.block > div', current.file).map((row, index) => [row, index]));
    const rowOf = (mark) => rows.get(mark.parentNode.parentNode);
    const here = marks.indexOf(current.mark);
    goToMark(marks.find((mark, at) => at > here && rowOf(mark) > rowOf(marks[at - 1]) + 1) ?? marks[0]);
  }

  function goToPartner() {
    const [partner] = current.mark ? partnersOf(current.file, current.mark) : [];
    if (partner) goToMark(partner);
  }

  function unfold(button) {
    const folded = button.nextElementSibling;
    const template = document.createElement('template');
    template.innerHTML = folded.text;
    for (const row of all('[data-twin]', template.content)) {
      const twin = row.firstElementChild.cloneNode(true);
      twin.className = 'new';
      twin.dataset.line = row.dataset.twin;
      row.append(twin);
    }
    folded.replaceWith(template.content);
    button.remove();
  }

  function unfoldFile() {
    const file = fileInView();
    if (!file) return;
    file.open = true;
    all('.fold', file).forEach(unfold);
    if (current.mark && current.file === file) reveal(current.mark);
  }

  function switchTheme() {
    const {style} = document.documentElement;
    const ofSystem = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
    style.colorScheme = (style.colorScheme || ofSystem) === 'dark' ? 'light' : 'dark';
  }

  function applyFilter() {
    const words = filter.value.toLowerCase().split(/\s+/);
    for (const [id, entry] of entries) {
      const text = entry.querySelector('.path').textContent.toLowerCase();
      entry.hidden = document.getElementById(id).hidden = !words.every((word) => text.includes(word));
    }
  }

  const keys = new Map([
    ['j', () => step('change', true)],
    ['k', () => step('change', false)],
    ['n', () => step('path', true)],
    ['p', () => step('path', false)],
    ['.', goToNextPlace],
    ['m', goToPartner],
    ['u', unfoldFile],
    ['t', switchTheme],
    ['/', () => filter?.focus()],
    ['?', () => help.showModal()],
    ['Escape', () => select({})],
  ]);

  function clickMark(mark) {
    goToMark(mark);
    const [partner] = partnersOf(current.file, mark);
    if (partner && !isInView(partner)) goToMark(partner);
  }

  const clicks = [
    ['nav a', follow],
    ['code mark', (mark) => getSelection().isCollapsed && clickMark(mark)],
    ['.badges .badge', (badge) => {
      const [mark] = marksOf(badge.closest('.block > div'), badge.dataset.change);
      if (mark) goToMark(mark);
    }],
    ['.fold', unfold],
    ['[data-key]', (button) => keys.get(button.dataset.key)()],
  ];

  document.addEventListener('click', (event) => {
    for (const [selector, act] of clicks) {
      const target = event.target.closest(selector);
      if (!target) continue;
      event.preventDefault();
      act(target);
      // So that the arrow keys go on scrolling the code. One who came by the Tab key keeps the place.
      if (event.detail > 0 && !help.open) main.focus({preventScroll: true});
      return;
    }
  });

  document.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || help.open) return;
    if (event.target === filter) {
      if (event.key === 'Enter' || event.key === 'Escape') main.focus();
    } else if (keys.has(event.key)) {
      event.preventDefault();
      keys.get(event.key)();
    }
  });

  // A selection stays within the version in which it began.
  main.addEventListener('mousedown', (event) => {
    const cell = event.target.closest('code');
    if (cell) cell.closest('.code').dataset.selecting = cell.classList.contains('old') ? 'old' : 'new';
  });

  filter?.addEventListener('input', applyFilter);
  main.focus({preventScroll: true});
  if (location.hash) follow(all('nav a').find((link) => link.hash === location.hash));
})();
