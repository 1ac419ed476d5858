import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";

import { packagePath, packageVersion } from "../../project/package.js";
import { GENERATOR } from "../signature.js";
import { h, joined, Markup, render, type Content } from "./markup.js";
import { icon, type Tone } from "./parts.js";

export interface Section {
  id: string;
  title: string;
  lead?: Content;
  body: Content;
}

export interface Page {
  /** Such as "Test run". */
  kind: string;
  subject: string;
  verdict: { tone: Tone; text: string };
  /** When and how it ran. */
  facts: Content[];
  /** Above the sections. */
  summary?: Content;
  sections: (Section | false | undefined)[];
}

/** A whole document, which needs no other file and may fetch none. */
export function renderPage(page: Page): string {
  const sections = page.sections.filter((section) => section !== false && section !== undefined);
  const script = asset("page.js");
  const digest = createHash("sha256").update(script.source).digest("base64");
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${digest}'`;
  const head = [
    h("meta", { charset: "utf-8" }),
    h("meta", { name: "generator", content: GENERATOR }),
    h("meta", { "http-equiv": "Content-Security-Policy", content: policy }),
    h("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
    h("title", {}, `${page.subject}: ${page.verdict.text}`),
    h("link", { rel: "icon", href: "data:," }),
    h("style", {}, asset("page.css")),
  ];
  const links = sections.map(({ id, title }) => h("a", { href: `#${id}` }, title));
  const body = [
    h(
      "header",
      {},
      h("p", { class: "eyebrow" }, `${page.kind} · `, h("b", {}, page.subject)),
      h("h1", { class: page.verdict.tone }, icon(page.verdict.tone), page.verdict.text),
      h("p", { class: "muted" }, joined(page.facts)),
    ),
    links.length > 1 && h("nav", { "aria-label": "Sections" }, links),
    h("main", {}, page.summary, sections.map(renderSection)),
    h("footer", {}, `Spark DTC Harness ${packageVersion()}`),
    h("script", {}, script),
  ];
  const html = h("html", { lang: "en" }, h("head", {}, head), h("body", {}, body));
  return `<!doctype html>\n${render(html)}\n`;
}

function renderSection({ id, title, lead, body }: Section): Markup {
  return h(
    "section",
    { id },
    h("h2", {}, title),
    lead ? h("p", { class: "lead" }, lead) : undefined,
    body,
  );
}

/** What `scripts/bundle.js` made of the `browser` folder. */
function asset(name: string): Markup {
  return new Markup(readFileSync(packagePath("dist/report/html/browser", name), "utf8"));
}
