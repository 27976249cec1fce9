// Checks each object of a manifest against the Kubernetes API's schema for its kind. The script "check" runs it.

import { readFileSync } from 'node:fs';
import { parseAllDocuments } from 'yaml';

// The schemas allow unknown fields, and kubectl does not. A field is unknown if the validator never reads it.
function watched(value, path, unread) {
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(([key, inner]) => [key, watched(inner, `${path}/${key}`, unread)]);
  entries.forEach(([key]) => unread.add(`${path}/${key}`));
  return new Proxy(Object.assign(Array.isArray(value) ? [] : {}, Object.fromEntries(entries)), {
    get(target, key) {
      unread.delete(`${path}/${String(key)}`);
      return target[key];
    },
  });
}

for (const document of parseAllDocuments(readFileSync(process.argv[2], 'utf8'))) {
  if (document.errors.length > 0) throw document.errors[0];
  const object = document.toJS();
  const { [object.kind]: Kind } = await import(`kubernetes-models/${object.apiVersion}/${object.kind}`);
  const unread = new Set();
  Kind.prototype.validate.call(watched(object, '', unread));
  if (unread.size > 0) throw new Error(`${object.kind} ${object.metadata.name} has unknown fields: ${[...unread].join(', ')}`);
}
