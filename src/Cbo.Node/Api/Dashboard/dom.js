// Pages are built from nodes alone, so whatever a game calls its parts stays text.

const SVG = 'http://www.w3.org/2000/svg';

// Control characters but the line feed, and the marks that reorder the text around them.
const OBEYED = /[^\P{Cc}\n]|[\u2028-\u202e\u2066-\u2069]/gu;

const TONES = {
  running: 'busy', queued: 'busy', joining: 'busy',
  equilibrium: 'good', estimated: 'good', finished: 'good', up: 'good',
  unverified: 'doubtful', interrupted: 'doubtful', cancelled: 'doubtful', leaving: 'doubtful', exiting: 'doubtful',
};

export const byId = id => document.getElementById(id);
export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) => fill(document.createElementNS(SVG, tag), attributes, children);

export const toneOf = word => TONES[word] ?? 'bad';
export const badge = word => html('span', { class: `badge ${toneOf(word)}` }, word);
export const count = number => number.toLocaleString('en-US');
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

export function rounded(value, digits) {
  if (typeof value !== 'number') return value ?? '';
  const short = Number(value.toPrecision(digits));
  return short === 0 || (Math.abs(short) >= 1e-4 && Math.abs(short) < 1e9) ? String(short) : short.toExponential();
}

export function time(text) {
  const date = new Date(text);
  const isToday = date.toDateString() === new Date().toDateString();
  return html('time', { datetime: text }, isToday ? date.toLocaleTimeString() : date.toLocaleDateString());
}

/** Shows a message, or hides its place if there is none. */
export function say(place, message) {
  place.hidden = !message;
  show(place, message ?? '');
}

/** Changes only what differs, so that a refresh takes away no focus, selection, scroll position or click. */
export function show(place, ...children) {
  const wanted = nodesOf(children);
  wanted.forEach((node, index) => {
    const old = place.childNodes[index];
    if (!old) place.append(node);
    else if (old.cloneNode().isEqualNode(node.cloneNode())) show(old, ...node.childNodes);
    else old.replaceWith(node);
  });
  while (place.childNodes.length > wanted.length) place.lastChild.remove();
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) element.setAttribute(name, value);
  }
  element.append(...nodesOf(children));
  return element;
}

function nodesOf(children) {
  const spelled = character => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return children.flat(Infinity)
    .filter(child => child || child === 0)
    .map(child => (child instanceof Node ? child : new Text(String(child).replace(OBEYED, spelled))));
}
