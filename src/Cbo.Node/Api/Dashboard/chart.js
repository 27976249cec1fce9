// Convergence, on logarithmic axes. The store has a run's history up to its last checkpoint, and its status has the newest row.

import { count, html, rounded, svg } from './dom.js';

const MEASURES = ['regret', 'residual', 'variance', 'spread'];
const MOST_ROWS = 1000;
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [300, 180, 44, 292, 26, 158];

const seen = new Map();

// A deleted run's name may be used again.
const keyOf = run => `${run.run} ${run.submitted}`;

const recorded = run => seen.get(keyOf(run)) ?? [];

export function soFar(run, stored = []) {
  const byRound = new Map([...recorded(run), ...stored].map(row => [row.round, row]));
  return [...byRound.values()].sort((a, b) => a.round - b.round);
}

export function record(run) {
  if (!run.latest || run.state === 'finished') {
    seen.delete(keyOf(run));
    return;
  }

  // A recovery goes back to an earlier round.
  const rows = recorded(run).filter(row => row.round < run.latest.round);
  seen.set(keyOf(run), [...rows.filter((_, index) => rows.length < MOST_ROWS || index % 2 === 0), run.latest]);
}

export function convergence(rows) {
  const charts = MEASURES
    .map(name => [name, rows.filter(row => typeof row[name] === 'number' && row[name] > 0)])
    .filter(([, known]) => known.length >= (rows.length > 1 ? 2 : 1))
    .map(([name, known]) => chart(name, known, rows.findLast(row => row[name] !== null)[name]));
  return charts.length > 0 && [html('h3', {}, 'Convergence'), html('div', { class: 'charts' }, charts)];
}

function chart(name, rows, latest) {
  const powers = rows.map(row => Math.log10(row[name]));
  const low = Math.floor(Math.min(...powers));
  const span = Math.max(1, Math.ceil(Math.max(...powers)) - low);
  const step = Math.ceil(span / 4);
  const steps = Math.ceil(span / step);
  const [first, last] = [rows[0].round, rows.at(-1).round];
  const x = round => (last === first ? RIGHT : LEFT + (RIGHT - LEFT) * (round - first) / (last - first)).toFixed(1);
  const y = power => (BOTTOM - (BOTTOM - TOP) * (power - low) / (steps * step)).toFixed(1);

  return svg('svg', { class: 'chart', viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': `${name} by round` },
    svg('text', { x: LEFT, y: 14, 'font-size': 12 }, `${name} ${rounded(latest, 3)}`),
    Array.from({ length: steps + 1 }, (_, index) => low + index * step).map(power => [
      svg('line', { x1: LEFT, x2: RIGHT, y1: y(power), y2: y(power) }),
      svg('text', { x: LEFT - 6, y: y(power), dy: 4, 'text-anchor': 'end' }, Math.abs(power) < 4 ? +`1e${power}` : `1e${power}`),
    ]),
    last > first && svg('text', { x: LEFT, y: HEIGHT - 6 }, count(first)),
    svg('text', { x: RIGHT, y: HEIGHT - 6, 'text-anchor': 'end' }, `round ${count(last)}`),
    svg('path', { d: `M${rows.map((row, index) => `${x(row.round)} ${y(powers[index])}`).join(' ')}` }),
    svg('circle', { cx: x(last), cy: y(powers.at(-1)), r: 3 }));
}
