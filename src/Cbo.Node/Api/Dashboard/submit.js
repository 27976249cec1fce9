import { post } from './api.js';
import { byId, say } from './dom.js';

const UNNAMED = 'game.toml';

// What error messages and the report call the text.
let fileName = UNNAMED;

function fillIn(name, text) {
  fileName = name;
  byId('text').value = text;
  byId('data').value = '';
}

function decode(bytes) {
  const marked = { '255,254': 'utf-16le', '254,255': 'utf-16be' }[bytes.slice(0, 2)];
  try {
    return new TextDecoder(marked ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

function assignments(id) {
  const values = new Map();
  for (const line of byId(id).value.split('\n').filter(text => text.trim() !== '')) {
    const [, name, value] = /^\s*([^=]*[^=\s])\s*=\s*(.*\S)/.exec(line) ?? [];
    if (!name) throw new Error(`Write NAME=VALUE, not '${line}'.`);
    if (values.has(name)) throw new Error(`'${name}' is given twice.`);
    values.set(name, value);
  }
  return Object.fromEntries(values);
}

/** As bytes, so that the node reads them as the command would. */
function contentsOf(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve([file.name, { base64: reader.result.split(',')[1] ?? '' }]);
    reader.onerror = () => reject(new Error(`${file.name} can't be read. Choose it again.`));
    reader.readAsDataURL(file);
  });
}

async function submission() {
  const [text, vary] = [byId('text').value, assignments('vary')];

  // Every game file has an equals sign.
  const isName = !/[=\n]/.test(text.trim());
  return {
    name: byId('name').value.trim() || null,
    ...isName ? { game: text.trim() } : { game: fileName, text },
    files: Object.fromEntries(await Promise.all([...byId('data').files].map(contentsOf))),
    set: assignments('set'),
    settings: assignments('settings'),
    sweep: Object.keys(vary).length > 0 ? { vary } : null,
  };
}

/** Whatever goes wrong is shown in the form, which keeps what was typed. */
function on(id, type, act) {
  byId(id).addEventListener(type, async event => {
    say(byId('submit-error'));
    try {
      await act(event);
    } catch (error) {
      say(byId('submit-error'), error.message);
    }
  });
}

on('open-submit', 'click', () => byId('submit').showModal());
on('close-submit', 'click', () => byId('submit').close());
on('open-file', 'click', () => byId('file').click());
on('use-example', 'click', async () => fillIn(UNNAMED, await (await fetch('dashboard/example.toml')).text()));
on('file', 'change', async ({ target }) => {
  const [file] = target.files;
  fillIn(file.name, decode(new Uint8Array(await file.arrayBuffer())));
  target.value = '';
});
on('submit-form', 'submit', async event => {
  event.preventDefault();
  byId('send').disabled = true;
  try {
    location.hash = encodeURIComponent((await post('v1/runs', await submission())).run);
    byId('name').value = '';
    byId('submit').close();
  } finally {
    byId('send').disabled = false;
  }
});
