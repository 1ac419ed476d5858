// The page's only script. It shows, hides and orders the rows that `../list.ts` wrote, and makes no
// markup of its own.

function part<T extends HTMLElement>(list: HTMLElement, selector: string): T {
  return list.querySelector(selector) as T;
}

function textOf(row: HTMLElement): string {
  const parts = [...row.querySelectorAll(".name, .message, .reason")];
  return parts
    .map(({ textContent }) => textContent)
    .join(" ")
    .toLowerCase();
}

function enliven(list: HTMLElement): void {
  const search = part<HTMLInputElement>(list, "input[type=search]");
  const order = list.querySelector("select");
  const holder = part(list, ".rows");
  const more = part(list, ".more button");
  const page = Number(list.dataset.page);
  const rows = ([...holder.children] as HTMLElement[]).map((element) => ({
    element,
    tags: (element.dataset.tags ?? "").split(" "),
    ms: Number(element.dataset.ms ?? 0),
    text: undefined as string | undefined,
  }));
  let found = rows;
  let shown = 0;

  function showMore(): void {
    const next = found.slice(shown, shown + page);
    for (const { element } of next) element.hidden = false;
    holder.append(...next.map(({ element }) => element));
    shown += next.length;
    more.hidden = shown === found.length;
    const [some, all] = [shown, found.length].map((count) => count.toLocaleString("en-US"));
    const among = found.length < rows.length ? " that match" : "";
    part(list, "[role=status]").textContent =
      shown > 0 ? `Showing ${some} of ${all}${among}` : `No ${list.dataset.noun} match`;
  }

  function filter(): void {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const checked = [...list.querySelectorAll<HTMLInputElement>(".controls :checked[name]")];
    const tags = checked.map(({ value }) => value).filter(Boolean);
    found = rows.filter(
      (row) =>
        tags.every((tag) => row.tags.includes(tag)) &&
        words.every((word) => (row.text ??= textOf(row.element)).includes(word)),
    );
    if (order?.value === "ms") found.sort((a, b) => b.ms - a.ms);
    holder.replaceChildren();
    shown = 0;
    showMore();
  }

  part(list, ".controls").addEventListener("input", filter);
  more.addEventListener("click", () => {
    const first = found[shown]?.element;
    showMore();
    // The keyboard goes on where the reader does, and not below the new rows.
    first?.setAttribute("tabindex", "-1");
    first?.focus({ preventScroll: true });
  });
  filter();
}

document.documentElement.classList.add("scripts");
document.querySelectorAll<HTMLElement>(".list").forEach(enliven);
