// A table that compiles with pdfLaTeX and booktabs alone, whatever its names, and stays within the page.

export interface LatexTable {
  readonly titles: readonly string[];
  readonly rows: readonly (readonly { readonly text: string; readonly bold: boolean }[])[];
  readonly numeric: readonly boolean[];
  readonly notes: readonly string[];
}

/** In points: the text width of `article` at 10 pt, a wide character, and the room between two columns. */
const PAGE = 345;
const NORMAL = { character: 5.4, gap: 12, command: '' };
const SMALL = { character: 4.5, gap: 6, command: '\\footnotesize\\setlength{\\tabcolsep}{3pt}' };
const TINY = { character: 4.2, gap: 4, command: '\\scriptsize\\setlength{\\tabcolsep}{2pt}' };
/** In characters. A longer text is wrapped, and so is a longer title in a table that is too wide. */
const LONGEST = { text: 26, title: 6 };
/** In lines: a tabular cannot break across pages. */
const MOST_LINES = 36;

const GREEK =
  'αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu µmu νnu ξxi πpi ρrho ' +
  'σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega';
const SIGNS =
  '×times →rightarrow ←leftarrow ↑uparrow ↓downarrow ≤leq ≥geq ≠neq ≈approx ±pm ∞infty ·cdot ∈in ∇nabla ∂partial ℓell √surd ÷div';

const SPELLINGS = new Map<string, string>([
  ...`${GREEK} ${SIGNS}`.split(' ').map((entry) => [entry.charAt(0), `$\\${entry.slice(1)}$`] as const),
  ...'ßss æae ÆAE œoe ŒOE øo ØO łl ŁL …dots'
    .split(' ')
    .map((entry) => [entry.charAt(0), `\\${entry.slice(1)}{}`] as const),
  ...['&', '%', '$', '#', '_', '{', '}'].map((sign) => [sign, `\\${sign}`] as const),
  ['\\', '\\textbackslash{}'],
  ['~', '\\textasciitilde{}'],
  ['^', '\\textasciicircum{}'],
  ['<', '\\textless{}'],
  ['>', '\\textgreater{}'],
  ['|', '\\textbar{}'],
  ['`', '{`}'],
  ['"', '\\texttt{"}'],
  ['–', '--'],
  ['—', '---'],
  ['−', '$-$'],
  ['²', '$^2$'],
  ['³', '$^3$'],
  ['°', '$^\\circ$'],
  // At the start of a row, these two would be read as part of the `\\` before them.
  ['[', '{[}'],
  ['*', '{*}'],
]);

/** The commands for combining marks that every font encoding has. */
const ACCENTS = new Map(
  Object.entries({
    0x300: '`',
    0x301: "'",
    0x302: '^',
    0x303: '~',
    0x304: '=',
    0x306: 'u',
    0x307: '.',
    0x308: '"',
    0x30a: 'r',
    0x30b: 'H',
    0x30c: 'v',
    0x327: 'c',
  }).map(([code, command]) => [String.fromCharCode(Number(code)), command]),
);

export function latexOf(table: LatexTable): string {
  const { titles, rows } = table;
  const lengths = titles.map((_, column) =>
    rows.reduce((most, row) => Math.max(most, widthOf(row[column]?.text ?? '')), 0),
  );
  const total = (widths: readonly number[], { character, gap }: typeof NORMAL) =>
    widths.reduce((sum, width) => sum + width * character + gap, 0);
  const fits =
    total(
      titles.map((title, column) => Math.max(widthOf(title), lengths[column] ?? 0)),
      NORMAL,
    ) <= PAGE;
  const cut = (text: string, most: number) => (fits ? [text] : wrap(text, most));
  const heads = titles.map((title, column) =>
    cut(title, Math.min(LONGEST.text, Math.max(LONGEST.title, lengths[column] ?? 0))),
  );
  const cells = rows.map((row) => row.map(({ text, bold }) => ({ lines: cut(text, LONGEST.text), bold })));
  const widths = heads.map((head, column) =>
    cells.reduce(
      (most, row) => Math.max(most, ...(row[column]?.lines ?? []).map(widthOf)),
      Math.max(...head.map(widthOf)),
    ),
  );
  const size = fits ? NORMAL : ([SMALL, TINY].find((one) => total(widths, one) <= PAGE) ?? SMALL);
  // Columns that do not fit go in a further tabular, after the first column again.
  const parts: number[][] = [[0]];
  for (let column = 1; column < titles.length; column++) {
    const last = parts.at(-1) ?? [];
    if (
      fits ||
      last.length === 1 ||
      total(
        [...last, column].map((one) => widths[one] ?? 0),
        size,
      ) <= PAGE
    )
      last.push(column);
    else parts.push([0, column]);
  }
  const tabulars = parts.flatMap((columns) =>
    pagesOf(cells).map((page) => tabular(table, columns, heads, page)),
  );
  const body = tabulars.join('\n\n\\medskip\\noindent\n');
  return [
    '% Needs \\usepackage{booktabs}.',
    ...table.notes.map((note) => `% ${note}`),
    fits && tabulars.length === 1 ? body : `{${size.command}\\noindent\n${body}\\par}`,
  ].join('\n');
}

