const WORD = /(?:"[^"]*"|'[^']*'|\S)+/g;

/** Splits a line of options at blanks outside quotes, and drops the quotes. Nothing is expanded. */
export function splitWords(line: string): string[] {
  return (line.match(WORD) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

/** For sh, bash and zsh, which expands a word that starts with "=". */
export function shellWord(word: string): string {
  return /^[\w./-][\w./:=,@+-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** One word, as Spark's launcher, scalac and the JVM's files of arguments read it. */
export function quoteWord(word: string): string {
  return `"${word.replace(/["\\]/g, "\\$&")}"`;
}
