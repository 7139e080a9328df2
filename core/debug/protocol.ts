// The Debug Adapter Protocol as far as Trellis looks into it, and the greeting that comes before it.
import { z } from 'zod';

const fields = z.record(z.string(), z.unknown());

export const messageSchema = z.looseObject({
  seq: z.number().optional(),
  type: z.string(),
  command: z.string().optional(),
  event: z.string().optional(),
  request_seq: z.number().optional(),
  arguments: fields.nullish(),
  body: fields.nullish(),
});
export type Message = z.infer<typeof messageSchema>;

/** Begins the line on which python/enter.py greets. All before it is other programs' output. */
export const GREETING_MARK = 'trellis-debug:';

export const greetingSchema = z.union([
  z.object({
    adapter: z.enum(['debugpy', 'gdb']),
    /** The arguments of the adapter's `launch`. */
    launch: fields,
    node: z.string(),
    /** Each of the stage's roots, with its links followed. */
    real: z.record(z.string(), z.string()),
    notes: z.array(z.string()),
  }),
  z.object({ reason: z.string(), nextStep: z.string() }),
]);
export type Greeting = Extract<z.infer<typeof greetingSchema>, { adapter: unknown }>;

export function frame(message: object): Buffer {
  const body = Buffer.from(JSON.stringify(message));
  return Buffer.concat([Buffer.from(`Content-Length: ${body.length}\r\n\r\n`), body]);
}

/** Returns a function that takes a stream's chunks. What is no message goes to `onStray`. */
export function messageReader(
  onMessage: (message: Message) => void,
  onStray: (text: string) => void,
): (chunk: Buffer) => void {
  let held = Buffer.alloc(0);
  return (chunk) => {
    held = Buffer.concat([held, chunk]);
    for (let end = held.indexOf('\r\n\r\n'); end >= 0; end = held.indexOf('\r\n\r\n')) {
      const head = held.toString('utf8', 0, end);
      const header = /Content-Length: *(\d+)/i.exec(head);
      const next = end + 4 + Number(header?.[1] ?? 0);
      if (held.length < next) return;
      const body = held.toString('utf8', end + 4, next);
      held = held.subarray(next);
      const message = messageSchema.safeParse(parseJson(body)).data;
      const stray = head.slice(0, header?.index) + (message ? '' : body);
      if (stray.trim()) onStray(stray);
      if (message) onMessage(message);
    }
  };
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