type Row = readonly { readonly lines: readonly string[]; readonly bold: boolean }[];

function tabular(
  { numeric }: LatexTable,
  columns: readonly number[],
  heads: readonly string[][],
  rows: readonly Row[],
): string {
  const side = (column: number) => (numeric[column] ? 'r' : 'l');
  const line = (row: Row, anchor: string) => {
    const texts = columns.map((column) => {
      const { lines = [], bold = false } = row[column] ?? {};
      const text = lines.map(escape).join('\\\\');
      const whole =
        lines.length > 1 ? `\\begin{tabular}[${anchor}]{@{}${side(column)}@{}}${text}\\end{tabular}` : text;
      return bold ? `\\textbf{${whole}}` : whole;
    });
    return `  ${texts.join(' & ')} \\\\`;
  };
  return [
    `\\begin{tabular}{${columns.map(side).join('')}}`,
    '  \\toprule',
    line(
      heads.map((lines) => ({ lines, bold: false })),
      'b',
    ),
    '  \\midrule',
    ...rows.map((row) => line(row, 't')),
    '  \\bottomrule',
    '\\end{tabular}',
  ].join('\n');
}

function pagesOf(rows: readonly Row[]): Row[][] {
  const pages: Row[][] = [[]];
  let used = 0;
  for (const row of rows) {
    const height = Math.max(...row.map(({ lines }) => lines.length));
    if (used > 0 && used + height > MOST_LINES) {
      pages.push([]);
      used = 0;
    }
    pages.at(-1)?.push(row);
    used += height;
  }
  return pages;
}

/** At a space or a separator where there is one. */
function wrap(text: string, most: number): string[] {
  const lines = [''];
  const words = text
    .split(/(?<=[ /_,=])|(?<=\w{2}-)(?=\w{3})/)
    .flatMap((word) => (widthOf(word) > LONGEST.text ? Array.from(word) : word));
  for (const word of words) {
    const last = lines.pop() ?? '';
    lines.push(
      ...(last !== '' && widthOf((last + word).trimEnd()) > most ? [last.trimEnd(), word] : [last + word]),
    );
  }
  return lines;
}

/** In ordinary characters, erring on the wide side. */
function widthOf(text: string): number {
  const width = (sign: string) =>
    /[MWmw@%]/.test(sign) ? 1.9 : /[A-Z=+<>#&×→≤≥]/.test(sign) ? 1.5 : /[.,il ]/.test(sign) ? 0.65 : 1;
  return Array.from(text).reduce((sum, sign) => sum + (spell(sign).startsWith('{[}U+') ? 9 : width(sign)), 0);
}

function escape(text: string): string {
  return (
    Array.from(text.normalize('NFC'), spell)
      .join('')
      // Keeps `--flag` from becoming a dash.
      .replace(/-(?=-)/g, text.includes('--') ? '-{}' : '-')
      .replace(/^-(?=[\d.]+$)/, () => '$-$')
  );
}

/** A character that pdfLaTeX has no way to set is given by its code. */
function spell(sign: string): string {
  const known = SPELLINGS.get(sign) ?? (/^[ -~]$/.test(sign) ? sign : undefined);
  if (known !== undefined) return known;
  const [, letter, mark = ''] = /^([A-Za-z])(\p{M})$/u.exec(sign.normalize('NFD')) ?? [];
  const accent = ACCENTS.get(mark);
  if (letter && accent) return `\\${accent}{${letter}}`;
  return `{[}U+${(sign.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}]`;
}
