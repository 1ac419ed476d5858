/** Made-up inputs. The same seed gives the same bytes on every machine. */

/** A little more than War and Peace has, split at white space. */
const VOCABULARY = 50_000;
const DRAWS = 2 ** 22;
const WORDS_PER_LINE = 12;
const CHUNK_BYTES = 2 ** 20;
/** As in the paper's Google web graph. */
const EDGES_PER_NODE = 5.83;

const ONSETS = "t s h w b m f c d l p n r g th st sh ch pr tr gr v k br wh pl cl fr sp j".split(
  " ",
);
const VOWELS = "e a o i u ea ou ee ai oo y ie".split(" ");
const CODAS = ",,n,r,t,s,l,d,m,nd,ng,nt,st,ll,ck,ss".split(",");
const ENDINGS = ["", ",", "s", "ed", ".", "ing", "ly", "er", ";", "ion", "?", "!"];

type Random = () => number;

/** Mulberry32: Node's own generator takes no seed. */
export function randomFrom(seed: number): Random {
  let state = seed | 0;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Common words are short, and most rare ones are a stem with an ending, as in English. */
function vocabulary(random: Random): Buffer[] {
  const pick = (items: string[]): string =>
    items[Math.floor(random() * random() * items.length)] ?? "";
  const syllable = (): string => pick(ONSETS) + pick(VOWELS) + pick(CODAS);
  const stems: string[] = [];
  const words = new Set<string>();
  while (words.size < VOCABULARY) {
    const isCommon = words.size < 300;
    if (isCommon || random() < 0.3) {
      stems.push(isCommon || random() < 0.3 ? syllable() : syllable() + syllable());
      words.add(stems.at(-1) ?? "");
    } else {
      words.add(`${stems[Math.floor(random() * stems.length)]}${pick(ENDINGS)}`);
    }
  }
  return [...words].map((word) => Buffer.from(word));
}

/** Ranks, each as often as Zipf's law has it, so that a draw is one look-up. */
function zipfTable(): Uint16Array {
  let total = 0;
  for (let rank = 1; rank <= VOCABULARY; rank += 1) total += 1 / rank;
  const table = new Uint16Array(DRAWS);
  for (let rank = 0, sum = 0; rank < VOCABULARY; rank += 1) {
    const start = Math.round((sum / total) * DRAWS);
    sum += 1 / (rank + 1);
    table.fill(rank, start, Math.round((sum / total) * DRAWS));
  }
  return table;
}

/** Whole lines, up to the first that reaches `bytes`. */
export function* prose(seed: number, bytes: number): Generator<Buffer> {
  const random = randomFrom(seed);
  const words = vocabulary(random);
  const letters = Buffer.concat(words);
  const starts = new Uint32Array(words.length + 1);
  words.forEach((word, rank) => (starts[rank + 1] = (starts[rank] ?? 0) + word.length));
  const ranks = zipfTable();
  for (let left = bytes; left > 0;) {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES + 1024);
    let filled = 0;
    while (filled < Math.min(left, CHUNK_BYTES)) {
      for (let count = 0; count < WORDS_PER_LINE; count += 1) {
        const rank = ranks[Math.floor(random() * DRAWS)] ?? 0;
        const end = starts[rank + 1] ?? 0;
        for (let at = starts[rank] ?? 0; at < end; at += 1) chunk[filled++] = letters[at] ?? 0;
        chunk[filled++] = 0x20;
      }
      chunk[filled - 1] = 0x0a;
    }
    left -= filled;
    yield chunk.subarray(0, filled);
  }
}

/** A web in which most links stay within a site, which makes triangles, and the rest go to hubs. */
export function* web(seed: number, edges: number): Generator<Buffer> {
  const random = randomFrom(seed);
  const nodes = Math.ceil(edges / EDGES_PER_NODE);
  for (let left = edges; left > 0; left -= 50_000) {
    const lines = Array.from({ length: Math.min(left, 50_000) }, () => {
      const source = Math.floor(random() * nodes);
      const near = source - (source % 20) + Math.floor(random() * 20);
      const hub = Math.floor(random() * random() * random() * nodes);
      return `${source}\t${random() < 0.6 ? near : hub}\n`;
    });
    yield Buffer.from(lines.join(""));
  }
}
