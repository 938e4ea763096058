// The message log and the terminal.

import { h } from './dom.js';
import { act, choose, download, explain, get, hooks } from './store.js';
import { badge, button, card, empty, field, form, group, icon, paged, search, submit } from './widgets.js';
import { count, replyTime } from './words.js';

const sender = (fromHost) => (fromHost ? 'Host' : 'Machine');

function outcome(x) {
  if (x.open) return badge('warn', 'No reply');
  if (!x.reply) return x.refused ? icon('bad') : h('span.note', '–');
  return [badge(x.refused ? 'bad' : 'good', x.reply), h('span.description', x.refused ? 'refused' : replyTime(x.took))];
}

// A comment begins at the first // outside quotes, and SML has no quote inside a string.
function highlighted(sml) {
  return sml.split('\n').map((line) => {
    const at = line.replace(/"[^"]*"/g, (quoted) => '"'.repeat(quoted.length)).indexOf('// ');
    // What does not fit goes on below its own item, not at the margin.
    return h('div', { style: `--depth: ${Math.min(line.search(/[^ ]|$/), 24) + 2}ch` },
      at < 0 ? line : [line.slice(0, at), h('span.comment', line.slice(at))]);
  });
}

function detail(messages) {
  if (!messages) return empty('Choose a message to read its SML.');
  if (typeof messages === 'string') return empty(messages);
  return messages.map((m) => h('article',
    h('h3', m.title),
    h('p.note', `From the ${sender(m.fromHost).toLowerCase()}, ${m.time}`, h('br'), `Device ${m.device}, system bytes ${m.system}`),
    m.remark && h('p', badge('warn', m.remark)),
    h('pre.sml', highlighted(m.sml))));
}

export const messages = {
  title: 'Messages',
  async load({ filter, from, until, serial }) {
    const [list, chosen] = await Promise.all([
      get('messages', { filter, from, until }, 11000),
      serial && get('exchange', { serial }).catch(explain),
    ]);
    return { list, chosen, serial };
  },
  render(s, { list, chosen, serial }, params) {
    // The list stands still while someone reads in it.
    const hold = (more) => choose({ from: params.from, until: params.until ?? list.latest, ...more });
    const live = params.until == null;
    function onkeydown(event) {
      const next = { ArrowDown: event.target.nextSibling, ArrowUp: event.target.previousSibling, Enter: event.target, ' ': event.target }[event.key];
      if (!next) return;
      event.preventDefault();
      next.focus();
      next.click();
    }
    const stop = list.rows.find((x) => x.serial === params.serial) ?? list.rows[0];
    return [
      h('div.toolbar', search('Filter, such as: S6F11 bcread, refused, -S1'),
        group('Updates',
          button('Live', () => choose({ until: null }), { pressed: live }),
          button(live ? 'Pause' : 'Paused', () => hold(), { pressed: !live })),
        button('Download', () => download('log.sml', { filter: params.filter }), { title: `The log holds ${count(list.kept)} messages` })),
      paged(list, [['Time', 'when'], ['Message', 'clip'], ['Reply', 'reply']], (x) => ({
        key: x.serial, class: x.serial === params.serial ? 'choice chosen' : 'choice', 'aria-current': x.serial === params.serial,
        tabindex: x === stop ? 0 : -1, onclick: () => hold({ serial: x.serial }), onkeydown,
        cells: [
          [x.time, h('span.description', x.fromHost ? '← from host' : '→ to host')],
          [h('span.name', h('strong', x.name), ` ${x.title}`), h('span.description', [x.gist, x.refused && x.verdict].filter(Boolean).join(' – '))],
          outcome(x),
        ],
      }), live ? 'No message has passed since the program started.' : 'The log holds nothing from before the pause. Press Live.', hold),
      h('div.sheet.reading', h('div.scroll', { key: serial, tabindex: 0, role: 'region', 'aria-label': 'The chosen message' }, detail(chosen))),
    ];
  },
};

export const hostText = (s) => h('div.host-text', s.text.map((line) => h('p', line || '\u00a0')));
export const acknowledge = (s) => button('Acknowledge', () => act({ do: 'acknowledge-text', seen: s.text }), { class: 'primary' });

const maxText = 160;

export const terminal = {
  title: 'Terminal',
  params: { draft: '' },
  load: () => get('terminal'),
  render(s, texts, params) {
    const type = (text) => { params.draft = text; hooks.redraw(); };
    async function go() {
      if (params.draft && await act({ do: 'send-text', value: params.draft }, 'The text is on its way to the host.')) type('');
    }
    return [
      card('From the host', s.text.length > 0 && badge('warn', 'Not acknowledged'),
        s.text.length > 0 ? h('div.toolbar', hostText(s), acknowledge(s)) : h('p.note', 'No text is waiting.')),
      card('To the host', h('span.note', `${params.draft.length} of ${maxText} characters`),
        form('.toolbar', go, field('Text for the host', params.draft, type, { maxlength: maxText }), submit('Send', !params.draft))),
      card('Recent texts', h('span.note', 'As far as the message log reaches'),
        paged({ rows: texts, from: 0, total: texts.length }, [['Time', 'narrow'], ['From', 'narrow'], ['Text', 'wrap'], ['Answer']],
          (t) => ({ key: t.serial, cells: [t.time, sender(t.fromHost), t.lines.map((line) => h('div', line)), t.verdict] }), 'None.')),
    ];
  },
};
