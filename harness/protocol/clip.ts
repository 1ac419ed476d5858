/** A trace has its cause at one end or the other, so both ends stay. */
export function clip(text: string, length: number): string {
  if (text.length <= length) return text;
  const half = Math.floor(length / 2);
  const count = text.length - 2 * half;
  const gap = `[… ${count.toLocaleString("en-US")} character${count === 1 ? "" : "s"} left out …]`;
  return `${text.slice(0, half)} ${gap} ${text.slice(-half)}`;
}
