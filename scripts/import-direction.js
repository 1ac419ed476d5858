import path from "node:path";
import { fileURLToPath } from "node:url";

const SOURCE_ROOT = path.resolve(fileURLToPath(import.meta.url), "../../harness");

/** A folder may import only from itself and from folders of a lower rank. */
const RANKS = { cli: 5, features: 4, report: 3, driver: 3, store: 2, project: 1, protocol: 0 };

function unitOf(file) {
  const [layer, feature] = path.relative(SOURCE_ROOT, file).split(path.sep);
  return { name: layer === "features" ? `features/${feature}` : layer, rank: RANKS[layer] };
}

export const importDirection = {
  meta: {
    type: "problem",
    schema: [],
    messages: {
      wrongWay:
        "{{from}} may not import {{to}}. Imports point one way: cli, features, then report " +
        "and driver, then store, then project, then protocol. Move what both need down a layer.",
    },
  },
  create(context) {
    const from = unitOf(context.filename);
    function check({ source }) {
      if (typeof source?.value !== "string" || !source.value.startsWith(".")) return;
      const to = unitOf(path.resolve(path.dirname(context.filename), source.value));
      if (to.name === from.name || to.rank < from.rank) return;
      context.report({
        node: source,
        messageId: "wrongWay",
        data: { from: from.name, to: to.name },
      });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
