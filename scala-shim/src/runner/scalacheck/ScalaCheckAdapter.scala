package sparkdtc.internal.runner

import org.scalacheck.{Prop, Properties, Test => Check}
import org.scalacheck.util.Pretty

/** ScalaCheck's own `Properties`. Its sbt interface drops all but one of those that share a name. */
final class ScalaCheckAdapter(options: Options) extends Adapter {
  private lazy val configured = fromArguments(Check.Parameters.default)
    .withTestCallback(new Check.TestCallback {})
    .withCustomClassLoader(Some(Classes.loader))

  def claims(target: Target): Boolean = target.is(classOf[Properties]) || target.is(classOf[Prop])

  def run(run: SuiteRun): Unit = {
    val (parameters, prefix, all) =
      if (run.target.is(classOf[Properties])) {
        val suite = run.target.instance(classOf[Properties])
        (suite.overrideParameters(configured), s"${suite.name}.", suite.properties.toVector)
      } else (configured, "", Vector("holds" -> run.target.instance(classOf[Prop])))
    val chosen = all.zipWithIndex.filter { case ((name, _), _) =>
      parameters.propFilter.forall(_.r.findFirstIn(name).isDefined)
    }
    run.declare(chosen.map { case ((name, _), key) =>
      Test(key, run.idOf(name.stripPrefix(prefix)))
    })
    for (((_, property), key) <- chosen)
      run.attempt(key)(verdict(Check.check(parameters, property)))
  }

  /** ScalaCheck's parser is private, and was a value before it became an object. */
  private def fromArguments(defaults: Check.Parameters): Check.Parameters = {
    val parser = Classes
      .find("org.scalacheck.Test$CmdLineParser$")
      .fold(Check.getClass.getMethod("cmdLineParser").invoke(Check))(
        _.getField("MODULE$").get(null)
      )
    val parse = parser.getClass.getMethod("parseParams", classOf[Array[String]])
    val parsed = parse.invoke(parser, options.args.toArray)
    parsed.asInstanceOf[(Check.Parameters => Check.Parameters, Any)]._1(defaults)
  }

  private def verdict(result: Check.Result): Verdict = {
    val report = Pretty.pretty(result, Pretty.Params(0))
    result.status match {
      case _ if result.passed => Verdict.passed
      case raised: Check.PropException =>
        val failure = Verdict.failed(raised.e)
        val arguments = report
          .split('\n')
          .filter(line => line.startsWith("> ") && !line.startsWith("> Exception"))
        failure.copy(message = failure.message.map(cause => (cause +: arguments).mkString("\n")))
      case _ => Verdict.failed(report)
    }
  }
}
