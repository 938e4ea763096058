// The parts that several views use.

import { h } from './dom.js';
import { choose, get, showDialog, state } from './store.js';
import { count, sentence } from './words.js';

const icons = {
  good: ['M8 0a8 8 0 100 16A8 8 0 008 0z', 'M4.3 8.3l2.6 2.6 4.8-5.4'],
  warn: ['M8 .3L16 15H0z', 'M8 5.5v4.5M8 11.5v1.8'],
  bad: ['M4.7 0h6.6L16 4.7v6.6L11.3 16H4.7L0 11.3V4.7z', 'M5 5l6 6M11 5l-6 6'],
  busy: ['M8 0l8 8-8 8-8-8z', 'M6.8 5l3 3-3 3'],
  none: ['M8 1.5a6.5 6.5 0 100 13 6.5 6.5 0 000-13z', ''],
};

export function icon(tone) {
  const [shape, mark] = icons[tone];
  return h('svg.icon', { class: tone, viewBox: '0 0 16 16', 'aria-hidden': true }, h('path.shape', { d: shape }), h('path.mark', { d: mark }));
}

export const badge = (tone, text) => h('span.badge', { class: tone }, icon(tone), h('span', text));

// A button that is off keeps the keyboard's focus, which a disabled one would drop.
export function button(label, onclick, { off = false, pressed, ...props } = {}) {
  return h('button', { type: 'button', onclick: off ? null : onclick, 'aria-disabled': off, 'aria-pressed': pressed, ...props }, label);
}

export const submit = (label, off = false) => h('button.primary', { 'aria-disabled': off }, label);

export function form(selector, onsubmit, ...children) {
  return h(`form${selector}`, { onsubmit(event) { event.preventDefault(); onsubmit(); } }, children);
}

export function field(label, value, set, props = {}) {
  return h('input', {
    type: 'text', value, 'aria-label': label, placeholder: label, autocomplete: 'off', spellcheck: 'false',
    oninput: (event) => set(event.target.value), ...props,
  });
}

export const card = (title, aside, ...children) =>
  h('section.card', { key: title, 'aria-label': title }, h('header', h('h2', title), aside), children);

export const empty = (...text) => h('p.empty', text);
export const group = (label, ...buttons) => h('div.segments', { role: 'group', 'aria-label': label }, buttons);

export const facts = (...pairs) =>
  h('dl.facts', pairs.filter(Boolean).map(([name, value]) => h('div', h('dt', name), h('dd', value))));

export const meter = (part, tone) => h('span.meter', { class: tone, 'aria-hidden': true }, h('span', { style: `width: ${100 * part}%` }));

export const search = (label) => field(label, state.params.filter ?? '', (filter) => choose({ filter }), { type: 'search', key: 'search' });

// tabs chooses among [value, label] for one of the view's params.
export const tabs = (label, param, options) =>
  group(label, options.map(([value, text]) => button(text, () => choose({ [param]: value }), { pressed: (state.params[param] ?? '') === value })));

// table takes columns as [heading, class], and a function from a row to {key, cells} and further properties.
export function table(columns, rows, describe) {
  return h('table',
    h('thead', h('tr', columns.map(([heading, kind]) => h('th', { scope: 'col', class: kind }, heading)))),
    h('tbody', rows.map((row) => {
      const { cells, ...props } = describe(row);
      return h('tr', props, cells.map((cell, i) => h('td', { class: columns[i][1] }, cell)));
    })));
}

// paged is a table with its pager. It says `none` if there are no rows and nothing is searched for.
export function paged(page, columns, describe, none, turn = choose) {
  if (page.total === 0) return h('div.sheet', empty(state.params.filter?.trim() ? 'Nothing matches the search.' : none));
  const last = page.from + page.rows.length;
  return h('div.sheet',
    h('div.scroll', { key: `${page.from} ${state.params.filter} ${state.params.show}`, tabindex: 0 }, table(columns, page.rows, describe)),
    page.total > page.size && h('footer.pager',
      h('span', `${count(page.from + 1)}–${count(last)} of ${count(page.total)}`),
      button('Previous', () => turn({ from: page.from - page.size }), { off: page.from === 0 }),
      button('Next', () => turn({ from: last }), { off: last === page.total })));
}

export const titled = (name, description) => [h('span.name', name), description && h('span.description', description)];
export const closeButton = (label = 'Close', props = {}) => button(label, () => showDialog(null), props);

export function confirmFirst(title, text, label, go) {
  showDialog({
    title,
    render: () => [h('p', text), h('footer', closeButton('Cancel'), button(label, () => { showDialog(null); go(); }, { class: 'primary' }))],
  });
}

export function reasons(list, fine) {
  if (list.length === 0) return h('ul.reasons', h('li', icon('good'), h('span', h('strong', 'Nothing is in the way. '), fine)));
  return h('ul.reasons', list.map(({ code, text }) => {
    const cause = /^.*?(?=[.,]( |$))|^/.exec(text)[0];
    return h('li', icon(code === 'spool-full' ? 'bad' : 'warn'), h('span', h('strong', cause), text.slice(cause.length)));
  }));
}

export function whyButton(kind, { id, name }) {
  return button('Why?', () => showDialog({
    title: 'Why is the host not getting this?',
    load: () => get('why', { [kind]: id }),
    render: (list) => [
      h('p.subject', `${sentence(kind)} ${id} `, h('strong', name)),
      list && reasons(list, `The host gets this ${kind} whenever the machine raises it.`),
      h('footer', closeButton()),
    ],
  }), { 'aria-label': `Why is the host not getting ${name}?` });
}
