import type { Encoding } from '../../text/decode';
import type { Problem } from '../../text/problem';
import { problem } from '../rules';
import { textAt, valuesIn } from '../toml/syntax';
import type { Subject } from './subject';

export function checkEncoding({ document, options }: Subject, encoding: Encoding): Problem[] {
  if (encoding === 'utf-16' && options.strict) {
    const message = 'Gourd 1.2.1 refuses a file in UTF-16. Save it as UTF-8.';
    return [problem('encoding', document.root.span, message, { severity: 'warning' })];
  }
  if (encoding !== 'legacy') return [];
  const [unsure, message] = document.text.includes('\uFFFD')
    ? [/\uFFFD/, 'This holds a byte that is not UTF-8. Type it again, and save the file as UTF-8.']
    : [
        /\P{ASCII}/u,
        'The file is in an old code page, so its accented letters may be misread. Save it as UTF-8.',
      ];
  const first = document.text.search(unsure);
  if (first < 0) return [];
  for (const { header, pairs } of document.sections) {
    const values = pairs.flatMap((pair) => [...valuesIn(pair.value)].filter(({ kind }) => kind === 'scalar'));
    const tokens = [...(header?.keys ?? []), ...pairs.flatMap((pair) => pair.keys), ...values];
    const doubtful = tokens.find(({ span }) => unsure.test(textAt(document.text, span)));
    if (doubtful) return [problem('encoding', doubtful.span, message)];
  }
  return [problem('encoding', { start: first, end: first + 1 }, message, { severity: 'warning' })];
}
