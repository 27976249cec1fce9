// The chosen run or sweep: its verdict, what can be done with it, and what it has found.

import { answer } from './answer.js';
import { download, get, post, runPath } from './api.js';
import { convergence, soFar } from './chart.js';
import { badge, byId, count, counted, html, rounded, say, show, toneOf } from './dom.js';

const RECOUNT_MS = 5000;

const VERDICTS = {
  equilibrium: 'Equilibrium: a global search found no move worth more than the tolerance. That is no proof.',
  estimated: "Estimated equilibrium: the simulation's runs show no move that gains much. The regrets are estimates.",
  unverified: 'Unverified: nothing has checked that this is an equilibrium.',
  'not-found': 'No equilibrium found. This is the best profile seen.',
  diverged: 'Diverged: the swarms left the finite numbers.',
};

const PROVED = {
  equilibrium: 'Equilibrium, proved: no move is worth more than the tolerance.',
  'not-found': 'No pure equilibrium exists, proved. This is the best profile seen.',
};

// The run on show, with what has been fetched about it.
let shown = {};

export function showDetail(run) {
  byId('detail').hidden = !run;
  if (!run) return;
  if (run.run !== shown.run?.run || run.submitted !== shown.run.submitted) {
    shown = { nextFetch: 0 };
    say(byId('action-error'));
  }
  if (run.state !== shown.run?.state) shown.nextFetch = 0;
  shown.run = run;
  fetchResult(shown);
  draw();
}

async function fetchResult(view) {
  const { run } = view;
  if (view.isFetching || performance.now() < view.nextFetch) return;

  // Counting a sweep's cells makes the node read them all, so the larger the sweep, the longer the pause.
  const started = performance.now();
  Object.assign(view, { isFetching: true, nextFetch: Infinity });
  try {
    if (run.kind === 'sweep') {
      view.input ??= (await get(runPath(run.run, 'sweep/input'))).request.sweep;
      view.sweep = await get(runPath(run.run, 'sweep'));
    } else if (run.state !== 'finished') {
      view.history = await get(runPath(run.run, 'history'));
    } else {
      view.result = await get(runPath(run.run, 'result?full=true'));
      view.answer = answer(view.result);
      view.files = extraFiles(view.result);
    }
    view.error = null;
  } catch (error) {
    view.error = error.message;
  }
  if (view.error || run.state === 'running') view.nextFetch = started + RECOUNT_MS + 10 * (performance.now() - started);
  if (view.run.state !== run.state) view.nextFetch = 0;
  view.isFetching = false;
  if (view === shown) draw();
}

function draw() {
  const { run, result, history, sweep, input, error } = shown;
  const facts = [
    `${run.kind === 'sweep' ? 'Sweep' : 'Run'} ${run.run}`,
    `${run.method} method`,
    ...result?.search ? [`${result.search} search`] : [],
    ...result?.stopped ? [`stopped: ${result.stopped}`] : [],
    ...result ? [counted(result.evaluations, 'evaluation'), `${rounded(result.seconds.solve, 2)} s`] : [],
  ];
  const isCheck = run.status === 'not-found' && result?.request.profile;
  const headline = isCheck ? 'Not an equilibrium.' : (result?.proved ? PROVED : VERDICTS)[run.status];
  const verdict = [headline, result?.reason, ...result?.notes ?? [], run.error, run.notice, error].filter(Boolean);

  show(byId('game'), run.game);
  show(byId('state'), badge(run.state));
  show(byId('facts'), facts.join(' · '));
  show(byId('verdict'), verdict.length > 0 && html('p', { class: `notice ${toneOf(run.status)}` }, verdict.join('\n')));
  show(byId('actions'), actions(run, input, shown.files));
  show(byId('charts'), convergence(result?.history ?? soFar(run, history)));
  const tables = shown.answer?.flat(Infinity).filter(Boolean).map(part => part.cloneNode(true));
  show(byId('answer'), tables, sweep && cells(sweep, input));
}

function actions(run, input, extra = []) {
  const button = (label, data) => html('button', { ...data, disabled: shown.busy === label }, label);
  const file = (name, path) => button(`↓ ${name}`, { 'data-file': name, 'data-path': path });
  const files = (folder, ...names) => names.map(name => file(name, `${folder}/${name}`));
  return [
    ['queued', 'running'].includes(run.state) && button('Cancel', { 'data-post': 'cancel' }),
    ['interrupted', 'cancelled', 'failed'].includes(run.state) && button('Resume', { 'data-post': 'resume' }),
    run.kind === 'sweep'
      ? files('sweep', 'report.html', 'cells.csv', ...input?.history ? ['history.csv'] : [])
      : run.state === 'finished'
        && [files('result', 'report.html', 'strategies.csv', ...extra, 'history.csv'), file('result.json', 'result')],
  ];
}

function extraFiles({ outputs, constraints, players }) {
  const hasConstraints = constraints.length > 0 || players.some(player => player.constraints.length > 0);
  return [
    players.some(player => player.mixture) && 'mixtures.csv',
    Object.keys(outputs).length > 0 && 'outputs.csv',
    hasConstraints && 'shadow-prices.csv',
  ].filter(Boolean);
}

function cells(sweep, input) {
  const varied = Object.keys(input.vary ?? {}).join(', ');
  return [
    html('h3', {}, `${count(sweep.done)} of ${counted(sweep.total, 'cell')}`, varied && ` over ${varied}`),
    html('table', {}, Object.entries(sweep.cells).filter(([, some]) => some > 0).map(([status, some]) => html('tr', {},
      html('td', {}, badge(status)),
      html('td', {}, count(some), html('progress', { class: toneOf(status), value: some, max: sweep.total }))))),
  ];
}

byId('actions').addEventListener('click', async ({ target }) => {
  if (!target.matches('button')) return;
  const [view, id, data] = [shown, shown.run.run, target.dataset];
  view.busy = target.textContent;
  say(byId('action-error'));
  draw();
  try {
    await (data.post ? post(runPath(id, data.post)) : download(runPath(id, data.path), `${id}-${data.file}`));
  } catch (error) {
    say(byId('action-error'), error.message);
  }
  view.busy = null;
  draw();
});
