const UNITS = ['kB', 'MB', 'GB', 'TB', 'PB'];

/** `formatBytes(5_200_000)` is "5.2 MB". */
export function formatBytes(bytes: number): string {
  const power = UNITS.findLastIndex((_, index) => bytes >= 999.5 * 1000 ** index);
  const unit = UNITS[power];
  return unit === undefined
    ? `${bytes} B`
    : `${Number((bytes / 1000 ** (power + 1)).toPrecision(3))} ${unit}`;
}
