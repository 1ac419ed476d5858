import { pathToFileURL } from "node:url";

import escapeRegExp from "escape-string-regexp";

import type { ComposePorts } from "../../project/cluster/compose.js";
import { CLUSTER_HOST } from "../../project/cluster/state.js";
import type { View } from "../spec.js";
import { MIRROR_ROOT } from "./mirror.js";

export interface Views {
  /** From this machine's paths and addresses to the containers'. */
  inward: View;
  outward: View;
}

/** `roots` are the files and folders that are mirrored. Any other path is left as it is. */
export function viewsOf(roots: string[], ports: ComposePorts): Views {
  const spellings = roots.flatMap((root) => [root, pathToFileURL(root).pathname]);
  const choices = [...new Set(spellings)].map(escapeRegExp);
  const paths = new RegExp(`(?<=^|file://|[\\s=:,;"'@])(?:${choices.join("|")})(?![\\w.-])`, "g");
  const services = [
    ["spark", "master", ports.master],
    ["hdfs", "namenode", ports.hdfs],
    ["http", "ceph-mon", ports.s3],
  ] as const;
  const replacing = (text: string, from: string | undefined, to: string | undefined): string =>
    services.reduce(
      (all, [scheme, name, port]) =>
        all.replace(
          new RegExp(`${scheme}://(?:${from ?? name}):${port}\\b`, "g"),
          `${scheme}://${to ?? name}:${port}`,
        ),
      text,
    );
  return {
    inward: (text) =>
      replacing(text.replace(paths, `${MIRROR_ROOT}$&`), `${CLUSTER_HOST}|localhost`, undefined),
    outward: (text) => replacing(text.replaceAll(`${MIRROR_ROOT}/`, "/"), undefined, CLUSTER_HOST),
  };
}
