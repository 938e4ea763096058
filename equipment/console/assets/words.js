// How the page says things.

export const count = (n) => n.toLocaleString('en-US');
export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? '' : 's'}`;
export const sentence = (name) => name.replaceAll('-', ' ').replace(/^./, (letter) => letter.toUpperCase());
export const percent = (n) => `${n.toFixed(1)} %`;

export function duration(seconds) {
  if (seconds == null) return '–';
  if (seconds > 0 && seconds < 9.95) return `${seconds.toFixed(1)} s`;
  const s = Math.round(seconds);
  if (s < 60) return `${s} s`;
  if (s < 3600) return `${Math.floor(s / 60)} min ${s % 60} s`;
  if (s < 86400) return `${Math.floor(s / 3600)} h ${Math.floor(s / 60) % 60} min`;
  return `${Math.floor(s / 86400)} d ${Math.floor(s / 3600) % 24} h`;
}

export function replyTime(seconds) {
  if (seconds >= 1) return `${seconds.toFixed(1)} s`;
  return `${(seconds * 1000).toFixed(seconds < 0.01 ? 1 : 0)} ms`;
}

export function bytes(n) {
  if (n < 1024) return `${n} B`;
  return n < 1024 ** 2 ? `${(n / 1024).toFixed(1)} KiB` : `${(n / 1024 ** 2).toFixed(1)} MiB`;
}

// Each state has a name and a tone. A tone is a shape as well as a colour.
const states = {
  communication: {
    disabled: ['Disabled', 'warn'], 'not-communicating': ['Not communicating', 'warn'], communicating: ['Communicating', 'good'],
  },
  control: {
    'equipment-offline': ['Equipment off-line', 'warn'], 'attempt-online': ['Attempt on-line', 'busy'],
    'host-offline': ['Host off-line', 'warn'], local: ['Local', 'good'], remote: ['Remote', 'good'],
  },
  process: { init: ['Initialization', 'busy'], 'single-function': ['Single function', 'warn'], processing: ['Processing', 'good'] },
  spool: { inactive: ['Inactive', 'good'], waiting: ['Waiting', 'warn'], transmitting: ['Transmitting', 'busy'], purging: ['Purging', 'busy'] },
};

export const models = Object.keys(states);

export function stateOf(model, key) {
  const [name, tone] = states[model][key] ?? [sentence(key), 'busy'];
  return { name, tone };
}
