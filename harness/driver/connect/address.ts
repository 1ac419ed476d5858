import { usageError } from "../../protocol/errors.js";
import { isSecretName } from "../../protocol/secrets.js";

/** What a connection string says, as Spark's own clients read it. */
export interface Address {
  /** Without the parameters, and so fit to show. */
  url: string;
  /** `host:port` */
  authority: string;
  isEncrypted: boolean;
  token?: string;
  headers: Record<string, string>;
}

const DEFAULT_PORT = 15002;
const NOT_HEADERS = /^(token|use_ssl|user_id|user_agent|grpc_.*)$/;
const HEADER_NAME = /^[\w.-]+$/;
const HEADER_VALUE = /^[ -~]*$/;

export function parseAddress(remote: string, env: NodeJS.ProcessEnv): Address {
  const url = remote.replace(/^(sc:\/\/[^/;]*).*/s, "$1");
  const refuse = (problem: string) => usageError("BAD_MASTER", `${url} ${problem}`);
  if (!URL.canParse(url)) throw refuse("is no address. Write sc://host:port.");
  const { hostname, port } = new URL(url);
  const pairs = parametersOf(remote).map(([name, value]) => [name, decoded(value)] as const);
  if (pairs.some(([name, value]) => !HEADER_NAME.test(name) || !HEADER_VALUE.test(value || "\n"))) {
    throw refuse("has a parameter that cannot be read. Write sc://host:port/;name=value;….");
  }
  const parameters = new Map(pairs);
  if (parameters.has("session_id")) {
    throw refuse(
      "is given with a session_id, whose session would keep the code of an earlier run. Leave " +
        "that parameter out.",
    );
  }
  const token = parameters.get("token") ?? (env.SPARK_CONNECT_AUTHENTICATE_TOKEN || undefined);
  return {
    url,
    authority: `${hostname}:${port || DEFAULT_PORT}`,
    isEncrypted:
      parameters.get("use_ssl")?.toLowerCase() === "true" ||
      (token !== undefined && hostname !== "localhost"),
    token,
    headers: Object.fromEntries(pairs.filter(([name]) => !NOT_HEADERS.test(name))),
  };
}

/** Each secret parameter as written and as sent, under names that get it masked. */
export function secretsIn(remote = ""): Record<string, string> {
  const values = parametersOf(remote)
    .filter(([name]) => isSecretName(name) || /^authorization$/i.test(name))
    .flatMap(([, value]) => [value, decoded(value)]);
  return Object.fromEntries(values.map((value, index) => [`secret.${index}`, value]));
}

function parametersOf(remote: string): [string, string][] {
  const written = remote.split(";").slice(1).filter(Boolean);
  return written.map((pair) => {
    const [name = "", ...value] = pair.split("=");
    return [name, value.join("=")];
  });
}

function decoded(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
