const MASK = "***";
const SECRET_NAME =
  /secret|password|passwd|passphrase|credential|token$|token[._]|encryption[._-]?key$|(access|api|account|private|store)[._-]?key/i;
/** Shorter values would mask ordinary words and numbers wherever they appear. */
const MIN_SECRET_LENGTH = 6;
const URL_CREDENTIALS = /(:\/\/)[^\s/?#@:]*:[^\s/?#]*@/g;
const HTTP_TOKEN = /(https?:\/\/)[^\s/?#@:]+@/g;
const CONNECT_TOKEN = /(sc:\/\/\S*?[;?&][\w-]*(?:token|secret|password|authorization)=)[^\s;"']+/gi;
const FIXED_WORDS = new Set(["type", "status", "outcome", "code", "basis", "level"]);

export type Mask = (text: string) => string;

export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

export function maskUrls(text: string): string {
  return text
    .replace(URL_CREDENTIALS, `$1${MASK}@`)
    .replace(HTTP_TOKEN, `$1${MASK}@`)
    .replace(CONNECT_TOKEN, `$1${MASK}`);
}

/** Hides credentials in URLs, and the value of every setting or variable with a telling name. */
export function secretMask(...sources: Record<string, string | undefined>[]): Mask {
  const secrets = sources
    .flatMap((source) => Object.entries(source))
    .flatMap(([name, value]) => (isSecretName(name) && value ? [value, ...value.split("\n")] : []))
    .filter((value) => value.length >= MIN_SECRET_LENGTH)
    .sort((a, b) => b.length - a.length);
  return (text) => maskUrls(secrets.reduce((rest, secret) => rest.replaceAll(secret, MASK), text));
}

/** The values that a command line gives to names, as `name=value` or `--name value`. */
export function namedArguments(args: string[]): Record<string, string | undefined>[] {
  return args.flatMap((arg, at) => {
    const pairs = [...arg.matchAll(/([\w.-]+)=(?=(.*))/gs)];
    if (pairs.length > 0) return pairs.map(([, name = "", value]) => ({ [name]: value }));
    const next = args[at + 1];
    return arg.startsWith("-") && !next?.startsWith("--") ? [{ [arg]: next }] : [];
  });
}

/** Masks the free text in a JSON value, before any escaping can disguise a secret. */
export function maskDeep<T>(value: T, mask: Mask): T {
  const replace = (field: string, item: unknown): unknown =>
    typeof item === "string" && !FIXED_WORDS.has(field) ? mask(item) : item;
  return JSON.parse(JSON.stringify(value, replace)) as T;
}
