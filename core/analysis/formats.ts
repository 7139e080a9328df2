export const TABLE_FORMATS = ['csv', 'json', 'markdown', 'latex'] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

export const IMAGE_FORMATS = ['png', 'svg', 'pdf'] as const;
export type ImageFormat = (typeof IMAGE_FORMATS)[number];

export type FileFormat = TableFormat | ImageFormat;

export const FILE_TYPES: Readonly<
  Record<FileFormat, { readonly title: string; readonly extension: string }>
> = {
  csv: { title: 'CSV', extension: 'csv' },
  json: { title: 'JSON', extension: 'json' },
  markdown: { title: 'Markdown', extension: 'md' },
  latex: { title: 'LaTeX', extension: 'tex' },
  png: { title: 'PNG', extension: 'png' },
  pdf: { title: 'PDF', extension: 'pdf' },
  svg: { title: 'SVG', extension: 'svg' },
};

/** Which of `formats` a file's name asks for. */
export function formatOfFile<Format extends FileFormat>(
  file: string,
  formats: readonly Format[],
): Format | undefined {
  return formats.find((format) => file.toLowerCase().endsWith(`.${FILE_TYPES[format].extension}`));
}

export const PLOT_KINDS = ['cactus', 'scatter', 'parameter', 'heatmap', 'distribution', 'curves'] as const;
export type PlotKind = (typeof PLOT_KINDS)[number];

/** `auto` is logarithmic when the values are positive and far apart. */
export const SCALES = ['auto', 'log', 'linear'] as const;
export type Scale = (typeof SCALES)[number];
