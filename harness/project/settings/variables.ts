/** A shell or a terminal gives these other values from one command or window to the next. */
const VOLATILE =
  /^(_|OLDPWD|SHLVL|COLUMNS|LINES|WINDOWID|GPG_TTY|STY|TMUX(_PANE)?|SSH_(CLIENT|CONNECTION|TTY)|I?TERM_SESSION_ID|XDG_SESSION_ID|(VSCODE|KITTY|WEZTERM|ALACRITTY|KONSOLE|GNOME_TERMINAL|STARSHIP|ATUIN)_\w+)$/;

export function isVolatile(name: string): boolean {
  return VOLATILE.test(name);
}

export function isCi(env: NodeJS.ProcessEnv): boolean {
  const names = ["CI", "GITHUB_ACTIONS", "JENKINS_URL", "TF_BUILD", "TEAMCITY_VERSION"];
  return names.some((name) => !/^(|0|false)$/i.test(env[name] ?? ""));
}

/** Those that count as a change. */
export function steadyVariables(env: NodeJS.ProcessEnv): [string, string | undefined][] {
  return Object.entries(env)
    .filter(([name]) => !isVolatile(name))
    .sort();
}
