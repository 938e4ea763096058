// The conveyors, the pick-up errors and the OIS figures.

import { h } from './dom.js';
import { get } from './store.js';
import { badge, card, facts, meter, paged, table, tabs } from './widgets.js';
import { count, duration, percent, sentence } from './words.js';

function pcb(s) {
  const planned = s.placed + s.left;
  return h('div.pcb',
    h('strong', { title: s.barcode }, s.barcode || 'PCB'),
    s.placing && [
      s.program && h('span', { title: s.program }, s.program),
      planned > 0 && meter(s.placed / planned),
      h('span', planned > 0 ? `${count(s.placed)} of ${count(planned)}` : 'Placing'),
    ]);
}

const conveyor = (sections, i) => h('ol.conveyor', { 'aria-label': `Conveyor ${i + 1}` }, sections.map((s) =>
  h('li',
    h('h3', sentence(s.name)),
    h('div.belt', s.fault && badge('bad', 'Fault'), s.full ? pcb(s) : !s.fault && h('span.note', 'Empty')))));

// So many errors fill a bar at least, or a single one would look alarming.
const fullBar = 10;

export const production = {
  title: 'Production',
  load: ({ from }) => get('production', { from }),
  every: 500,
  render: (s, data) => [
    data.conveyors.map((sections, i) => card(data.conveyors.length > 1 ? `Conveyor ${i + 1}` : 'Conveyor',
      i === 0 && h('span.note', `PCBs finished: ${count(data.finished[0])} in area 1, ${count(data.finished[1])} in area 2`),
      conveyor(sections, i))),
    card('Pick-up errors by feeder', h('span.note', 'Since the last change of program'),
      paged(data.feeders,
        [['Location', 'number'], ['Feeder'], ['Component', 'wrap'], ['Vacuum', 'number'], ['Optical', 'number'], ['Total', 'number'], ['', 'bar']],
        (f) => ({ cells: [f.location, f.place, f.component, f.vacuum, f.optical, h('strong', f.vacuum + f.optical), meter((f.vacuum + f.optical) / Math.max(data.worst, fullBar), 'interrupted')] }),
        data.counted ? `No errors at any of ${count(data.counted)} feeders.` : 'The machine has reported no pick-ups.')),
  ],
};

// The time axis has a mark at each multiple of the first of these steps that gives at most six.
const steps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, 86400, 172800, 604800];

function marks({ from, period, zoneOffset }) {
  const step = steps.find((s) => period / s <= 6) ?? steps.at(-1);
  const start = from + zoneOffset;
  const list = [];
  for (let t = Math.ceil(start / step) * step; t < start + period; t += step) {
    const stamp = new Date(t * 1000).toISOString();
    list.push({ at: 100 * (t - start) / period, text: step >= 86400 ? stamp.slice(5, 10) : stamp.slice(11, step < 60 ? 19 : 16) });
  }
  return list;
}

// Each group has a row of its own, so the timeline reads without colours.
function timeline(data) {
  const ticks = marks(data);
  const lane = (group, bars) => [
    h('span.note', sentence(group)),
    h('svg.lane', { class: group, viewBox: `0 0 ${data.columns} 100`, preserveAspectRatio: 'none', 'aria-hidden': true },
      ticks.map(({ at }) => h('line', { x1: `${at}%`, x2: `${at}%`, y1: 0, y2: 100 })),
      h('path', { d: bars.map((b) => `M${b.column} 100v-${Math.max(b.percent, 20)}h${b.width}V100z`).join('') })),
  ];
  const shown = data.groups.filter((g) => g.name !== 'unknown' || g.time >= 1);
  return h('div.timeline',
    data.areas.map((area, i) => [
      h('h3', `Area ${i + 1}`), h('span.now', 'Now: ', h('strong', area.state)),
      shown.map((g) => lane(g.name, area.bars[g.name])),
    ]),
    h('div.axis', ticks.filter(({ at }) => at > 2 && at < 96).map(({ at, text }) => h('span', { style: `left: ${at}%` }, text))));
}

const shares = (heading, list) => h('div.sheet', h('div.scroll', { tabindex: 0 },
  table([[heading], ['Time', 'number'], ['Share', 'number'], ['', 'bar']], list,
    (s) => ({ cells: [sentence(s.name), duration(s.time), percent(s.percent), meter(s.percent / 100, s.group)] }))));

export const utilisation = {
  title: 'Utilisation',
  offered: (s) => s.hasOIS,
  params: { seconds: 3600 },
  load: ({ seconds }) => get('utilisation', { seconds }, 11000),
  every: 2000,
  render: (s, data) => [
    h('div.toolbar',
      tabs('Period', 'seconds', [[900, '15 min'], [3600, '1 h'], [28800, '8 h'], [86400, '24 h'], [604800, '7 d']]),
      facts(['Availability', data.availability == null ? '–' : percent(data.availability)], ['Failures', count(data.failures)],
        ['MTBI', duration(data.mtbi)], ['MTTR', duration(data.failures ? data.mttr : null)])),
    card('OIS timeline', h('span.note', `The last ${duration(data.period)}`), timeline(data)),
    shares('Group', data.groups),
    shares('State', [...data.states].sort((a, b) => b.time - a.time)),
  ],
};
