import type { Row } from "../scenario.js";

/** Reads a database table that holds `value`, and adds `step` to it. */
const jdbc = (value: string, step = "1") => ({
  scala: { prepare: `val url = database("PKG", SALT, ${value})` },
  python: { prepare: `url = database(spark, "PKG", SALT, ${value})` },
  SR: `
    val connect = () => java.sql.DriverManager.getConnection(url)
    val query = "select n from PKG where n between ? and ?"
    new JdbcRDD(sc, connect, query, 0, SALT, 1, _.getLong(1)).map(_ + ${step})`,
  SD: `spark.read.jdbc(url, "PKG", new java.util.Properties).selectExpr("n + ${step} as n")`,
  PR: `spark.read.jdbc(url, "PKG").rdd.map(lambda row: row[0] + ${step})`,
  PD: `spark.read.jdbc(url, "PKG").selectExpr("n + ${step} as n")`,
});

/** Sources whose contents cannot be identified. */
export const unknownSources: Row[] = [
  { id: "K58", change: "a JDBC source", expect: "bypass", reason: /jdbc/i, ...jdbc("1") },
  {
    id: "K58",
    change: "an unknown data source",
    expect: "bypass",
    reason: /Feed|unknown source/i,
    SD: {
      defs: `
        class FeedSource extends sources.RelationProvider {
          def createRelation(context: SQLContext, options: Map[String, String]) = new Feed(context)
        }
        class Feed(val sqlContext: SQLContext) extends sources.BaseRelation with sources.TableScan {
          def schema = sql.types.StructType.fromDDL("n long")
          def buildScan(): RDD[Row] = sqlContext.sparkContext.parallelize(Seq(Row(SALTL)), 1)
        }`,
      body: `spark.read.format("PKG.FeedSource").load()`,
    },
    PD: {
      defs: `
        from pyspark.sql.datasource import DataSource, DataSourceReader
        class FeedReader(DataSourceReader):
            def read(self, partition): yield (SALT,)
        class Feed(DataSource):
            def schema(self): return "n long"
            def reader(self, schema): return FeedReader()`,
      needsSpark4: true,
      prepare: "spark.dataSource.register(Feed)",
      body: `spark.read.format("Feed").load()`,
    },
  },
  {
    id: "K58",
    change: "an unknown RDD class",
    expect: "bypass",
    reason: /FeedRDD/,
    defs: `
      case class Whole(index: Int) extends Partition
      class FeedRDD(context: SparkContext) extends RDD[Long](context, Nil) {
        def getPartitions: Array[Partition] = Array(Whole(0))
        def compute(split: Partition, task: TaskContext): Iterator[Long] = Iterator(SALTL)
      }`,
    SR: "new FeedRDD(sc).map(_ + 1)",
    SD: "new FeedRDD(sc).toDS().map(_ + 1)",
  },
  {
    id: "K58",
    change: "an unknown plan node",
    expect: "bypass",
    reason: /FeedNode/,
    SD: {
      defs: `
        import org.apache.spark.sql.catalyst.expressions.Attribute
        import org.apache.spark.sql.catalyst.plans.logical
        case class FeedNode(output: Seq[Attribute]) extends logical.LeafNode {
          override def computeStats() = logical.Statistics(8)
        }
        object FeedStrategy extends execution.SparkStrategy {
          def apply(plan: logical.LogicalPlan): Seq[execution.SparkPlan] = plan match {
            case FeedNode(output) => Seq(planLater(logical.Range(0, 4, 1, Some(1), output, false)))
            case _ => Nil
          }
        }`,
      body: `
        val own = spark.newSession().asInstanceOf[dtc.compat.SparkSession]
        own.experimental.extraStrategies = Seq(FeedStrategy)
        val node = FeedNode(own.range(1).queryExecution.analyzed.output)
        dtc.compat.SparkLine.frame(own, node).selectExpr("id + SALT as n")`,
    },
  },
  {
    id: "K59",
    change: "the declared version of a JDBC source changes",
    expect: "miss",
    options: `version = "«monday→tuesday»"`,
    ...jdbc("«1→2»"),
  },
  {
    id: "K59",
    change: "the declared version of a JDBC source stays, and the code changes",
    expect: "miss",
    options: `version = "monday"`,
    ...jdbc("1", "«1→2»"),
  },
  {
    id: "K59",
    change: "the declared version of a JDBC source stays",
    expect: "hit",
    options: `version = "monday"`,
    ...jdbc("1"),
  },
];
