package org.apache.spark.sql.dtc.generate.host

/** Scala code on one line, or spread over several where it is too long. */
private[host] final case class Text(
    head: String,
    parts: Option[Seq[Text]] = None,
    tail: String = ""
) {
  def flat: String = head + parts.fold("")(_.map(_.flat).mkString("(", ", ", ")")) + tail

  /** Its names and constants. */
  def words: Seq[String] = head +: parts.toSeq.flatten.flatMap(_.words)

  def after(prefix: String): Text = copy(head = prefix + head)
  def before(suffix: String): Text = copy(tail = tail + suffix)

  def lines(indent: String): Seq[String] = parts match {
    case Some(all) if all.nonEmpty && indent.length + flat.length > Text.Width =>
      val listed = all.init.map(_.before(",")) :+ all.last
      s"$indent$head(" +: listed.flatMap(_.lines(indent + "  ")) :+ s"$indent)$tail"
    case _ => Seq(indent + flat)
  }
}

private[host] object Text {
  val Width = 100

  def call(name: String, parts: Text*): Text = Text(name, Some(parts))
}
