package org.apache.spark.sql.dtc.blocks

import java.io.File
import java.nio.file.Path

import org.apache.spark.SparkContext
import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.dtc.Scope
import org.apache.spark.sql.dtc.keys.KeyWalk
import org.apache.spark.sql.dtc.marks.Report

import sparkdtc.BlockResult
import sparkdtc.internal.{Fields, MarkOptions, Settings}

/** Runs a Scala block, or skips it. */
object ScalaBlocks {
  def run[T, R](
      options: MarkOptions,
      inputs: Seq[Any],
      body: () => T,
      result: BlockResult[T, R]
  ): R = {
    def describe(walk: KeyWalk): String = walk.hash.of(
      walk.code.value(body, "the block"),
      walk.code.value(inputs.toList, "the block's inputs"),
      walk.code.value(result.elementType, "the block's result")
    )
    val texts = inputs.collect { case text @ (_: String | _: File | _: Path) => text.toString }
    scope(options, body).flatMap(Block.open(_, options, describe, texts)) match {
      case None => result.plain(body())
      case Some(block) =>
        block.restore(result.restore(block)).getOrElse(result.store(block, watched(block, body)))
    }
  }

  private def watched[T](block: Block, body: () => T): T = {
    block.begin()
    try body()
    catch {
      case failure: Throwable =>
        block.abandon()
        throw failure
    }
  }

  private def scope(options: MarkOptions, body: AnyRef): Option[Scope] =
    SparkContext.getActive.map(Scope.of).getOrElse {
      Settings.read(sys.props.get).flatMap { settings =>
        startCapturedSession(body)
        val started = SparkContext.getActive
        if (started.isEmpty) {
          val session = SparkSession.getActiveSession.orElse(SparkSession.getDefaultSession)
          val reason =
            if (session.exists(_.getClass.getName.contains(".sql.connect."))) Report.OverConnect
            else "no Spark session is running when the block starts. Create it before the block."
          new Report(options, settings.mode, injected = false).bypass(reason)
        }
        started.flatMap(Scope.of)
      }
    }

  /** A suite's session is usually a lazy val, and the block may be the first to touch it. */
  private def startCapturedSession(body: AnyRef): Unit = {
    val getters = for {
      owner <- Fields.captures(body)
      method <- owner.getClass.getMethods.sortBy(_.getName).reverse
      if method.getParameterCount == 0 && Set("spark", "sparkSession", "sc")(method.getName)
      if Seq(classOf[SparkSession], classOf[SparkContext]).exists(
        _.isAssignableFrom(method.getReturnType)
      )
    } yield () => method.invoke(owner)
    getters.headOption.foreach(_())
  }
}
