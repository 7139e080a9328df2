// Getting a plot ready for a paper: its words and ranges, and its file.
import { FILE_TYPES, type ImageFormat } from '../../core/analysis/formats';
import type { Figure, PlotRequest } from '../../core/analysis/plots/figure';
import type { Size } from '../../core/analysis/plots/layout';
import { chartOption } from '../../core/analysis/plots/option';
import { parseRange } from '../../core/analysis/plots/range';
import { paperLook, paperSize, PNG_SCALE, renderSvg } from '../../core/analysis/plots/svg';
import { checkbox, textField } from '../shared/controls';
import { h, type Child } from '../shared/dom';
import { state, type Wording } from './state';
import type { Actions } from './view';
import type { MenuItem } from './widgets';

const FIELDS = [
  ['xTitle', 'Title across', 'Automatic'],
  ['yTitle', 'Title up', 'Automatic'],
  ['xRange', 'Range across', 'from:to, such as 0:100'],
  ['yRange', 'Range up', 'from:to, such as 0.5:'],
  ['caption', 'Caption', 'Automatic'],
] as const;

/** Each plot of each metric has words of its own. */
function keyOf({ kind, metric }: PlotRequest): string {
  return `${kind} ${metric}`;
}

/** A range that is still being typed is none. */
export function withWording(request: PlotRequest): PlotRequest {
  const {
    xTitle,
    yTitle,
    xRange = '',
    yRange = '',
    caption,
    bare,
  } = state.value.wordings[keyOf(request)] ?? {};
  return {
    ...request,
    xTitle: xTitle || undefined,
    yTitle: yTitle || undefined,
    xRange: parseRange(xRange),
    yRange: parseRange(yRange),
    caption: bare ? '' : caption || undefined,
  };
}

export function wordingForm(request: PlotRequest, actions: Actions): Child[] {
  const key = keyOf(request);
  const change = (changes: Wording) =>
    actions.change({
      wordings: { ...state.value.wordings, [key]: { ...state.value.wordings[key], ...changes } },
    });
  const wording = state.value.wordings[key] ?? {};
  const fields = FIELDS.filter(([name]) => request.kind !== 'heatmap' || !name.endsWith('Range')).flatMap(
    ([name, label, hint]) => [
      h('span', { class: 'muted' }, label),
      textField(label, wording[name] ?? '', (text) => change({ [name]: text }), hint),
    ],
  );
  return [
    h(
      'div',
      { class: 'form' },
      ...fields,
      h('span'),
      checkbox('No caption', wording.bare ?? false, (bare) => change({ bare })),
    ),
  ];
}

export function imageExports(figure: Figure, subject: string, actions: Actions): MenuItem[] {
  return (['page', 'column'] as const).flatMap((width) =>
    (['pdf', 'svg', 'png'] as const).map((format) => ({
      label: FILE_TYPES[format].title + (width === 'column' ? ', one column wide' : ''),
      run: async () =>
        actions.send({
          type: 'save',
          subject,
          format,
          data: await draw(figure, format, paperSize(figure, width)),
        }),
    })),
  );
}

/** The extension makes a PDF out of the SVG. */
async function draw(figure: Figure, format: ImageFormat, size: Size): Promise<Uint8Array> {
  if (format !== 'png') return new TextEncoder().encode(await renderSvg(figure, size));
  const { init } = await import('../../core/analysis/plots/echarts');
  const canvas = h('canvas');
  const chart = init(canvas, null, { ...size, devicePixelRatio: PNG_SCALE });
  try {
    chart.setOption(chartOption(figure, paperLook(size), size));
    const image = await new Promise<Blob | null>((done) => canvas.toBlob(done));
    if (!image) throw new Error('The browser made no image of the plot.');
    return new Uint8Array(await image.arrayBuffer());
  } finally {
    chart.dispose();
  }
}
