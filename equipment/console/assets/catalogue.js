// The lists of the model, of the host's set-up and of the programs.

import { h } from './dom.js';
import { act, explain, get, hooks, send, showDialog, toast } from './store.js';
import {
  badge, button, closeButton, confirmFirst, facts, field, form, group, paged, search, submit, tabs, titled, whyButton,
} from './widgets.js';
import { count, sentence } from './words.js';

const enabled = (on) => (on ? badge('good', 'Enabled') : badge('none', 'Not enabled'));

export const alarms = {
  title: 'Alarms',
  load: (params) => get('alarms', params),
  render: (s, page) => [
    h('div.toolbar', search('Search alarms by id, name or text'), s.alarms ? badge('bad', `${count(s.alarms)} set`) : badge('good', 'None is set')),
    paged(page, [['State', 'narrow'], ['Id', 'number'], ['Alarm', 'wrap'], ['Category'], ['Report', 'narrow'], ['', 'actions']], (a) => ({
      key: a.id, class: a.set && 'set',
      cells: [a.set ? badge('bad', 'Set') : badge('none', 'Clear'), a.id, titled(a.text || a.name, a.name), sentence(a.severity), enabled(a.enabled), whyButton('alarm', a)],
    }), 'The model has no alarms.'),
  ],
};

export const events = {
  title: 'Events',
  load: (params) => get('events', params),
  render: (s, page, { show }) => [
    h('div.toolbar', search('Search events by id, name or description'), tabs('Show', 'show', [['', 'All'], ['enabled', 'Enabled'], ['disabled', 'Not enabled']])),
    paged(page, [['Id', 'number'], ['Event', 'wrap'], ['Reports'], ['State', 'narrow'], ['', 'actions']], (e) => ({
      key: e.id, cells: [e.id, titled(e.name, e.description), e.reports || h('span.note', 'None'), enabled(e.enabled), whyButton('event', e)],
    }), { enabled: 'The host has enabled no event. It does so with S2F37.', disabled: 'Every event is enabled.' }[show] ?? 'The model has no events.'),
  ],
};

const classNames = { SV: 'Status variable', DV: 'Data variable', EC: 'Constant' };

const about = (v) => [
  v.description && h('p', v.description),
  facts(['Id', v.id], ['Class', classNames[v.class]], ['Format', v.format], v.units && ['Units', v.units], v.min && ['Least', v.min], v.max && ['Most', v.max],
    v.maxLength > 0 && ['Longest', count(v.maxLength)], v.class === 'EC' && v.default && ['Default', v.default]),
];

function showVariable({ id, name }) {
  showDialog({
    title: name,
    load: () => get('variable', { id }),
    render: (v) => [v && [about(v), h('pre.sml', { tabindex: 0 }, v.sml)], h('footer', closeButton())],
  });
}

async function changeConstant({ id }) {
  const v = await get('variable', { id }).catch((error) => toast(explain(error), 'bad'));
  if (!v) return;
  let { value } = v;
  let refusal = '';
  const set = (text) => { value = text; refusal = ''; hooks.redraw(); };
  async function save() {
    try {
      await send({ do: 'set-constant', id, value }, `${v.name} is stored.`);
      showDialog(null);
    } catch (error) {
      refusal = explain(error);
      hooks.redraw();
    }
  }
  showDialog({
    title: `Change ${v.name}`,
    render: () => form('', save, about(v),
      v.allowed.length > 0
        ? group('New value', v.allowed.map((choice) => button(choice, () => set(choice), { pressed: choice === value })))
        : h('label', 'New value', field('New value', value, set, { placeholder: null, onfocus: (event) => event.target.select() })),
      h('p.refusal', { role: 'alert' }, refusal && badge('bad', refusal)),
      h('footer', closeButton('Cancel'), submit('Save'))),
  });
}

