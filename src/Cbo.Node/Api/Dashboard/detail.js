// The chosen run or sweep: its verdict, what can be done with it, and what it has found.

import { download, get, post, runPath } from './api.js';
import { convergence, recorded } from './chart.js';
import { badge, byId, count, counted, html, rounded, say, show, toneOf } from './dom.js';

const MOST_ROWS = 100;
const RECOUNT_MS = 5000;

const VERDICTS = {
  equilibrium: 'Equilibrium: a global search found no move worth more than the tolerance.',
  unverified: 'Unverified: nothing has checked that this is an equilibrium.',
  'not-found': 'No equilibrium found. This is the best profile seen.',
  diverged: 'Diverged: the swarms left the finite numbers.',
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
  fetchFindings(shown);
  draw();
}

async function fetchFindings(view) {
  const { run } = view;
  if (view.isFetching || performance.now() < view.nextFetch || (run.kind !== 'sweep' && run.state !== 'finished')) return;

  // Counting a sweep's cells makes the node read them all, so the larger the sweep, the longer the pause.
  const started = performance.now();
  Object.assign(view, { isFetching: true, nextFetch: Infinity });
  try {
    if (run.kind === 'sweep') {
      view.input ??= (await get(runPath(run.run, 'sweep/input'))).request.sweep;
      view.sweep = await get(runPath(run.run, 'sweep'));
    } else {
      view.result = await get(runPath(run.run, 'result?full=true'));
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
  const { run, result, sweep, input, error } = shown;
  const facts = [
    `${run.kind === 'sweep' ? 'Sweep' : 'Run'} ${run.run}`,
    `${run.method} method`,
    ...result ? [counted(result.evaluations, 'evaluation'), `${rounded(result.seconds.solve, 2)} s`] : [],
  ];
  const isCheck = run.status === 'not-found' && result?.request.profile;
  const verdict = [isCheck ? 'Not an equilibrium.' : VERDICTS[run.status], result?.reason, run.error, error].filter(Boolean);

  show(byId('game'), run.game);
  show(byId('state'), badge(run.state));
  show(byId('facts'), facts.join(' · '));
  show(byId('verdict'), verdict.length > 0 && html('p', { class: `notice ${toneOf(run.status)}` }, verdict.join('\n')));
  show(byId('actions'), actions(run, input));
  show(byId('charts'), result ? convergence(result.history) : convergence(recorded(run), 'Measured since this page was opened.'));
  show(byId('answer'), result && answer(result), sweep && cells(sweep, input));
}

function actions(run, input) {
  const button = (label, data) => html('button', { ...data, disabled: shown.busy === label }, label);
  const file = (name, path) => button(`↓ ${name}`, { 'data-file': name, 'data-path': path });
  const files = (folder, ...names) => names.map(name => file(name, `${folder}/${name}`));
  return [
    ['queued', 'running'].includes(run.state) && button('Cancel', { 'data-post': 'cancel' }),
    ['interrupted', 'cancelled', 'failed'].includes(run.state) && button('Resume', { 'data-post': 'resume' }),
    run.kind === 'sweep'
      ? files('sweep', 'report.html', 'cells.csv', ...input?.history ? ['history.csv'] : [])
      : run.state === 'finished'
        && [files('result', 'report.html', 'strategies.csv', 'history.csv'), file('result.json', 'result')],
  ];
}

function answer(result) {
  const found = result.equilibria?.length;
  return [
    strategies(result.players),
    found > 1 && html('p', { class: 'faint' }, `This is the first of ${count(found)} equilibria found. strategies.csv has all.`),
    result.constraints.length > 0 && constraints(result.constraints),
  ];
}

const number = (value, digits) => html('td', { class: 'number' }, rounded(value, digits));
const numberHeader = text => html('th', { class: 'number' }, text);

function strategies(players) {
  const movers = players.filter(player => player.would_move).sort((a, b) => b.regret - a.regret);
  const rows = [...movers, ...players.filter(player => !player.would_move)]
    .flatMap(player => Object.keys(player.strategy).map((variable, index) => ({ player, variable, isFirst: index === 0 })));
  const headers = ['value', 'objective', 'regret', ...movers.length > 0 ? ['would move to'] : []];
  return [
    html('h3', {}, 'Strategies'),
    html('div', { class: 'scroll' }, html('table', {},
      html('tr', {}, html('th', {}, 'player'), html('th', {}, 'variable'), headers.map(numberHeader)),
      rows.slice(0, MOST_ROWS).map(({ player, variable, isFirst }) => html('tr', {},
        html('td', { class: 'name' }, isFirst && player.name),
        html('td', { class: 'name' }, variable),
        number(player.strategy[variable], 7),
        number(isFirst && player.objective, 7),
        number(isFirst && player.regret, 2),
        movers.length > 0 && number(player.would_move && player.best_move[variable], 7))))),
    rows.length > MOST_ROWS
      && html('p', { class: 'faint' }, `${MOST_ROWS} of ${count(rows.length)} variables. strategies.csv has all.`),
  ];
}

function constraints(all) {
  const rows = all.length > MOST_ROWS ? all.toSorted((a, b) => a.slack - b.slack).slice(0, MOST_ROWS) : all;
  return [
    html('h3', {}, 'Shared constraints'),
    html('div', { class: 'scroll' }, html('table', {},
      html('tr', {}, html('th', {}, 'constraint'), ['slack', 'shadow price'].map(numberHeader)),
      rows.map(row => html('tr', {},
        html('td', { class: 'name' }, row.constraint), number(row.slack, 3), number(row.shadow_price, 7))))),
    rows.length < all.length && html('p', { class: 'faint' }, `The ${MOST_ROWS} tightest of ${count(all.length)}.`),
  ];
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
