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
      needsSpark4: true,
      SD: `ids.selectExpr("if(id % 2 = 0, 'a', 'A') collate «utf8_binary→utf8_lcase» as s").distinct()`,
    },
  ],
  [
    "a session variable",
    {
      needsSpark4: true,
      prepare: `spark.sql("declare or replace variable PKG = «1→2»")`,
      ...both(`ids.selectExpr("id + PKG as n")`),
    },
  ],
  [
    "the body of a SQL function",
    {
      needsSpark4: true,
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
  [
    "the text 'now' is computed and then cast",
    { volatile: true, SD: `ids.selectExpr("cast(lower('NOW') as timestamp) as moment")` },
  ],
  [
    "the text 'now' goes to to_timestamp",
    { volatile: true, SD: `ids.selectExpr("to_timestamp('now') as moment")` },
  ],
  [
    "unseeded uniform and randstr",
    {
      volatile: true,
      needsSpark4: true,
      SD: `ids.selectExpr("uniform(0, 1000000) as n", "randstr(9) as s")`,
    },
  ],
  [
    "a project's own optimiser rule",
    {
      SD: {
        defs: `
          import org.apache.spark.sql.catalyst.{expressions => E, plans, rules}
          object Rewrite extends rules.Rule[plans.logical.LogicalPlan] {
            def apply(plan: plans.logical.LogicalPlan) =
              plan.transformAllExpressions { case E.Literal(7L, _) => E.Literal(«1→2»L) }
          }`,
        body: `
          val own = spark.newSession()
          own.experimental.extraOptimizations = Seq(Rewrite)
          own.range(SALT, SALT + 2, 1, 1).selectExpr("id + 7L as n")`,
      },
    },
  ],
  [
    "the body of a Python table function",
    {
      PD: `
        @F.udtf(returnType="n long")
        class Numbers:
            def eval(self, x): yield (x + «1→2»,)
        Numbers(F.lit(SALT))`,
    },
  ],
  [
    "a cell of a pandas frame that becomes a DataFrame",
    {
      PD: `import pandas as pd\nspark.createDataFrame(pd.DataFrame({"n": [SALT, «1→2»]})).repartition(1)`,
    },
  ],
];
