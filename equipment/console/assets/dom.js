// Draws a description of the page onto the document. It changes only what
// differs, so focus, selection and scroll position outlast an update. A string
// only ever becomes a text node or an attribute's value.

const svgTags = new Set(['svg', 'g', 'rect', 'path', 'text', 'line']);

// h('button.primary', {onclick}, 'Text') describes an element. The properties
// may be left out. Children that are null, undefined or false are skipped.
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split('.');
  const first = rest[0];
  const props = first?.constructor === Object && !first.tag ? { ...rest.shift() } : {};
  props.class = [...classes, props.class].filter(Boolean).join(' ') || undefined;
  return { tag, props, children: described(rest) };
}

function described(children) {
  return children.flat(Infinity)
    .filter((child) => child != null && child !== false && child !== '')
    .map((child) => (child.tag ? child : { tag: '#text', text: String(child), props: {} }));
}

export function draw(parent, ...children) {
  drawChildren(parent, described(children));
}

function drawChildren(parent, children) {
  const old = new Map([...parent.childNodes].map((node) => [node.drawnAs, node]));
  const seen = new Map();
  const nodes = children.map((child) => {
    const kind = `${child.tag} ${child.props.key ?? ''}`;
    seen.set(kind, (seen.get(kind) ?? 0) + 1);
    const identity = `${kind} ${seen.get(kind)}`;
    const node = old.get(identity) ?? create(child.tag);
    old.delete(identity);
    node.drawnAs = identity;
    update(node, child);
    return node;
  });
  old.forEach((node) => node.remove());
  let at = parent.firstChild;
  for (const node of nodes) {
    if (node === at) at = at.nextSibling;
    else parent.insertBefore(node, at);
  }
}

function create(tag) {
  if (tag === '#text') return document.createTextNode('');
  return svgTags.has(tag) ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);
}

function update(node, { tag, text, props, children }) {
  if (tag === '#text') {
    if (node.data !== text) node.data = text;
    return;
  }
  const before = node.drawnWith ?? {};
  for (const name of Object.keys({ ...before, ...props })) {
    const value = props[name];
    if (name === 'key' || value === before[name]) continue;
    if (name.startsWith('on')) node[name] = value ?? null;
    else if (name === 'style') node.style.cssText = value ?? '';
    else if (name === 'value') node.value = value ?? '';
    else if (name.startsWith('aria-') && value != null) node.setAttribute(name, value);
    else if (value == null || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value === true ? '' : value);
  }
  node.drawnWith = props;
  drawChildren(node, children);
}
