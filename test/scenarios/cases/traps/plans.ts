import { both, type Trap } from "../../scenario.js";

/** Small differences between plans. */
export const plans: Trap[] = [
  [
    "the side of a self-join that a column comes from",
    {
      SD: `ids.as("a").join(ids.as("b"), F.expr("a.id < b.id")).select("«a→b».id")`,
    },
  ],
  [
    "the lambda variable that a SQL function uses",
    { SD: `ids.selectExpr("zip_with(array(id), array(0L), (a, b) -> «a→b») as out")` },
  ],
  [
    "a window's frame",
    { SD: `ids.selectExpr("sum(id) over (order by id rows «1→2» preceding) as out")` },
  ],
  [
    "the common table that a query reads",
    {
      SD: `spark.sql("with a as (select SALT n from range(1)), b as (select 0 n from range(1)) select * from «a→b»")`,
    },
  ],
  [
    "a field's metadata",
    {
      SD: `ids.withMetadata("id", sql.types.Metadata.fromJson("""{"unit": "«m→km»"}"""))`,
    },
  ],
  [
    "a column's collation",
    {
      SD: `ids.selectExpr("if(id % 2 = 0, 'a', 'A') collate «utf8_binary→utf8_lcase» as s").distinct()`,
    },
  ],
  [
    "a session variable",
    {
      prepare: `spark.sql("declare or replace variable PKG = «1→2»")`,
      ...both(`ids.selectExpr("id + PKG as n")`),
    },
  ],
  [
    "the body of a SQL function",
    {
      prepare: `spark.sql("create temporary function PKG(x long) returns long return x + «1→2»")`,
      SD: `ids.selectExpr("PKG(id) as n")`,
    },
  ],
  [
    "a system property that SQL reads by reflection",
    {
      SD: {
        prepare: `sys.props("PKG") = "«1→2»"`,
        body: `ids.selectExpr("reflect('java.lang.System', 'getProperty', 'PKG') as n")`,
      },
    },
  ],
  [
    "the current database",
    {
      SD: {
        prepare: `spark.sql("create database PKG_«a→b»")`,
        setup: `spark.sql("use PKG_«a→b»")`,
        body: `ids.selectExpr("current_database() as name")`,
        action: `try show(result) finally spark.sql("use default")`,
      },
    },
  ],
  [
    "the text 'now' is cast to a timestamp",
    { volatile: true, SD: `ids.selectExpr("cast('now' as timestamp) as moment")` },
  ],
];
