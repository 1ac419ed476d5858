package sparkdtc.internal.code

import scala.reflect.NameTransformer

/** Tells the names that compilers number from those that people chose, and shows both. */
private[code] object Names {
  private val AnonymousClass =
    """\$\$(?:anon|anonfun|typecreator|treecreator)[^/]*\d|\$\d+$""".r
  private val NumberedMethod = """\$\d+(?:\$adapted)?$""".r
  private val PositionalMethod = """\$(?:default|access)\$\d+$""".r
  private val NumberedField = """\$\d+$""".r
  private val ClassInType = """L([^;<:]+)(?=[;<])""".r
  private val LambdaHost = """(?:\$anonfun\$|lambda\$)(.*?)\$?\d+(?:\$adapted)?""".r

  /** Scala's `$anon$1`, and whatever looks like Java's `Outer$1`. */
  def mayBeAnonymous(className: String): Boolean =
    className.indexOf('$') >= 0 && AnonymousClass.findFirstIn(className).isDefined

  def isNumberedMethod(name: String): Boolean = name.indexOf('$') >= 0 &&
    NumberedMethod.findFirstIn(name).isDefined && PositionalMethod.findFirstIn(name).isEmpty

  def isNumberedField(name: String): Boolean = NumberedField.findFirstIn(name).isDefined

  /** The internal names of the classes in a descriptor or a generic signature. */
  def classesIn(signature: String): Seq[String] =
    ClassInType.findAllMatchIn(signature).map(_.group(1)).toVector

  def replaceClasses(signature: String)(replace: String => String): String =
    if (signature.indexOf('$') < 0) signature
    else {
      ClassInType.replaceAllIn(
        signature,
        found => scala.util.matching.Regex.quoteReplacement("L" + replace(found.group(1)))
      )
    }

  /** `Outer.Inner` for `a.b.Outer$Inner$`. */
  def ofClass(className: String): String = {
    val simple = className.drop(className.lastIndexWhere(c => c == '.' || c == '/') + 1)
    val named = NameTransformer.decode(simple.split("\\$\\$", 2).head)
    named.split('$').filter(part => part.exists(!_.isDigit)).mkString(".")
  }

  def ofMember(className: String, member: String): String = {
    val owner = ofClass(className)
    member match {
      case "<init>"                     => s"$owner constructor"
      case "<clinit>" | "$init$"        => s"$owner initialiser"
      case LambdaHost("new" | "static") => s"closure in $owner"
      case LambdaHost(host)             => s"closure in $owner.${plain(host)}"
      case _                            => s"$owner.${plain(member)}"
    }
  }

  private def plain(member: String): String = {
    val own = member.split("\\$\\$").last.replace("$lzycompute", "")
    val default = """(.*)\$default\$(\d+)""".r
    own match {
      case default(method, position) => s"${NameTransformer.decode(method)} default $position"
      case _ => NameTransformer.decode(NumberedField.replaceFirstIn(own, ""))
    }
  }
}
