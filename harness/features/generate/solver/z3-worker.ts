// Z3 has a thread of its own so that it can be ended when it overruns its limit on work.
import { workerData, type MessagePort } from "node:worker_threads";

import { init } from "z3-solver";

const { port, done } = workerData as { port: MessagePort; done: Int32Array };

function reply(message: { output: string } | { failure: string }): void {
  port.postMessage(message);
  Atomics.add(done, 0, 1);
  Atomics.notify(done, 0);
}

interface Emscripten {
  ccall(name: string, result: "string", types: string[], args: unknown[]): string;
}

const started = init().then(({ Z3, em }) => ({
  em: em as Emscripten,
  context: Z3.mk_context(Z3.mk_config()),
}));
started.catch(() => undefined);

port.on("message", (script: string) => {
  started
    .then(({ em, context }) => {
      // The package's own wrapper hands its thread a string that it has already freed.
      const types = ["number", "string"];
      reply({ output: em.ccall("Z3_eval_smtlib2_string", "string", types, [context, script]) });
    })
    .catch((error: unknown) => reply({ failure: String(error) }));
});
