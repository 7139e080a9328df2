const SLICE_MS = 15;

/** Calls `visit` on each item, pausing every few milliseconds so that the editor's other work goes on. */
export async function yieldingForEach<T>(
  items: Iterable<T>,
  visit: (item: T, index: number) => void,
): Promise<void> {
  let sliceEnd = Date.now() + SLICE_MS;
  let index = 0;
  for (const item of items) {
    visit(item, index++);
    if (Date.now() < sliceEnd) continue;
    await new Promise((resume) => setTimeout(resume, 0));
    sliceEnd = Date.now() + SLICE_MS;
  }
}

export async function yieldingMap<T, U>(
  items: Iterable<T>,
  convert: (item: T, index: number) => U,
): Promise<U[]> {
  const converted: U[] = [];
  await yieldingForEach(items, (item, index) => converted.push(convert(item, index)));
  return converted;
}
