import { forgetToken, hasToken, keepToken, poll } from './api.js';
import { showMembers, showRecoveries } from './cluster.js';
import { byId, say, show } from './dom.js';
import { showRuns } from './runs.js';
import './submit.js';

const PAUSE_MS = 1000;
const troubles = new Map();

// Each list has its own loop, so that members still show while the store is away, and runs while a member is silent.
async function watch(path, present) {
  for (;;) {
    const started = performance.now();
    if (!document.hidden && byId('sign-in').hidden) await refresh(path, present);

    // A node that is slow to answer is asked less often.
    const pause = Math.min(5 * PAUSE_MS, PAUSE_MS + 2 * (performance.now() - started));
    await new Promise(resolve => setTimeout(resolve, pause));
  }
}

async function refresh(path, present) {
  try {
    present(await poll(path));
    troubles.delete(path);
    admit(byId('sign-in').hidden);
  } catch (error) {
    if (error.code === 401) askForToken(hasToken() && error.message);
    else troubles.set(path, `${error.message} What is shown may be out of date.`);
  }
  say(byId('trouble'), [...troubles.values()][0]);
}

function admit(isAdmitted) {
  document.querySelector('main').hidden = byId('open-submit').hidden = !isAdmitted;
  byId('sign-out').hidden = !isAdmitted || !hasToken();
}

function askForToken(complaint) {
  if (!byId('sign-in').hidden) return;
  forgetToken();
  admit(false);
  byId('sign-in').hidden = false;
  say(byId('token-error'), complaint);
  byId('token').focus();
}

byId('sign-in').addEventListener('submit', event => {
  event.preventDefault();
  const token = byId('token').value.trim();
  if (!/^[!-~]+$/.test(token)) {
    say(byId('token-error'), 'A token holds only ASCII letters, digits and punctuation.');
    return;
  }
  keepToken(token);
  byId('token').value = '';
  byId('sign-in').hidden = true;
});

byId('sign-out').addEventListener('click', () => {
  forgetToken();
  location.reload();
});

show(byId('node'), location.host);
watch('v1/runs', showRuns);
watch('v1/members', showMembers);
watch('v1/recoveries', showRecoveries);
