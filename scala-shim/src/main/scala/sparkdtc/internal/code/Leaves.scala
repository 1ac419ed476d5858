package sparkdtc.internal.code

import java.io.File
import java.net.{URI, URL}
import java.nio.charset.Charset
import java.nio.file.Path
import java.text.SimpleDateFormat
import java.time.ZoneId
import java.time.format.DateTimeFormatter
import java.time.temporal.{TemporalAccessor, TemporalAmount}
import java.util.{Date, Locale, Optional, UUID}
import java.util.regex.Pattern

/** Standard values whose fields hold caches, or that the JDK's modules keep closed. */
private[code] object Leaves {
  private val Loggers = Set(
    "org.slf4j.Logger",
    "org.apache.log4j.Category",
    "org.apache.logging.log4j.Logger",
    "java.util.logging.Logger",
    "org.apache.commons.logging.Log"
  )

  private val isLogger = Classes.perClass(Classes.lineageNames(_).exists(Loggers))

  /** The parts that identify an instance of a closed class, if it is one of these. */
  def parts(value: AnyRef): Option[Seq[Any]] = Option(value match {
    case _: File | _: Path | _: URI | _: URL | _: UUID | _: Charset           => Seq(value.toString)
    case _: java.math.BigDecimal | _: java.math.BigInteger | _: BigInt        => Seq(value.toString)
    case _: java.lang.StringBuilder | _: StringBuffer                         => Seq(value.toString)
    case _: TemporalAccessor | _: TemporalAmount | _: ZoneId if isTime(value) => Seq(value.toString)
    case decimal: BigDecimal      => Seq(decimal.bigDecimal.toString, decimal.mc.toString)
    case locale: Locale           => Seq(locale.toString, locale.toLanguageTag)
    case time: java.sql.Timestamp => Seq[Any](time.getTime, time.getNanos)
    case date: Date               => Seq(date.getTime)
    case pattern: Pattern         => Seq[Any](pattern.pattern, pattern.flags)
    case optional: Optional[_]    => optional.stream.toArray.toSeq
    case tag: scala.reflect.api.TypeTags#WeakTypeTag[_] => creator(tag)
    case format: SimpleDateFormat                       =>
      // Its calendar holds the last date it handled, and its century starts from the clock.
      val calendar = format.getCalendar
      Seq[Any](format.toPattern, format.getTimeZone, format.isLenient, calendar.getCalendarType) ++
        Seq(calendar.getFirstDayOfWeek, calendar.getMinimalDaysInFirstWeek) ++
        Seq(format.getDateFormatSymbols, format.getNumberFormat) :+
        Option.when(format.toPattern.matches("(.*[^yY])?[yY]{1,2}([^yY].*)?")) {
          format.get2DigitYearStart.getTime / MillisPerDay
        }
    case f: DateTimeFormatter =>
      Seq[Any](f.toString, f.getLocale, f.getZone, f.getChronology, f.getResolverStyle) :+
        s"${f.getDecimalStyle} ${f.getResolverFields}"
    case _ if value.getClass == classOf[Object] || isLogger(value.getClass) => Nil
    case _ if (value eq System.out) || (value eq System.err)                => Nil
    case _                                                                  => null
  })

  private val MillisPerDay = 86400000L

  private def isTime(value: AnyRef): Boolean = value.getClass.getPackageName == "java.time"

  /** A tag's mirror leads to all of Scala's reflection; its creator's code spells out the type. */
  private def creator(tag: AnyRef): Seq[Any] =
    Layout
      .of(tag.getClass)
      .fields
      .find(_.getName == "tpec")
      .map(field => Seq(field.get(tag)))
      .orNull
}
