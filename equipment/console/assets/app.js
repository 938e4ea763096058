// Follows the address, keeps the state fresh and redraws the page.

import { alarms, events, programs, setup, variables } from './catalogue.js';
import { draw } from './dom.js';
import { frame } from './frame.js';
import { messages, terminal } from './messages.js';
import { link, mock, overview } from './overview.js';
import { production, utilisation } from './production.js';
import { explain, get, hooks, poll, Refusal, setToken, state } from './store.js';

// A view has a title and render(status, data, params). It may have load(params),
// which gets its data `every` so many ms, first params, and offered(status).
// An eager one is shown before its data has come.
const views = { overview, production, utilisation, alarms, events, variables, setup, programs, messages, terminal, link, mock };

const root = document.getElementById('app');
let pressedUntil = 0;

function redraw() {
  if (performance.now() < pressedUntil) return;
  draw(root, frame(views));
  const dialog = root.querySelector('dialog');
  if (state.dialog && !dialog.open) dialog.showModal();
  if (!state.dialog && dialog.open) dialog.close();
  document.title = [state.lost && 'No contact', state.machine && state.view.title, state.machines?.length > 1 && state.machine, 'placegem']
    .filter(Boolean).join(' · ');
}

// follow shows what the address names, which is #/MACHINE/VIEW.
function follow() {
  const [, wanted, name] = location.hash.split('/');
  const names = (state.machines ?? []).map((m) => m.name);
  const machine = names.length === 1 ? names[0] : names.find((n) => n === wanted) ?? '';
  if (machine !== state.machine) state.status = null;
  let view = Object.hasOwn(views, name) ? views[name] : overview;
  if (state.status && view.offered && !view.offered(state.status)) view = overview;
  if (machine === state.machine && view === state.view) return;
  if (state.toast?.tone === 'good') state.toast = null;
  Object.assign(state, { machine, view, params: { ...view.params }, data: null, error: '', dialog: null });
  hooks.refresh();
}

const refreshStatus = poll(async () => {
  try {
    if (!state.machine || !state.status) state.machines = await get('machines');
    follow();
    const { machine } = state;
    const status = machine ? await get('status') : null;
    if (machine === state.machine) state.status = status;
    const returned = state.lost || state.needsToken;
    Object.assign(state, { lost: '', needsToken: false, heard: new Date() });
    follow();
    if (returned) refreshView();
  } catch (error) {
    const code = error instanceof Refusal && error.status;
    if (code === 404) state.status = null; // it has come back with other machines
    state.needsToken = code === 401;
    state.lost = state.needsToken ? '' : explain(error);
    state.dialog = null;
  }
}, () => (state.machine && !state.lost ? 500 : 1000));

// A view that is slow to make is asked for less often, so that it takes a tenth of the time at most.
const refreshView = poll(async () => {
  if (!state.machine || state.lost || state.needsToken) return;
  const { view, params, dialog } = state;
  const settle = (load, into, current) => load()
    .then((data) => current() && Object.assign(into, { data, error: '' }))
    .catch((error) => current() && Object.assign(into, { error: explain(error) }));
  await Promise.all([
    view.load && settle(() => view.load(params), state, () => params === state.params),
    dialog?.load && settle(dialog.load, dialog, () => true),
  ]);
}, (took) => Math.max(state.view.every ?? 1000, Math.min(10 * took, 15000)));

hooks.redraw = redraw;
hooks.refresh = () => {
  refreshStatus();
  refreshView();
};
hooks.restarted = () => {
  // The log counts from 1 again, and there may be other machines.
  Object.assign(state.params, { until: null, serial: null });
  get('machines').then((machines) => { state.machines = machines; }, () => {});
};

// Nothing moves between the press of a finger and its release.
addEventListener('pointerdown', () => { pressedUntil = performance.now() + 1000; });
for (const release of ['pointerup', 'pointercancel']) addEventListener(release, () => { pressedUntil = 0; });

function arrive() {
  // A kiosk is given its token in the address, after #, which never leaves the browser.
  if (location.hash.startsWith('#token=')) {
    const given = location.hash.slice('#token='.length);
    try {
      setToken(decodeURIComponent(given));
    } catch {
      setToken(given);
    }
    history.replaceState(null, '', '#/');
  }
  follow();
  redraw();
}

addEventListener('hashchange', () => {
  arrive();
  root.querySelector('main').focus();
});
document.addEventListener('visibilitychange', () => document.hidden || hooks.refresh());
arrive();
