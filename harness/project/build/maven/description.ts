/** As maven-extension/src/main/java/sparkdtc/maven/Describe.java writes it. */
export interface MavenDescription {
  modules: MavenModule[];
  /** Those of Maven's own JVM. */
  javaOptions: string[];
  javaVersion: string;
  userProperties: Record<string, string>;
}

export interface MavenModule {
  name: string;
  /** Whether it was asked for, and not only built because another needs it. */
  chosen: boolean;
  folder: string;
  target: string;
  poms: string[];
  main: MavenScope;
  test: MavenScope;
  artifacts: { id: string; file: string; scope: string; trail: string[] }[];
  properties: Record<string, string>;
  executions: Execution[];
  steps: MavenStep[];
}

/** A goal that ran. `Steps.java` lists the facts that it is asked for. */
export interface MavenStep {
  plugin: string;
  version: string;
  goal: string;
  facts: Record<string, string | boolean | string[] | Record<string, string>>;
}

export interface MavenScope {
  output: string;
  sources: string[];
  resources: { from: string; to: string; isPlain?: boolean }[];
}

export interface Execution {
  plugin: string;
  /** Empty for the goal's own default. */
  phase: string;
  goals: string[];
  configuration: Element;
}

export interface Element {
  name: string;
  value: string;
  children: Element[];
}

/** A plugin's parameters as Maven would hand them over: from the pom, else from a property. */
export class Parameters {
  constructor(
    private readonly configuration: Element,
    private readonly properties: Record<string, string>,
  ) {}

  text(name: string, property = name): string {
    return this.expand(this.child(name)?.value || (this.properties[property] ?? "")).trim();
  }

  isOn(name: string, property = name): boolean {
    return this.text(name, property).toLowerCase() === "true";
  }

  /** Child elements, or text with commas. A comma inside brackets belongs to its item. */
  list(name: string, property = name): string[] {
    const children = this.child(name)?.children ?? [];
    const texts = children.length > 0 ? children.map(({ value }) => this.expand(value)) : [];
    return [...texts, ...(children.length > 0 ? [] : [this.text(name, property)])]
      .flatMap((text) => text.match(/(?:%regex\[.*?\](?=\s*(?:,|$))|[^,])+/g) ?? [])
      .map((item) => item.trim())
      .filter(Boolean);
  }

  /** Either `<key>value</key>` or `<property><name>key</name><value>…`. */
  map(name: string): Record<string, string> {
    const entries = (this.child(name)?.children ?? []).map((entry) => {
      const part = (which: string) => entry.children.find((one) => one.name === which)?.value;
      return [part("name") ?? entry.name, this.expand(part("value") ?? entry.value)] as const;
    });
    return Object.fromEntries(entries);
  }

  private child(name: string): Element | undefined {
    return this.configuration.children.find((one) => one.name === name);
  }

  /** What is left are properties that a plugin set during the build, as JaCoCo sets argLine. */
  private expand(text: string, depth = 0): string {
    return text.replace(/[$@]\{([^}]+)\}/g, (whole, name: string) => {
      if (name === "surefire.forkNumber") return "1";
      const value = this.properties[name];
      if (value === undefined) return whole === text || whole.startsWith("@") ? "" : whole;
      return depth < 5 ? this.expand(value, depth + 1) : "";
    });
  }
}
