// Scans as JSON, for the cache and for the link to a host. Numbers go in base64, which keeps NaN and is quick.
import { z } from 'zod';
import { BUCKET, MAX_BUCKETS, type Series } from './model';
import type { Scan } from './scan';
import { SeriesBuilder } from './series';

export const scanSchema = z.object({
  offset: z.number(),
  mark: z.string(),
  epoch: z.number().nullable(),
  crowded: z.boolean(),
  problem: z.string().nullable(),
  texts: z.array(z.tuple([z.string(), z.string()])),
  series: z.array(z.tuple([z.string(), z.enum(['step', 'epoch', 'count']), z.int(), z.string()])),
});
type EncodedScan = z.infer<typeof scanSchema>;
type EncodedSeries = EncodedScan['series'][number];

/** A series that was never thinned is stored as its points, in a third of the room. */
export function encodeScan(scan: Scan): EncodedScan {
  const series = [...scan.series].map(([name, { axis, count, lastX, last, buckets }]): EncodedSeries => {
    const numbers =
      count > MAX_BUCKETS
        ? Float64Array.from([lastX, last, ...buckets])
        : buckets.filter((_, at) => at % BUCKET.size <= BUCKET.sum);
    return [name, axis, count, Buffer.from(numbers.buffer).toString('base64')];
  });
  return { ...scan, texts: [...scan.texts], series };
}

export function decodeScan(scan: EncodedScan): Scan {
  const series = scan.series.map((encoded) => {
    const [name, axis, count, text] = encoded;
    if (count > MAX_BUCKETS) return [name, decodeBuckets(encoded)] as const;
    const [builder, points] = [new SeriesBuilder(axis), numbersIn(text)];
    for (let at = 0; at < points.length; at += 2) builder.add(points[at] ?? NaN, points[at + 1] ?? NaN);
    return [name, builder.finish()] as const;
  });
  return { ...scan, texts: new Map(scan.texts), series: new Map(series) };
}

/** The last point, and then the buckets. */
export function decodeBuckets([, axis, count, text]: EncodedSeries): Series {
  const numbers = numbersIn(text);
  return { axis, count, lastX: numbers[0] ?? NaN, last: numbers[1] ?? NaN, buckets: numbers.slice(2) };
}

function numbersIn(text: string): Float64Array {
  const bytes = Buffer.from(text, 'base64');
  const numbers = new Float64Array(Math.floor(bytes.length / Float64Array.BYTES_PER_ELEMENT));
  bytes.copy(new Uint8Array(numbers.buffer));
  return numbers;
}
