package sparkdtc.internal.runner

import java.util.IdentityHashMap

import scala.concurrent.{Await, Future}
import scala.concurrent.duration.Duration

import org.specs2.control.ExecuteActions
import org.specs2.execute.{DecoratedResult, Error, Failure, Result, ResultExecution, Skipped}
import org.specs2.main.Arguments
import org.specs2.specification.core._
import org.specs2.specification.process.{DefaultExecutor, DefaultSelector}

/** specs2 4. Its sbt interface says nothing until an example is over, so this wraps each instead. */
final class Specs2Adapter(options: Options) extends Adapter {
  private val kind = classOf[SpecificationStructure]

  def claims(target: Target): Boolean =
    (target.module ++ target.concrete).exists(kind.isAssignableFrom)

  def run(run: SuiteRun): Unit = {
    val outer = Env(arguments = Arguments(options.args: _*))
    try {
      val spec = instantiate(run.target, outer).structure(outer)
      // Jobs, checkpoints and a timeout belong to the one example that is running.
      val arguments =
        outer.arguments.overrideWith(spec.arguments).overrideWith(Arguments("sequential"))
      val env = outer.setArguments(arguments)
      try new Performance(spec.setArguments(arguments), env, run).perform()
      finally env.shutdown()
    } finally outer.shutdown()
  }

  /** specs2 hands a constructor the parts of the environment that it asks for. */
  private def instantiate(target: Target, env: Env): SpecificationStructure =
    if (target.is(kind)) target.instance(kind)
    else {
      val offered =
        Seq[AnyRef](env, env.executionEnv, env.executionContext, env.arguments, env.commandLine)
      val constructor = target.concrete.get.getDeclaredConstructors.minBy(_.getParameterCount)
      constructor.setAccessible(true)
      kind.cast(constructor.newInstance(constructor.getParameterTypes.toSeq.map { wanted =>
        offered
          .find(wanted.isInstance)
          .getOrElse(wanted.getConstructor().newInstance().asInstanceOf[AnyRef])
      }: _*))
    }

  private final class Performance(spec: SpecStructure, env: Env, run: SuiteRun) {
    // Running copies a fragment, but keeps its description.
    private val keys = new IdentityHashMap[Description, Integer]

    def perform(): Unit = {
      val fragments = (spec |> DefaultSelector.select(env)).fragmentsList(env.specs2ExecutionEnv)
      val examples = named(fragments)
      run.declare(examples.map { case (example, name) => Test(keyOf(example), run.idOf(name)) })
      if (examples.nonEmpty && run.isWorthRunning) {
        val chosen = fragments.collect {
          case fragment if !Fragment.isExample(fragment) => fragment
          case example if run.wants(keyOf(example))      => watched(example)
        }
        DefaultExecutor
          .runSpec(spec.setFragments(Fragments(chosen: _*)), env)
          .filter(_.isExecutable)
          .foreach(review)
      }
    }

    private def keyOf(example: Fragment): Integer =
      keys.synchronized(keys.computeIfAbsent(example.description, _ => Int.box(keys.size)))

    /** Each example with the titles of the blocks around it, joined as under sbt. */
    private def named(fragments: Seq[Fragment]): Seq[(Fragment, String)] = {
      var blocks = List.empty[Option[String]]
      fragments.flatMap { fragment =>
        val text = fragment.description.show.trim
        (fragment.description, blocks) match {
          case (Start, _) => blocks = None :: blocks
          case (End, _)   => blocks = blocks.drop(1)
          case (_, None :: outer) if Fragment.isText(fragment) && text.nonEmpty =>
            blocks = Some(text) :: outer
          case _ => ()
        }
        if (Fragment.isExample(fragment))
          Some(fragment -> (blocks.flatten.reverse :+ text).mkString("::"))
        else None
      }
    }

    private def watched(example: Fragment): Fragment =
      example.updateExecution(_.updateRun { body => inner =>
        Future.successful { () =>
          var result: Result = Skipped()
          run.attempt(keyOf(example)) {
            result = Error("It threw a fatal error.")
            result = ResultExecution.execute(Await.result(body(inner), Duration.Inf)())
            verdictOf(result)
          }
          result
        }
      })

    /** Steps, and examples that specs2 skipped or made as it ran, show only in its own results. */
    private def review(fragment: Fragment): Unit = {
      val verdict =
        ExecuteActions.runAction(fragment.executionResult)(env.specs2ExecutionEnv) match {
          case Right(result) => verdictOf(result)
          case Left(problem) => problem.fold(Verdict.failed(_: Throwable), Verdict.error(_: String))
        }
      val key = keyOf(fragment)
      if (!Fragment.isExample(fragment)) { if (verdict.isFailure) run.abort(verdict) }
      else if (run.awaits(key)) run.end(key, verdict)
      else if (!run.knows(key))
        run.report(Test(key, run.idOf(fragment.description.show.trim)), verdict)
      else if (verdict.isFailure) run.mustHaveFailed(verdict.message.mkString)
    }

    private def verdictOf(result: Result): Verdict = result match {
      case DecoratedResult(_, inner) if inner.isError || inner.isFailure =>
        verdictOf(inner).copy(message = Some(result.message))
      case failure: Failure =>
        Verdict.failed(failure.message).copy(thrown = Some(failure.exception))
      case error: Error          => run.failure(error.t)
      case _ if result.isSuccess => Verdict.passed
      case _ if result.isSkipped || result.isPending =>
        Verdict.skipped(Some(result.message).filter(_.nonEmpty).getOrElse("skipped"))
      case _ => Verdict.failed(result.message)
    }
  }
}
