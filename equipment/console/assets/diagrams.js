// The four state models, each on a sheet of 400 by 190.

import { h } from './dom.js';
import { sentence, stateOf } from './words.js';

// A group is [name, x, y, width, height] and a state [x, y, width].
// An arrow is [points, label, x, y, anchor].
const drawings = {
  communication: {
    groups: [['Enabled', 170, 2, 228, 186]],
    states: { disabled: [2, 78, 100], 'not-communicating': [194, 30, 180], communicating: [194, 136, 180] },
    arrows: [
      [[102, 87, 170, 87], 'enable', 135, 80],
      [[170, 103, 102, 103], 'disable', 137, 119],
      [[272, 64, 272, 136], 'S1F13', 264, 104, 'end'],
      [[296, 136, 296, 64], 'link lost', 304, 104, 'start'],
    ],
  },
  control: {
    groups: [['Off-line', 2, 2, 208, 186], ['On-line', 284, 2, 114, 186]],
    states: {
      'equipment-offline': [28, 24, 172], 'attempt-online': [28, 85, 172], 'host-offline': [28, 146, 172],
      local: [296, 30, 90], remote: [296, 136, 90],
    },
    arrows: [
      [[98, 58, 98, 85], 'on-line', 91, 76, 'end'],
      [[124, 85, 124, 58], 'no answer', 131, 76, 'start'],
      [[124, 119, 124, 146], 'no answer', 131, 137, 'start'],
      [[28, 163, 12, 163, 12, 41, 28, 41], 'off-line', 18, 137, 'start'],
      [[284, 41, 200, 41], 'off-line', 248, 34],
      [[200, 102, 284, 102], 'S1F2', 246, 95],
      [[200, 155, 284, 155], 'S1F17', 246, 149],
      [[284, 169, 200, 169], 'S1F15', 246, 184],
      [[330, 64, 330, 136]],
      [[352, 136, 352, 64]],
    ],
  },
  process: {
    groups: [],
    states: { init: [2, 24, 146], processing: [252, 24, 146], 'single-function': [125, 136, 150] },
    arrows: [
      [[148, 33, 252, 33], 'ready', 200, 26],
      [[252, 49, 148, 49], 'new data', 200, 65],
      [[64, 58, 64, 161, 125, 161], 'stop', 57, 104, 'end'],
      [[125, 145, 86, 145, 86, 58], 'start', 93, 104, 'start'],
      [[336, 58, 336, 161, 275, 161], 'stop', 343, 104, 'start'],
      [[275, 145, 314, 145, 314, 58], 'start', 307, 104, 'end'],
    ],
  },
  spool: {
    groups: [['Active', 162, 2, 236, 186]],
    states: { inactive: [2, 78, 88], waiting: [196, 30, 180], transmitting: [172, 136, 122], purging: [302, 136, 86] },
    arrows: [
      [[90, 87, 162, 87], 'send fails', 125, 80],
      [[162, 103, 90, 103], 'emptied', 127, 119],
      [[222, 64, 222, 136], 'S6F23', 216, 104, 'end'],
      [[242, 136, 242, 64], 'halted', 248, 104, 'start'],
      [[345, 64, 345, 136], 'purge', 351, 104, 'start'],
    ],
  },
};

const stateHeight = 34;

function arrow([points, label, x, y, anchor = 'middle']) {
  const [x0, y0, x1, y1] = points.slice(-4);
  const turn = Math.atan2(y1 - y0, x1 - x0) * 180 / Math.PI;
  return h('g.arrow',
    h('path.shaft', { d: `M${points.join(' ')}` }),
    h('path.head', { d: 'M0 0l-8 -4v8z', transform: `translate(${x1} ${y1}) rotate(${turn})` }),
    label && h('text', { x, y, 'text-anchor': anchor }, label));
}

export function diagram(model, present) {
  const { groups, states, arrows } = drawings[model];
  return h('svg.diagram', { viewBox: '0 0 400 190', role: 'img', 'aria-label': `${sentence(model)} model, now ${stateOf(model, present).name}` },
    groups.map(([name, x, y, width, height]) =>
      h('g.group', h('rect', { x, y, width, height, rx: 8 }), h('text', { x: x + 10, y: y + 15 }, name))),
    arrows.map(arrow),
    Object.entries(states).map(([key, [x, y, width]]) => {
      const { name, tone } = stateOf(model, key);
      return h('g.state', { class: key === present && `lit ${tone}`, 'data-state': key },
        h('rect', { x, y, width, height: stateHeight, rx: 6 }),
        h('text', { x: x + width / 2, y: y + stateHeight / 2 + 5, 'text-anchor': 'middle' }, name));
    }));
}
