// The tables of a finished run: outputs, strategies, mixtures and constraints.

import { count, html, rounded } from './dom.js';

const MOST_ROWS = 100;

export function answer(result) {
  const found = result.equilibria?.length;
  const own = result.players.flatMap(player => player.constraints.map(row => ({ ...row, player: player.name })));
  return [
    found > 1 && note(`This is the first of ${count(found)} equilibria found. The CSV files have all.`),
    result.complete && note('It is proved that there is no other equilibrium.'),
    outputs(Object.entries(result.outputs)),
    strategies(result.players),
    mixtures(result.players.filter(player => player.mixture)),
    constraints('Shared constraints', result.constraints, 'that are tightest', (a, b) => a.slack - b.slack),
    constraints('Own constraints', own, 'with the largest shadow prices',
      (a, b) => Math.abs(b.shadow_price) - Math.abs(a.shadow_price) || a.slack - b.slack),
  ];
}

const note = text => html('p', { class: 'faint' }, text);
const name = text => html('td', { class: 'name', title: text }, text);
const number = (value, digits) => html('td', { class: 'number' }, rounded(value, digits));

function table(title, nameHeaders, numberHeaders, rows) {
  const headers = [
    nameHeaders.map(text => html('th', {}, text)),
    numberHeaders.filter(Boolean).map(text => html('th', { class: 'number' }, text)),
  ];
  return [
    html('h3', {}, title),
    html('div', { class: 'scroll' }, html('table', {}, [headers, ...rows].map(cells => html('tr', {}, cells)))),
  ];
}

function outputs(all) {
  // Totals come first, so that no long series pushes them out.
  const rows = all.length > MOST_ROWS ? all.toSorted(([a], [b]) => a.includes('[') - b.includes('[')).slice(0, MOST_ROWS) : all;
  return all.length > 0 && [
    table('Outputs', ['output'], ['value'], rows.map(([output, value]) => [name(output), number(value, 7)])),
    rows.length < all.length && note(`${MOST_ROWS} of ${count(all.length)} outputs. outputs.csv has all.`),
  ];
}

function strategies(players) {
  const movers = players.filter(player => player.would_move).sort((a, b) => b.regret - a.regret);
  const hasBounds = players.some(player => player.regret_bound !== null);
  const hasErrors = players.some(player => typeof player.regret_error === 'number');
  const hasProofs = players.some(player => player.proof);
  const variables = players.reduce((sum, player) => sum + Object.keys(player.strategy).length, 0);
  const rows = movers.concat(players.filter(player => !player.would_move)).slice(0, MOST_ROWS)
    .flatMap(player => Object.keys(player.strategy).map((variable, index) => ({ player, variable, isFirst: index === 0 })))
    .slice(0, MOST_ROWS)
    .map(({ player, variable, isFirst }) => [
      name(isFirst && player.name),
      name(variable),
      number(player.strategy[variable], 7),
      number(isFirst && player.objective, 7),
      number(isFirst && player.regret, 2),
      hasErrors && number(isFirst && player.regret_error, 2),
      hasBounds && number(isFirst && player.regret_bound, 3),
      hasProofs && number(isFirst && player.proof),
      movers.length > 0 && number(player.would_move && player.best_move?.[variable], 7),
    ]);
  const headers = [
    players.some(player => player.mixture) ? 'mean' : 'value', 'objective', 'regret', hasErrors && 'standard error',
    hasBounds && 'regret bound', hasProofs && 'proof', movers.length > 0 && 'would move to',
  ];
  return [
    table('Strategies', ['player', 'variable'], headers, rows),
    variables > MOST_ROWS && note(`${MOST_ROWS} of ${count(variables)} variables. strategies.csv has all.`),
  ];
}

function mixtures(players) {
  // Each player gets an equal share of the rows, for its likeliest moves.
  const share = Math.max(1, Math.floor(MOST_ROWS / players.length));
  const all = players.map(player => player.mixture.toSorted((a, b) => b.probability - a.probability).flatMap(move =>
    Object.entries(move.strategy).map((entry, index) => [player.name, ...entry, move.probability, index === 0])));
  const rows = all.flatMap(own => own.slice(0, share)).slice(0, MOST_ROWS);
  return rows.length > 0 && [
    table('How each player randomizes', ['player', 'variable'], ['value', 'probability'],
      rows.map(([player, variable, value, probability, isFirst]) =>
        [name(isFirst && player), name(variable), number(value, 7), number(isFirst && probability, 4)])),
    rows.length < all.flat().length && note('These are the likeliest moves. mixtures.csv has all.'),
  ];
}

function constraints(title, all, kept, order) {
  const rows = all.length > MOST_ROWS ? all.toSorted(order).slice(0, MOST_ROWS) : all;
  const isOwn = all[0]?.player !== undefined;
  return all.length > 0 && [
    table(title, [...isOwn ? ['player'] : [], 'constraint'], ['slack', 'shadow price'], rows.map(row =>
      [isOwn && name(row.player), name(row.constraint), number(row.slack, 3), number(row.shadow_price, 7)])),
    rows.length < all.length && note(`The ${MOST_ROWS} of ${count(all.length)} ${kept}. shadow-prices.csv has all.`),
  ];
}
