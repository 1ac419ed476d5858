/** The text of a file such as core-site.xml. */
export function siteFile(settings: Record<string, string | undefined>): string {
  const properties = Object.entries(settings).map(
    ([name, value]) => `<property><name>${name}</name><value>${value}</value></property>`,
  );
  return `<?xml version="1.0"?>\n<configuration>${properties.join("\n")}</configuration>`;
}
