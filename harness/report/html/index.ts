// What the command loads of this folder. It stays out of the precompiled script, so that the pages
// can grow without slowing the start of every other command.
export { headlineSvg } from "./bench/headline-svg.js";
export { benchPage } from "./bench/page.js";
export { NIGHTS_SHOWN } from "./bench/trend.js";
export { runPage } from "./run/page.js";
