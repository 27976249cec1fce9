import { badge, byId, count, counted, html, rounded, show, time } from './dom.js';

export function showMembers(members) {
  const players = members.reduce((sum, member) => sum + member.players, 0);
  const parts = members.reduce((sum, member) => sum + member.parts, 0);
  show(byId('member-counts'), `${counted(members.length, 'member')} with ${counted(players, 'player')}`);
  show(byId('members'), members.map(member => {
    const computes = member.role === 'node';
    const share = html('progress', { class: 'busy', value: member.parts, max: Math.max(parts, 1) });
    return html('tr', {},
      html('td', {}, member.address, !computes && html('span', { class: 'faint' }, ` ${member.role}`)),
      html('td', {}, badge(member.reachable ? member.state : 'unreachable')),
      html('td', {}, computes && member.reachable && [count(member.players), share]),
      html('td', { class: 'number' }, computes && member.threads),
      html('td', { class: 'number' }, computes && `${rounded(member.memory_bytes / 1e9, 3)} GB`));
  }));
}

export function showRecoveries(recoveries) {
  const items = recoveries.map(recovery => html('li', {},
    html('span', { class: 'faint' }, time(recovery.time), ' '),
    html('a', { href: `#${encodeURIComponent(recovery.run)}` }, recovery.run),
    ` recovered: ${recovery.cause}`));
  show(byId('recoveries'), items.length > 0 ? items : html('li', { class: 'faint' }, 'No run has had to recover from a fault.'));
}
