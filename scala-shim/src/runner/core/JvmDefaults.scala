package sparkdtc.internal.runner

import java.util.{Locale, Properties, TimeZone}

/** The system properties, time zone and locale of a driver or an executor, as they are now. */
final class JvmDefaults {
  import JvmDefaults._

  private val properties = System.getProperties.clone.asInstanceOf[Properties]
  private val zone = TimeZone.getDefault
  private val locale = Locale.getDefault
  private val locales = Locale.Category.values.map(kind => kind -> Locale.getDefault(kind))

  def changedProperties: Seq[String] = Classes
    .listOf(System.getProperties.stringPropertyNames)
    .filter(name => System.getProperty(name) != properties.getProperty(name))
    .filterNot(name => SetOnce.exists(name.startsWith))

  def restore(): Unit = {
    Locale.setDefault(locale)
    locales.foreach { case (kind, value) => Locale.setDefault(kind, value) }
    TimeZone.setDefault(zone)
    changedProperties.filterNot(properties.containsKey(_)).foreach(System.clearProperty)
    // Scala 2.12 finds `putAll` ambiguous.
    properties.forEach((name, value) => System.getProperties.put(name, value): Unit)
    if (areCopied)
      Reflect.loaded(TypesafeConfig).foreach(_.getMethod("invalidateCaches").invoke(null))
  }
}

private object JvmDefaults {

  /** Libraries set these as they load, and count on them ever after. */
  private val SetOnce = Seq("io.netty.", "sun.", "java.awt.", "jna", "log4j", "user.timezone")

  private val TypesafeConfig = "com.typesafe.config.ConfigFactory"

  /** Typesafe Config copies the properties at its first use. It can only be made to copy them at
    * once, not at its next use.
    */
  def areCopied: Boolean =
    Reflect.loaded("com.typesafe.config.impl.ConfigImpl$SystemPropertiesHolder").isDefined
}
