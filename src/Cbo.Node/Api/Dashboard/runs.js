import { record } from './chart.js';
import { showDetail } from './detail.js';
import { badge, byId, count, counted, html, rounded, show, time, toneOf } from './dom.js';

const MOST_ROWS = 200;

// Newest first.
let runs = [];
let chosen;

export function showRuns(all) {
  runs = all.toReversed();
  runs.forEach(record);
  draw();
}

const hashOf = run => `#${encodeURIComponent(run.run)}`;

function draw() {
  // A newcomer must not take the place of the run whose Cancel button is under the pointer.
  chosen = runs.find(run => hashOf(run) === location.hash) ?? runs.find(run => run.run === chosen?.run) ?? runs[0];
  const filter = byId('filter').value.trim().toLowerCase();
  const words = run => [run.run, run.game, run.kind, run.state, run.status].join(' ').toLowerCase();
  const matches = runs.filter(run => words(run).includes(filter));
  const states = Map.groupBy(runs, run => run.state);

  show(byId('run-counts'), [...states].map(([state, some]) => `${count(some.length)} ${state}`).join(', '));
  show(byId('runs'), matches.slice(0, MOST_ROWS).map(run => row(run, run === chosen)));
  show(byId('runs-note'), note(matches.length));
  showDetail(chosen);
}

function note(matches) {
  if (runs.length === 0) return 'Nothing has run yet. Submit a game here, or with cbo solve --cluster.';
  if (matches === 0) return 'No run matches the filter.';
  return matches > MOST_ROWS && `The newest ${MOST_ROWS} of ${count(matches)}. The filter finds the others.`;
}

function row(run, isChosen) {
  const outcome = run.status ?? run.state;
  const unit = run.kind === 'sweep' ? 'cell' : 'round';
  const progress = run.state === 'finished'
    ? counted(run.done, unit)
    : [`${count(run.done)} of ${counted(run.total, unit)}`,
      html('progress', { class: toneOf(outcome), value: run.done, max: Math.max(run.total, 1) })];
  return html('tr', { 'aria-current': isChosen },
    html('td', {},
      html('div', {}, html('a', { href: hashOf(run) }, run.run)),
      html('div', { class: 'faint' }, run.kind === 'sweep' && 'Sweep of ', run.game)),
    html('td', {}, badge(outcome)),
    html('td', {}, progress),
    html('td', { class: 'number' }, rounded(run.regret, 2)),
    html('td', { class: 'faint' }, time(run.submitted)));
}

byId('runs').addEventListener('click', event => {
  location.hash = event.target.closest('tr').querySelector('a').hash;
});
byId('filter').addEventListener('input', draw);
addEventListener('hashchange', () => {
  draw();
  byId('game').scrollIntoView({ block: 'nearest' });
});
