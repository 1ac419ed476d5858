package org.apache.spark.sql.dtc.blocks

import java.nio.file.{Files, Paths}

import scala.util.Try

import com.fasterxml.jackson.databind.node.ObjectNode
import org.apache.spark.sql.dtc.{Hooks, Scope}
import org.apache.spark.sql.dtc.compat.SparkSession
import org.apache.spark.sql.dtc.keys.{CachedPlans, Key, KeyWalk, PathNames}
import org.apache.spark.sql.dtc.marks.{Attempt, Finding, Report, Subject}

import sparkdtc.internal.{Json, MarkOptions}
import sparkdtc.internal.key.Doubt
import sparkdtc.internal.store.Entry

/** An entry that stands for a block's result. */
final case class StoredBlock(key: Key, entry: Entry)

/** One run of the block form.
  *
  * A block's key has two halves. Its code, captures and inputs are known before it runs. The files
  * that it reads are known only afterwards, so each entry lists them, and entries of the same first
  * half share a key prefix. A look-up takes the lists of those entries, digests what each matches
  * today, and asks for the whole key that results.
  *
  * @param describe
  *   gives the digest of the block's code, captures and inputs
  * @param texts
  *   the inputs that may be paths
  */
final class Block private (
    val scope: Scope,
    options: MarkOptions,
    describe: KeyWalk => String,
    texts: Seq[String]
) {
  private val attempt = new Attempt(scope, options)
  private val walk = new KeyWalk(scope, options)
  private val startedMs = System.currentTimeMillis()
  private var missReason = Report.NoEntry
  private var watch = Option.empty[BlockWatch]

  /** The first half, or the reason for a bypass. */
  private var code: Either[String, Key] = attempt.keyed {
    // A lineage shows what these did to it. A block is keyed before it has one.
    scope.session.foreach(walk.readsSettingsOf)
    val surroundings =
      Seq(walk.hadoopSettings(scope.sc.hadoopConfiguration), walk.defaultParallelism())
    val named = texts.filter(Block.isFile).map(FileRead(_, isGlob = false, showsPaths = false))
    walk.finish(
      "block",
      walk.traced(
        walk.hash.of(describe(walk) +: surroundings ++: named.map(_.digest(walk, texts)): _*)
      )
    )
  }

  private var stored: Option[StoredBlock] = code.toOption.flatMap(lookUp)

  def session: SparkSession = walk.firstSession.getOrElse(SparkSession.active)

  /** The result without running the block, if there is one that `rebuild` can open. */
  def restore[R](rebuild: StoredBlock => Option[R]): Option[R] =
    stored.filterNot(found => attempt.needsVerifying(found.entry)).flatMap { found =>
      val result = rebuild(found)
      if (result.isEmpty) stored = None
      else {
        BlockWatch.sawReads(Block.readsOf(found.entry))
        attempt.report.hit(found.entry)
      }
      result
    }

  /** Call it just before the block runs. */
  def begin(): Unit =
    watch = Some(BlockWatch.start(walk.covers, scope.session.toSeq.flatMap(CachedPlans.overFiles)))

  /** The block threw. */
  def abandon(): Unit = {
    watch.foreach(_.close())
    attempt.report.bypass(code.left.getOrElse("the block threw an error."), failing = true)
  }

  /** The block gave something that cannot be stored. */
  def decline(reason: String): Unit = {
    watch.foreach(_.close())
    attempt.bypass(reason)
    ()
  }

  /** Stores the block's result. None is a bypass.
    *
    * @param extras
    *   what else a restore will need, or why that cannot be kept
    */
  def finish(
      subject: Subject,
      extras: => Either[String, Seq[(String, Any)]]
  ): Option[StoredBlock] = {
    watch.foreach(_.close())
    val (reads, doubts) = (watch.toSeq.flatMap(_.reads), watch.toSeq.flatMap(_.doubts))
    val prepared = for {
      first <- code
      key <- attempt.keyed(whole(first, reads, doubts))
      _ <- changedMeanwhile(key).toLeft(())
      more <- extras
    } yield (first, key, more)

    (prepared, stored) match {
      case (Left(reason), _) =>
        attempt.bypass(reason)
        None
      case (_, Some(found)) => attempt.restore(subject, found.key, found.entry).map(_ => found)
      case (Right((first, key, more)), None) =>
        val blockMs = System.currentTimeMillis() - startedMs
        val details = Json.obj(more :+ ("reads" -> reads.map(_.toJson)): _*)
        def amended(entry: Entry): Either[String, Entry] = {
          val all = details.setAll[ObjectNode](entry.details)
          Right(entry.copy(computeMs = entry.computeMs + blockMs, details = all))
        }
        attempt
          .store(subject, key, () => whole(first, reads, doubts), missReason, accept = amended)
          .map(StoredBlock(key, _))
    }
  }

  private def lookUp(first: Key): Option[StoredBlock] = {
    val lists = scope.store
      .keys()
      .filter(_.startsWith(first.id.take(Key.PrefixLength)))
      .flatMap(scope.store.peek)
      .map(Block.readsOf)
    // With no list at all, asking still tells whether the store can be used.
    val keys = (lists :+ Nil).distinct.iterator.flatMap { reads =>
      attempt.keyed(whole(first, reads, Nil)).toOption
    }
    keys.flatMap(key => usable(key).map(StoredBlock(key, _))).nextOption().map { found =>
      found.copy(key = found.key.copy(frozen = found.entry.frozen))
    }
  }

  private def usable(key: Key): Option[Entry] = attempt.find(key) match {
    case Finding.Usable(entry) => Some(entry)
    case Finding.Refused(reason) =>
      code = Left(reason)
      None
    case Finding.Missing(reason) =>
      if (reason != Report.NoEntry) missReason = reason
      None
  }

  private def whole(first: Key, reads: Seq[FileRead], doubts: Seq[Doubt]): Key = {
    val second = new KeyWalk(scope, options)
    doubts.foreach(second.evidence.note)
    val key = second.finish(
      "block reads",
      second.traced(
        second.hash.of(second.include(first, None) +: reads.map(_.digest(second, texts)): _*)
      )
    )
    key.copy(id = first.id.take(Key.PrefixLength) + key.id, frozen = first.frozen || key.frozen)
  }

  /** The files were digested after the block had read them. */
  private def changedMeanwhile(key: Key): Option[String] =
    key.files.find(_.stamp.changedAtMs > startedMs).map { file =>
      s"the input ${PathNames.shown(file.path)} changed while the block ran."
    }
}

object Block {

  /** None if the shim cannot attach itself to this Spark. */
  def open(
      scope: Scope,
      options: MarkOptions,
      describe: KeyWalk => String,
      texts: Seq[String]
  ): Option[Block] =
    Option.when(Hooks.ready(scope, options, watchesSql = true)) {
      new Block(scope, options, describe, texts)
    }

  private def readsOf(entry: Entry): Seq[FileRead] =
    Json.items(entry.details.path("reads")).map(FileRead.fromJson)

  /** Folders are left to the watch: a text such as "." or "/" would name a whole tree. */
  private def isFile(text: String): Boolean =
    Try(Files.isRegularFile(Paths.get(text))).getOrElse(false)
}
