// The state models with the operator's switches, the link, and the mock's panel.

import { diagram } from './diagrams.js';
import { h } from './dom.js';
import { act, get, toast } from './store.js';
import { badge, button, card, confirmFirst, facts, group, reasons } from './widgets.js';
import { bytes, count, duration, plural, sentence, stateOf } from './words.js';

const operate = (value) => () => act({ do: 'switch', value });

function communicationSwitch(s) {
  const disabled = s.communication === 'disabled';
  const ask = () => confirmFirst('Disable communication?',
    'The host will get nothing, and can do nothing, until communication is enabled again here.', 'Disable', operate('disable'));
  return group('Communication',
    button('Enable', operate('enable'), { pressed: !disabled }),
    button('Disable', disabled ? null : ask, { pressed: disabled }));
}

function controlSwitches(s) {
  const online = s.control === 'local' || s.control === 'remote';
  const offline = s.control === 'equipment-offline';
  const ask = () => confirmFirst('Go off-line?',
    'While the machine is off-line its events and alarms are neither sent nor spooled. Going on-line again takes a host that answers.',
    'Go off-line', operate('offline'));
  const needHost = () => toast('Going on-line takes a host that answers, and none is communicating.', 'warn');
  return [
    group('On-line or off-line',
      button('Off-line', online ? ask : operate('offline'), { pressed: offline }),
      button('On-line', online || s.communication === 'communicating' ? operate('online') : needHost, { pressed: online })),
    group('Local or remote',
      button('Local', operate('local'), { pressed: s.control === 'local', off: !online }),
      button('Remote', operate('remote'), { pressed: s.control === 'remote', off: !online })),
  ];
}

const startStop = (mock) => group('Start or stop',
  button('Start', () => act({ do: 'start' }), { pressed: !mock.stopped && !mock.fault }),
  button('Stop', () => act({ do: 'stop' }), { pressed: mock.stopped }));

function processNote(s) {
  if (s.mock?.fault) return badge('bad', sentence(s.mock.fault));
  if (s.stopWaiting) return badge('busy', 'Stops after this PCB');
  if (s.newDataWaiting) return badge('busy', 'New data after this PCB');
  return h('span.note', s.program ? `Program ${s.program}` : 'No program is selected');
}

function modelCard(s, model, ...foot) {
  const { name, tone } = stateOf(model, s[model]);
  const present = model === 'spool' && s.spoolFull ? badge('bad', `${name}, full`) : badge(tone, name);
  return card(sentence(model), present, diagram(model, s[model]), h('footer', foot));
}

const noStation = { text: 'No station is attached. Until one connects to the station link, nothing new is reported and the host’s commands are refused.' };

function verdict(s, orders) {
  const list = s.attached === false ? [...s.reasons, noStation] : s.reasons;
  const to = (view, text) => h('a', { href: `#/${s.name}/${view}` }, text);
  const { Delivered, DiscardedOffline, DiscardedUnselected, Lost } = s.counts;
  return card('Why is the host not getting this?', null, h('div.scroll.verdict',
    reasons(list, ['The host gets what it has enabled. For one ', to('events', 'event'), ' or ', to('alarms', 'alarm'), ', press “Why?” in its row.']),
    orders && list.length < 2 && facts(
      ['Events enabled', orders.enabledEvents ? `${count(orders.enabledEvents)} of ${count(orders.events)}` : badge('warn', 'None')],
      ['Alarms enabled', `${count(orders.enabledAlarms)} of ${count(orders.alarms)}`], ['Reports defined', count(orders.reports)],
      ['Streams spooled', orders.spooled || badge('warn', 'None')], ['Delivered', count(Delivered)],
      ['Discarded', count(DiscardedOffline + DiscardedUnselected)], ['Lost', Lost ? badge('bad', count(Lost)) : 0])));
}

function hostNote(s) {
  if (s.link.peer) return `Host ${s.link.peer}`;
  return s.listens ? `Listens on ${s.listens}` : 'Dialling the host';
}

