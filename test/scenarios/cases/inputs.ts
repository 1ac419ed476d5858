import { both, type Row } from "../scenario.js";

const read = (name: string) => ({
  SR: `sc.textFile(input("${name}"), 1).map(_.toUpperCase)`,
  PR: `sc.textFile(input("${name}"), 1).map(lambda line: line.upper())`,
  ...both(`spark.read.text(input("${name}")).select(F.upper(F.col("value")))`),
});

const listings = Object.entries({ "a glob": "parts/*.txt", "a directory": "parts" }).flatMap(
  ([where, path]) =>
    Object.entries({ "added to": "«→parts/b.txt»", "removed from": "«parts/b.txt→»" }).map(
      ([how, name]): Row => ({
        id: "K52",
        change: `a file is ${how} ${where}`,
        expect: "miss",
        inputs: { "parts/a.txt": "aSALT\n", [name]: "b\n" },
        ...read(path),
      }),
    ),
);

const subquery = (kind: string, text: string): Row => ({
  id: "K57",
  change: `rows are added to a table that only ${kind} reads`,
  expect: "miss",
  inputs: { "table/a.csv": "SALT\n", "«→table/b.csv»": "1\n" },
  prepare: `spark.sql("create table PKG (n long) using csv location '" + input("table") + "'")`,
  ...both(`spark.sql("select ${text} as out from range(0, 2, 1, 1)")`),
});

/** Files, and how they are read. */
export const inputs: Row[] = [
  {
    id: "K50",
    change: "a reader option",
    expect: "miss",
    inputs: { "in.csv": "SALT;1,2\n" },
    ...both(`spark.read.schema("a string, b string").option("sep", "«,→;»").csv(input("in.csv"))`),
  },
  {
    id: "K50",
    change: "the supplied schema",
    expect: "miss",
    inputs: { "in.csv": "SALT,007\n" },
    ...both(`
      spark.read.schema("a int, b «string→int»").csv(input("in.csv")).selectExpr("a", "string(b)")`),
  },
  {
    id: "K51",
    change: "an input is edited, with its size and mtime kept",
    expect: "miss",
    inputs: { "in.txt": "SALT «a→b»\n" },
    ...read("in.txt"),
  },
  {
    id: "K51",
    change: "an input is edited within one process, with its size and mtime kept",
    expect: "miss",
    sameProcess: true,
    inputs: { "in.txt": "SALT a\n" },
    prepare: `«→rewrite(input("in.txt"), "SALT b\\n")»`,
    ...read("in.txt"),
  },
  ...listings,
  {
    id: "K53",
    change: "one input path is listed twice",
    expect: "miss",
    inputs: { "in.txt": "aSALT\n" },
    scala: { setup: `val path = input("in.txt")` },
    python: { setup: `path = input("in.txt")` },
    SR: `sc.textFile(path«→ + "," + path», 1).map(_.toUpperCase)`,
    SD: "spark.read.text(path«→, path»)",
    PR: `sc.textFile(path«→ + "," + path», 1).map(lambda line: line.upper())`,
    PD: "spark.read.text([path«→, path»])",
  },
  {
    id: "K54",
    change: "an input is touched",
    expect: "hit",
    inputs: { "in.txt": "aSALT\n" },
    inputsAre: "touched",
    ...read("in.txt"),
  },
  {
    id: "K54",
    change: "an input is rewritten with the same bytes",
    expect: "hit",
    inputs: { "in.txt": "aSALT\n" },
    inputsAre: "rewritten",
    ...read("in.txt"),
  },
  {
    id: "K55",
    change: "another path with other content is read",
    expect: "miss",
    inputs: { "one/in.txt": "aSALT\n", "two/in.txt": "bSALT\n" },
    ...read("«one→two»/in.txt"),
  },
  {
    id: "K56",
    change: "a file is renamed where its path is data",
    expect: "miss",
    inputs: { "parts/«a→b».txt": "SALT\n" },
    SR: `sc.wholeTextFiles(input("parts"), 1).map(_.swap)`,
    PR: `sc.wholeTextFiles(input("parts"), 1).map(lambda file: file[::-1])`,
    ...both(`spark.read.text(input("parts")).withColumn("file", F.input_file_name())`),
  },
  subquery("a scalar subquery", "(select sum(n) from PKG)"),
  subquery("an IN subquery", "id in (select n from PKG)"),
];
