import { z } from 'zod';
import { LIMIT_KEYS } from '../../core/analysis/advice';
import { IMAGE_FORMATS, TABLE_FORMATS } from '../../core/analysis/formats';
import type { FromResultsPage } from '../../core/pages/results';

const run = z.int().nonnegative();
const address = z.object({ folder: z.string(), number: z.int().positive() });
const change = z.object({ program: z.string(), key: z.enum(LIMIT_KEYS), value: z.int().positive() });

/** The part of the page's saved state that restores its panel. */
export const savedStateSchema = z.object({ address });

export const messageSchema: z.ZodType<FromResultsPage> = z.discriminatedUnion('type', [
  z.object({ type: z.literal('open'), run, file: z.enum(['stdout', 'stderr']) }),
  z.object({ type: z.literal('diff'), left: run, leftRole: z.enum(['shown', 'reference']), right: run }),
  z.object({ type: z.literal('readTail'), run }),
  z.object({ type: z.literal('openFrame'), run, frame: z.int().nonnegative() }),
  z.object({ type: z.literal('followCurves'), metric: z.string() }),
  z.object({ type: z.literal('rerun'), runs: z.array(run) }),
  z.object({ type: z.literal('applyLimits'), changes: z.array(change) }),
  z.object({ type: z.literal('diffConfig') }),
  z.object({ type: z.literal('pickReference') }),
  z.object({ type: z.literal('setReference'), address: address.nullable() }),
  z.object({
    type: z.literal('save'),
    subject: z.string().regex(/^[a-z]+$/),
    format: z.enum([...TABLE_FORMATS, ...IMAGE_FORMATS]),
    data: z.instanceof(Uint8Array),
  }),
]);
