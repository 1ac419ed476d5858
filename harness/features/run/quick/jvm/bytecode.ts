import { Cursor, Tag, type Ref } from "../../../../project/build/constant-pool.js";
import type { ClassFile, Member } from "./class-file.js";

/** A method's code without line numbers, pool indexes or byte offsets, and what it refers to. */
export interface Body {
  steps: (string | Ref)[];
  calls: Ref[];
  /** The owners of the static fields and methods that it uses, which that initialises. */
  statics: string[];
  made: string[];
  /** Class literals. */
  classes: string[];
  strings: string[];
}

const Op = { ldc: 18, ldc2: 20, getStatic: 178, putStatic: 179, invokeStatic: 184, new: 187 };
const [TABLE_SWITCH, LOOKUP_SWITCH, WIDE, INCREMENT] = [170, 171, 196, 132];
const Handle = { getStatic: 2, putStatic: 4, invokeStatic: 6, new: 8 };

/** Opcodes from, to, and their operands: a constant, a jump, or so many plain bytes. */
const OPERANDS: [number, number, "constant" | "jump" | "plain", number][] = [
  [16, 16, "plain", 1],
  [17, 17, "plain", 2],
  [18, 18, "constant", 1],
  [19, 20, "constant", 2],
  [21, 25, "plain", 1],
  [54, 58, "plain", 1],
  [132, 132, "plain", 2],
  [153, 168, "jump", 2],
  [169, 169, "plain", 1],
  [178, 184, "constant", 2],
  [185, 186, "constant", 4],
  [187, 187, "constant", 2],
  [188, 188, "plain", 1],
  [189, 189, "constant", 2],
  [192, 193, "constant", 2],
  [197, 197, "constant", 3],
  [198, 199, "jump", 2],
  [200, 201, "jump", 4],
];
const FORMS = Array.from({ length: 256 }, (_, op) =>
  OPERANDS.find(([from, to]) => from <= op && op <= to),
);

/** The macros of test frameworks pass these the line of each test and each assertion. */
const TAKES_LINE = /^(org\/scalactic\/source\/Position|munit\/Location)\$?$/;
const PUSHES_INTEGER = /^([2-8]|1[67] \w+)$/;

export function readBody(file: ClassFile, method: Member): Body {
  const body: Body = { steps: [], calls: [], statics: [], made: [], classes: [], strings: [] };
  if (!method.code) return body;
  const attribute = new Cursor(method.code, 4);
  const code = new Cursor(attribute.take(attribute.s4()));
  const places = new Map<number, number>();
  const targets: number[] = [];
  const { steps } = body;
  while (code.at < code.bytes.length) {
    const start = code.at;
    places.set(start, places.size);
    const op = code.u1();
    const [, , form, size = 0] = FORMS[op] ?? [];
    if (op === TABLE_SWITCH || op === LOOKUP_SWITCH) {
      steps.push(readSwitch(op, code, (offset) => targets.push(start + offset)));
    } else if (op === WIDE) {
      steps.push(`${op} ${code.take(code.bytes[code.at] === INCREMENT ? 5 : 3).toString("hex")}`);
    } else if (form === "jump") {
      targets.push(start + code.take(size).readIntBE(0, size));
      steps.push(String(op));
    } else if (form === "constant") {
      const operand = code.take(size);
      const index = operand.readUIntBE(0, Math.min(size, 2));
      // Which of these loads a constant depends on its place in the pool.
      const plain = op <= Op.ldc2 ? Op.ldc : op;
      dropLine(file, index, steps);
      steps.push(`${plain} #${operand.toString("hex", 2)}`);
      addConstant(file, index, plain, body);
    } else {
      steps.push(size > 0 ? `${op} ${code.take(size).toString("hex")}` : String(op));
    }
  }
  places.set(code.at, places.size);
  const handlers = attribute.list(() => {
    targets.push(attribute.u2(), attribute.u2(), attribute.u2());
    const caught = attribute.u2();
    return caught && file.pool.name(caught);
  });
  steps.push(handlers.join(), targets.map((target) => places.get(target)).join());
  return body;
}

function readSwitch(op: number, code: Cursor, jump: (offset: number) => void): string {
  code.take(-code.at & 3);
  jump(code.s4());
  const keys = op === TABLE_SWITCH ? [code.s4(), code.s4()] : [];
  const [low = 0, high = 0] = keys;
  for (let left = op === TABLE_SWITCH ? high - low + 1 : code.s4(); left > 0; left--) {
    if (op === LOOKUP_SWITCH) keys.push(code.s4());
    jump(code.s4());
  }
  return `${op} ${keys.join()}`;
}

function dropLine({ pool }: ClassFile, index: number, steps: Body["steps"]): void {
  const last = steps.at(-1);
  if (pool.tag(index) !== Tag.method || typeof last !== "string") return;
  if (!PUSHES_INTEGER.test(last)) return;
  const { owner, descriptor } = pool.ref(index);
  if (TAKES_LINE.test(owner) && descriptor.includes(";I)")) steps[steps.length - 1] = "line";
}

function addConstant(file: ClassFile, index: number, op: number, body: Body): void {
  const { pool } = file;
  const tag = pool.tag(index);
  if (tag === Tag.field || tag === Tag.method || tag === Tag.interfaceMethod) {
    const ref = pool.ref(index);
    body.steps.push(ref);
    if (tag !== Tag.field) body.calls.push(ref);
    if ([Op.getStatic, Op.putStatic, Op.invokeStatic].includes(op)) body.statics.push(ref.owner);
    if (op === Op.new) body.made.push(ref.owner);
  } else if (tag === Tag.handle) {
    const kind = pool.part(index) >> 8;
    const isStatic = [Handle.getStatic, Handle.putStatic, Handle.invokeStatic].includes(kind);
    body.steps.push(`handle ${kind}`);
    const like = kind === Handle.new ? Op.new : isStatic ? Op.invokeStatic : 0;
    addConstant(file, pool.part(index, 1), like, body);
  } else if (tag === Tag.dynamic || tag === Tag.invokeDynamic) {
    const { name, descriptor } = pool.signature(index);
    body.steps.push(name + descriptor);
    for (const part of file.bootstraps[pool.part(index)] ?? []) {
      addConstant(file, part, Op.ldc, body);
    }
  } else if (tag === Tag.class || tag === Tag.methodType) {
    const name = pool.name(index);
    body.steps.push(name);
    if (op === Op.new) body.made.push(name);
    else if (op === Op.ldc && tag === Tag.class) body.classes.push(name.replace(/^\[+L|;$/g, ""));
  } else {
    body.steps.push(pool.literal(index));
    if (tag === Tag.string) body.strings.push(pool.name(index));
  }
}
