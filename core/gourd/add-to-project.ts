// Edits that give a project's runs one more file.
import type { Edit } from '../text/problem';
import { parseToml } from './toml/document';
import { nodeAt } from './toml/tree';
import { addPairs, insertion, tomlKey, tomlString } from './toml/write';

export function addToFiles(text: string, name: string): Edit | undefined {
  const document = parseToml(text);
  const glob = tomlString(name.replace(/[*?[]/g, '[$&]').replace(/^!/, './!'));
  const list = nodeAt(document.root, 'files');
  if (!list) return addPairs(document, document.root, [`files = [${glob}]`]);
  const last = list.items?.at(-1);
  return list.items && (last ? insertion(last.span.end, `, ${glob}`) : insertion(list.span.start + 1, glob));
}

export function addToLinks(text: string, name: string, path: string): Edit | undefined {
  const document = parseToml(text);
  const pair = `${tomlKey(name)} = ${tomlString(path)}`;
  const table = nodeAt(document.root, 'links');
  if (!table) return addPairs(document, document.root, [`links = { ${pair} }`]);
  return addPairs(document, table, [pair]) ?? addPairs(document, document.root, [`links.${pair}`]);
}
