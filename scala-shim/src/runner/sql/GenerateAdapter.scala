package sparkdtc.internal.runner

import java.util.concurrent.Callable

import org.apache.spark.sql.SparkSession

import sparkdtc.TestSpark

/** Stands in for a test framework under `harness generate`, whose questions it answers as one test. */
final class GenerateAdapter(options: Options) extends Adapter {
  def claims(target: Target): Boolean = true

  def run(suite: SuiteRun): Unit = {
    suite.declare(Seq(Test(this, suite.idOf("generate"))))
    suite.attempt(this) {
      val session: Callable[SparkSession] = () => TestSpark.spark()
      // By name, since only that command compiles it.
      Class
        .forName("org.apache.spark.sql.dtc.generate.host.Host", true, Classes.loader)
        .getMethod("serve", classOf[String], classOf[String], classOf[Callable[_]])
        .invoke(null, suite.questions.get, options.args.head, session)
      Verdict.passed
    }
  }
}