export const variables = {
  title: 'Variables',
  load: (params) => get('variables', params),
  render: (s, page) => [
    h('div.toolbar', search('Search variables by id, name or description'),
      tabs('Class', 'show', [['', 'All'], ['SV', 'Status'], ['DV', 'Data'], ['EC', 'Constants']])),
    paged(page, [['Id', 'number'], ['Variable', 'wrap'], ['Type', 'narrow'], ['Value', 'value'], ['', 'actions']], (v) => ({
      key: v.id,
      cells: [v.id, titled(v.name, v.description), h('span.note', `${v.class} ${v.format}`),
        [v.value || h('span.note', 'empty'), v.units && h('span.note', ` [${v.units}]`)],
        v.class === 'EC'
          ? button('Change', () => changeConstant(v), { 'aria-label': `Change ${v.name}` })
          : button('Show', () => showVariable(v), { 'aria-label': `Show ${v.name}` })],
    }), 'The model has none of this class.'),
  ],
};

const setupTables = {
  reports: [[['Report', 'number'], ['Variables', 'wrap'], ['Linked to', 'wrap third']], 'The host has defined no report. It does so with S2F33.'],
  links: [[['Id', 'number'], ['Event', 'wrap'], ['Reports', 'wrap'], ['State', 'narrow']], 'The host has linked no report to an event. It does so with S2F35.'],
  traces: [[['Trace', 'number'], ['Period'], ['Samples'], ['Group size', 'number'], ['Variables', 'wrap']], 'No trace is running. The host starts one with S2F23.'],
  limits: [[['Id', 'number'], ['Variable', 'wrap'], ['Value'], ['Deadbands', 'wrap']], 'The host has set no limits. It does so with S2F45.'],
  spooling: [[['Stream', 'number'], ['Spooled', 'wrap']], 'Nothing is selected for spooling, so reports are discarded while no host is there. The host selects with S2F43.'],
};

export const setup = {
  title: 'Host set-up',
  params: { show: 'reports' },
  load: async (params) => ({ show: params.show, ...await get('setup', params) }),
  render(s, data) {
    const [columns, none] = setupTables[data.show];
    return [
      h('div.toolbar', search('Search'), tabs('Show', 'show', Object.keys(setupTables).map((name) => [name, [sentence(name), h('span.tally', count(data.counts[name]))]]))),
      data.setAside.length > 0 && h('div.aside.scroll', data.setAside.map((text) => h('p', badge('warn', `Set aside: ${text}`)))),
      paged(data, columns, (cells) => ({ key: cells[0], cells: cells.map((cell) => cell || h('span.note', 'None')) }), none),
    ];
  },
};

function fetchProgram() {
  let name = '';
  function go() {
    if (!name.trim()) return;
    showDialog(null);
    toast('Waiting for the host…', 'busy');
    act({ do: 'fetch-program', value: name.trim() }, `${name} has come from the host.`);
  }
  showDialog({
    title: 'Fetch a program from the host',
    render: () => form('', go, h('p', 'The machine must be in Remote. A program of the same name is replaced.'),
      h('label', 'Name (PPID)', field('Name (PPID)', name, (text) => { name = text; hooks.redraw(); }, { placeholder: null })),
      h('footer', closeButton('Cancel'), submit('Fetch', !name.trim()))),
  });
}

function programButtons({ name, label, selected }) {
  const select = () => confirmFirst('Select this program?', `The machine will work with ${label}.`, 'Select',
    () => act({ do: 'select-program', value: name }, `${label} is selected.`));
  function upload() {
    toast('Waiting for the host…', 'busy');
    act({ do: 'upload-program', value: name }, `${label} has gone to the host, or to the spool.`);
  }
  return [
    button('Select', select, { off: selected, 'aria-label': `Select ${label}` }),
    button('Send to host', upload, { 'aria-label': `Send ${label} to the host` }),
  ];
}

export const programs = {
  title: 'Programs',
  load: (params) => get('programs', params),
  every: 2000,
  render: (s, page) => [
    h('div.toolbar', search('Search programs'), button('Fetch from host', fetchProgram)),
    paged(page, [['Program', 'wrap'], ['State', 'narrow'], ['', 'actions']],
      (p) => ({ key: p.name, cells: [titled(p.label), p.selected && badge('good', 'Selected'), programButtons(p)] }),
      'The library is empty. The host sends a program with S7F3; or put a file into the folder “programs” of the data directory.'),
  ],
};
