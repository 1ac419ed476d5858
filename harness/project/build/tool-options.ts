const OF_THE_TOOL =
  /^-D(sbt\.|maven\.|classworlds\.|library\.jansi|jansi\.|jline\.|scala\.ext\.dirs)|^-agentlib:jdwp/;

/** Tests that a build does not fork run in the tool's own JVM, with its heap and properties. */
export function inheritedOptions(toolOptions: string[]): string[] {
  return toolOptions.filter((option) => option.startsWith("-") && !OF_THE_TOOL.test(option));
}
