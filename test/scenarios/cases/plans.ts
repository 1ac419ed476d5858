import { both, type Row } from "../scenario.js";

const query = (text: string) =>
  both(`ids.createOrReplaceTempView("PKG")\nspark.sql(${JSON.stringify(text)})`);

const fortyColumns = Array.from({ length: 40 }, (_, n) => `"id + ${n === 29 ? "«0→1»" : n} c${n}"`);

/** Edits that show only in a Dataset's plan. */
export const plans: Row[] = [
  {
    id: "K37",
    change: "a literal",
    expect: "miss",
    ...both(`ids.select((F.col("id") + «1→2»).alias("out"))`),
  },
  {
    id: "K37",
    change: "the join type",
    expect: "miss",
    SD: `ids.join(ids.where("id % 2 = 0"), Seq("id"), "«left_semi→left_anti»")`,
    PD: `ids.join(ids.where("id % 2 = 0"), "id", "«left_semi→left_anti»")`,
  },
  {
    id: "K37",
    change: "the 30th of 40 columns",
    expect: "miss",
    ...both(`ids.selectExpr(${fortyColumns.join(", ")})`),
  },
  {
    id: "K38",
    change: "an output column is renamed",
    expect: "miss",
    ...both(`ids.selectExpr("id + 1 as «low→high»")`),
  },
  {
    id: "K39",
    change: "a temp view is redefined under its name",
    expect: "miss",
    ...both(`
      ids.where("id % 2 = «0→1»").createOrReplaceTempView("PKG")
      spark.sql("select id from PKG")`),
  },
  {
    id: "K40",
    change: "the spacing of SQL",
    expect: "hit",
    ...query("select «id+1→  id + 1» as n «→\n\t»from PKG"),
  },
  {
    id: "K40",
    change: "comments in SQL",
    expect: "hit",
    ...query("select id + 1 as n «→/* one more */ »from PKG«→ -- the view»"),
  },
  {
    id: "K40",
    change: "the case of SQL keywords",
    expect: "hit",
    ...query(
      "«select→SELECT» id + 1 «as→AS» n «from→FROM» PKG «where→WHERE» id «is not→IS NOT» null",
    ),
  },
  {
    id: "K41",
    change: "the case of a SQL string literal",
    expect: "miss",
    ...query("select id, '«word→WORD»' as text from PKG"),
  },
  {
    id: "K41",
    change: "a bound parameter",
    expect: "miss",
    setup: `ids.createOrReplaceTempView("PKG")`,
    SD: `spark.sql("select id + :step as n from PKG", Map("step" -> «1→2»))`,
    PD: `spark.sql("select id + :step as n from PKG", {"step": «1→2»})`,
  },
];
