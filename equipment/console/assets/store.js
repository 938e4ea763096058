// The page's state, and its talk with the program.

const answerTimeout = 4000;
const tokenKey = 'placegem-token';

export const state = {
  machines: null, // the index
  machine: '', // the one shown, or '' for the index
  view: null,
  params: {}, // the view's own choices
  status: null,
  data: null, // what the view asked for
  error: '', // why it did not get that
  dialog: null,
  toast: null,
  lost: '', // why the program is out of reach
  heard: null, // when it last answered
  needsToken: false,
};

export const hooks = { redraw() {}, refresh() {}, restarted() {} };

export const hasToken = () => sessionStorage.getItem(tokenKey) !== null;
export const setToken = (token) => sessionStorage.setItem(tokenKey, token.trim().replace(/[^!-~]/g, '?'));

export class Refusal extends Error {
  constructor(status, text) {
    super(text.trim());
    this.status = status;
  }
}

async function request(path, query, { headers = {}, timeout = answerTimeout, ...options } = {}) {
  if (hasToken()) headers.Authorization = `Bearer ${sessionStorage.getItem(tokenKey)}`;
  const given = Object.entries({ machine: state.machine, ...query }).filter(([, value]) => value != null && value !== '');
  const response = await fetch(`${path}?${new URLSearchParams(given)}`, { ...options, headers, signal: AbortSignal.timeout(timeout) });
  if (!response.ok) throw new Refusal(response.status, await response.text());
  return response;
}

let run;
let page;

export async function get(name, query, timeout) {
  const response = await request(`api/${name}`, query, { timeout });
  page ??= response.headers.get('Placegem-Page');
  if (page !== response.headers.get('Placegem-Page')) location.reload();
  const before = run;
  run = response.headers.get('Placegem-Run');
  if (before && before !== run) hooks.restarted();
  return response.json();
}

export function explain(error) {
  if (!(error instanceof Refusal)) return 'The program did not answer.';
  return error.message.replace(/^./, (letter) => letter.toUpperCase()).replace(/[^.]$/, '$&.');
}

// send performs an action, and throws if it is refused.
export async function send(action, done) {
  try {
    const response = await request('api/action', {}, {
      method: 'POST', body: JSON.stringify(action), headers: { 'Content-Type': 'application/json' }, timeout: 65000,
    });
    const caveat = await response.text();
    toast(caveat || done, caveat ? 'warn' : 'good');
  } finally {
    hooks.refresh();
  }
}

// act performs an action, tells the operator how it went, and returns whether it was done.
export async function act(action, done) {
  try {
    await send(action, done);
    return true;
  } catch (error) {
    toast(explain(error), 'bad');
    return false;
  }
}

let toastTimer;

export function toast(text, tone) {
  clearTimeout(toastTimer);
  state.toast = text ? { text, tone } : null;
  if (text) toastTimer = setTimeout(() => toast(''), tone === 'good' ? 3000 : 15000);
  hooks.redraw();
}

// choose changes the view's choices, and goes back to its first page unless told another.
export function choose(params) {
  Object.assign(state.params, { from: 0 }, params);
  hooks.redraw();
  hooks.refresh();
}

// showDialog takes {title, render(data), load()}, of which load may be left out; or null, to close it.
export function showDialog(dialog) {
  state.dialog = dialog;
  hooks.redraw();
  hooks.refresh();
}

// download goes through fetch, since a link cannot carry the token.
export async function download(path, query) {
  try {
    const response = await request(path, query, { timeout: 65000 });
    const link = document.createElement('a');
    link.download = /filename="(.*)"/.exec(response.headers.get('Content-Disposition'))[1];
    link.href = URL.createObjectURL(await response.blob());
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  } catch (error) {
    toast(explain(error), 'bad');
  }
}

// poll runs task again and again, one at a time, and rests while the page is
// hidden. The function that it returns asks for a run at once.
export function poll(task, pause) {
  let timer;
  let running = false;
  let again = false;
  async function next() {
    clearTimeout(timer);
    again = running;
    if (running) return;
    running = true;
    const began = performance.now();
    try {
      await task();
    } finally {
      running = false;
      if (again) next();
      else if (!document.hidden) timer = setTimeout(next, pause(performance.now() - began));
      hooks.redraw();
    }
  }
  return next;
}