export const overview = {
  title: 'Overview',
  eager: true,
  load: () => get('orders'),
  render: (s, orders) => [
    verdict(s, orders),
    modelCard(s, 'communication', communicationSwitch(s), h('span.note', hostNote(s))),
    modelCard(s, 'control', controlSwitches(s)),
    modelCard(s, 'process', s.mock && startStop(s.mock), processNote(s)),
    modelCard(s, 'spool', facts(['Messages', count(s.spooled)], ['Size', bytes(s.spoolBytes)], ['Oldest', duration(s.spooled ? s.oldestAge : null)])),
  ],
};

const figures = (...pairs) => facts(...pairs.map(([name, n]) => [name, count(n)]));

export const link = {
  title: 'Link and spool',
  render(s) {
    const { link: l, counts: c } = s;
    const spool = stateOf('spool', s.spool);
    return [
      verdict(s),
      card('Connection', badge(l.state === 'selected' ? 'good' : 'warn', sentence(l.state)),
        facts(['Mode', s.listens ? `Passive, on ${s.listens}` : 'Active'], ['Host', l.peer || '–'], ['In this state for', duration(l.age)],
          ['Last failure', l.error || '–'], ['Machine’s clock', s.clock], s.attached != null && ['Station', s.attached ? 'Attached' : 'Not attached']),
        h('footer', button('Ask the host for the time', () => act({ do: 'request-time' }, 'The clock is set to the host’s time.')))),
      card('Spool', s.spoolFull ? badge('bad', `${spool.name}, full`) : badge(spool.tone, spool.name),
        facts(['Messages', count(s.spooled)], ['Size', bytes(s.spoolBytes)], ['Active for', duration(s.spoolAge)],
          ['Age of the oldest', duration(s.oldestAge)], ['On their way to the host', plural(s.queued, 'report')],
          ['Failed disk writes', count(c.StorageErrors)])),
      card('Messages since start-up', null, figures(
        ['Connections selected', l.counts.Links], ['Connections turned away', l.counts.Refused], ['Messages sent', l.counts.Sent],
        ['Messages received', l.counts.Received], ['Unusable messages', l.counts.Unusable], ['Host’s requests', c.Received],
        ['Requests refused', c.Refused], ['Reply timeouts (T3)', l.counts.Timeouts])),
      card('Reports since start-up', c.Lost > 0 && badge('bad', `${count(c.Lost)} lost`), figures(
        ['Delivered', c.Delivered], ['Read, but not answered', c.Unanswered], ['Declined by the host', c.Declined],
        ['Discarded off-line', c.DiscardedOffline], ['Discarded, not spooled', c.DiscardedUnselected],
        ['Overwritten in the spool', c.Overwritten], ['Purged by the host', c.Purged], ['Lost', c.Lost])),
    ];
  },
};

function mockState({ mock, process }) {
  if (mock.fault) return badge('bad', `Halted: ${sentence(mock.fault).toLowerCase()}`);
  if (mock.stopped) return process === 'single-function' ? badge('warn', 'Stopped') : badge('busy', 'Stopping');
  return process === 'processing' ? badge('good', 'Running') : badge('busy', 'Setting up');
}

export const mock = {
  title: 'Mock machine',
  offered: (s) => s.mock,
  render: (s) => [
    card('Buttons', mockState(s),
      h('p.note', 'Stop lets the machine finish the PCBs that it is placing. Start also mends a fault.'),
      h('footer', startStop(s.mock)),
      facts(['Program', s.mock.program || '–'], ['Job', s.mock.job || '–'], ['PCBs taken in', count(s.mock.taken)], ['PCBs finished', count(s.mock.finished)])),
    card('Inject a fault', null,
      h('p.note', 'One at a time. The mock’s own operator mends it within half a minute of the machine’s time.'),
      h('footer', s.mock.faults.map((value) => button(sentence(value), () => act({ do: 'inject', value }), { off: !!s.mock.fault })))),
    card('Link', badge(s.link.state === 'selected' ? 'good' : 'warn', sentence(s.link.state)),
      h('p.note', 'The host may connect again at once. To keep it waiting while the spool fills, disable communication in the overview.'),
      h('footer', button('Cut the link', () => act({ do: 'cut-link' }, 'The link was cut.'), { off: s.link.state !== 'selected' }))),
  ],
};
