package org.apache.spark.sql.dtc.marks

import java.time.Instant

import org.apache.spark.SPARK_VERSION
import org.apache.spark.sql.dtc.keys.Key

import sparkdtc.internal.{MarkOptions, OwnJobs, Stopwatch}
import sparkdtc.internal.store.{Entry, Staging}

/** Computes a subject into the store, to keep it or only to compare it. */
final class EntryWriter(subject: Subject, options: MarkOptions, key: Key, injected: Boolean) {
  private val scope = subject.scope
  private var jobMs = 0.0
  private var partsMs = 0.0

  /** The time of the job that computed the result. */
  def computeMs: Double = jobMs

  /** The share of that time which went on writing parts. */
  def writeMs: Double = math.min(partsMs, jobMs)

  /** Publishes the result if `accept` gives it back, perhaps amended. Nothing else is left behind. */
  def store(maxBytesPerPart: Long = Long.MaxValue)(
      accept: Entry => Either[String, Entry]
  ): Either[String, Entry] = staged { staging =>
    val format = options.format.orElse(scope.settings.format)
    accept(compute(staging, format, maxBytesPerPart)).map { accepted =>
      val entry = accepted.copy(rows = housekeeping("count rows")(subject.countRows(accepted)))
      staging.publish(entry)
      entry
    }
  }

  /** How a fresh computation differs from a stored entry, if it does. */
  def differenceFrom(stored: Entry): Option[String] = staged { staging =>
    // Going through the same format makes equal rows alike in every detail that a digest sees.
    val fresh = compute(staging, Some(stored.format), Long.MaxValue)
    if (fresh.parts.map(_.sha256) == stored.parts.map(_.sha256)) None
    else {
      housekeeping("compare rows") {
        Option.when(subject.rowsDigest(fresh) != subject.rowsDigest(stored)) {
          (stored.rows, subject.countRows(fresh)) match {
            case (Some(was), Some(now)) if was != now => s"$was rows were stored and there are $now"
            case _                                    => "some rows differ"
          }
        }
      }
    }
  }

  private def staged[T](body: Staging => T): T = {
    val staging = scope.store.begin(key.id)
    try body(staging)
    finally staging.abort()
  }

  private def housekeeping[T](what: String)(body: => T): T =
    OwnJobs.described(scope.sc, s"$what of ${options.name}")(body)

  private def compute(staging: Staging, format: Option[String], maxBytesPerPart: Long): Entry = {
    val clock = new Stopwatch
    val written =
      OwnJobs.computing(scope.sc, options)(subject.write(staging, format, maxBytesPerPart))
    jobMs = clock.exactMs
    partsMs = staging.writeMs
    Entry(
      key = key.id,
      writeId = staging.writeId,
      name = options.name,
      site = options.site,
      createdAt = Instant.now().toString,
      kind = subject.kind,
      format = written.format,
      hash = scope.settings.hash.name,
      rows = None,
      computeMs = clock.ms,
      frozen = key.frozen,
      injected = injected,
      sparkVersion = SPARK_VERSION,
      schema = written.schema,
      parts = written.parts,
      components = key.components,
      details = written.details
    )
  }
}
