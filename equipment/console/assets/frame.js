// What surrounds every view, and the index of machines.

import { h } from './dom.js';
import { acknowledge, hostText } from './messages.js';
import { hasToken, hooks, setToken, showDialog, state, toast } from './store.js';
import { badge, button, card, empty, field, form, icon, search, submit, table } from './widgets.js';
import { count, models, plural, sentence, stateOf } from './words.js';

function stateBadge(s, model) {
  const { name, tone } = stateOf(model, s[model]);
  return model === 'spool' && s.spoolFull ? badge('bad', 'Full') : badge(tone, name);
}

const alarmBadge = (s) => (s.alarms ? badge('bad', `${count(s.alarms)} set`) : badge('good', 'None'));

function header(s) {
  const several = state.machines?.length > 1;
  const chip = (label, view, content, more) => h('a.chip', { href: `#/${s.name}/${view}`, 'data-chip': label, tabindex: -1 },
    h('small', label, !state.lost && more), state.lost ? badge('none', 'Unknown') : content);
  return h('header.top',
    h('a.brand', { href: '#/' }, h('img', { src: 'assets/icon.svg', alt: '' }),
      h('span', several && s ? [h('small', '‹ All machines'), h('strong', s.name)] : [h('strong', 'placegem'), s && s.name !== 'machine' && h('small', s.name)])),
    s && [
      models.filter((model) => model !== 'spool').map((model) => chip(sentence(model), 'overview', stateBadge(s, model))),
      chip('Spool', 'link', stateBadge(s, 'spool'), s.spooled > 0 && `: ${count(s.spooled)}`),
      chip('Alarms', 'alarms', alarmBadge(s)),
      h('span.clock', h('small', s.clock.slice(0, 10)), state.lost ? '--:--:--' : s.clock.slice(11)),
    ]);
}

function navigation(s, views) {
  const tallies = { alarms: s.alarms, terminal: s.text.length && 1 };
  return h('nav', { 'aria-label': 'Views', inert: !!state.lost }, Object.entries(views).map(([name, view]) => (!view.offered || view.offered(s)) &&
    h('a', { key: name, href: `#/${s.name}/${name}`, 'aria-current': view === state.view ? 'page' : null },
      view.title, tallies[name] > 0 && h('span.tally', { class: name }, tallies[name]))));
}

function index() {
  const filter = (state.params.filter ?? '').trim().toLowerCase();
  const all = state.machines;
  const shown = all.filter((m) => `${m.name} ${m.listens}`.toLowerCase().includes(filter));
  const communicating = all.filter((m) => m.communication === 'communicating').length;
  return [
    h('div.toolbar', search('Search machines by name or port'), h('span.note', `${plural(all.length, 'machine')}, ${count(communicating)} communicating`)),
    h('div.sheet', shown.length === 0 ? empty('Nothing matches the search.') : h('div.scroll',
      table([['Machine'], ...models.map((model) => [sentence(model)]), ['Alarms']], shown, (m) => ({
        key: m.name, class: 'choice', onclick: () => { location.hash = `#/${m.name}/overview`; },
        cells: [
          [h('a.name', { href: `#/${m.name}/overview` }, m.name), h('span.description', m.listens || 'Dials its host'),
            m.troubles.length > 0 && badge('bad', 'Needs attention')],
          ...models.map((model) => [stateBadge(m, model), model === 'spool' && m.spooled > 0 && h('span.description', plural(m.spooled, 'message'))]),
          alarmBadge(m),
        ],
      })))),
  ];
}

let typedToken = '';

function signIn() {
  const go = () => { setToken(typedToken); typedToken = ''; hooks.refresh(); };
  return card('This console needs its token', null,
    h('p.note', 'It is the one that the program was started with.'),
    form('.toolbar', go, field('Token', typedToken, (text) => { typedToken = text; hooks.redraw(); }, { type: 'password', autofocus: true }), submit('Open')),
    h('p.refusal', { role: 'alert' }, hasToken() && badge('bad', 'That token was refused.')));
}

function main(s, views) {
  const show = (name, content) => h('main', { key: `${state.machine}/${state.view.title}`, class: name, tabindex: -1, inert: !!state.lost }, content);
  const { view, data, params, error } = state;
  if (state.needsToken) return show('sign-in', signIn());
  if (state.machines && !state.machine) return show('index', index());
  if (!s || view.offered?.(s) === false) return show('loading', empty(state.lost ? '' : 'Loading…'));
  if (view.load && !view.eager && !data) return show('loading', empty(error));
  try {
    return show(Object.keys(views).find((name) => views[name] === view), view.render(s, data, params));
  } catch (fault) { // or the whole page would stand still, and pass old states off as present ones
    reportError(fault);
    return show('loading', empty(`This view cannot be drawn: ${fault.message}`));
  }
}

// Bars lie at the bottom, where they push no button from under a finger.
function bars(s) {
  const bar = (key, tone, ...content) => h('div.bar', { key, class: `${key} ${tone}` }, icon(tone), content);
  return h('div.bars', { role: 'alert' }, s && !state.lost && [
    s.troubles.length > 0 && bar('troubles', 'bad', h('div.host-text', s.troubles.map((text) => h('p', text.replace(/^./, (c) => c.toUpperCase()))))),
    state.error && state.data && bar('stale', 'warn', `This view is not up to date. ${state.error}`),
    s.text.length > 0 && state.view.title !== 'Terminal' && bar('text', 'warn', h('strong', 'From the host'), hostText(s), acknowledge(s)),
  ]);
}

const lostNotice = () => h('div.lost', { role: 'alert', key: 'lost' }, icon('bad'), h('div',
  h('strong', 'No contact with the program'),
  h('p', state.lost, state.heard && ` What you see is from ${state.heard.toTimeString().slice(0, 8)}.`, ' The page keeps trying.')));

function dialog() {
  const d = state.dialog;
  return h('dialog', { 'aria-labelledby': 'dialog-title', oncancel: () => showDialog(null) },
    d && [h('h2', { id: 'dialog-title' }, d.title), d.error && h('p', badge('bad', d.error)), d.render(d.data)]);
}

export function frame(views) {
  const s = state.needsToken ? null : state.status;
  const t = state.toast;
  return [
    header(s), s && navigation(s, views), main(s, views), bars(s), state.lost && lostNotice(), dialog(),
    h('div.toasts', { key: 'toasts', role: 'status' },
      t && h('div.toast', { class: t.tone }, badge(t.tone, t.text), t.tone !== 'good' && button('Dismiss', () => toast('')))),
  ];
}
