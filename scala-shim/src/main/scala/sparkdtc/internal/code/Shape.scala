package sparkdtc.internal.code

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.Type
import org.apache.xbean.asm9.tree.AnnotationNode

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.key.HashAlgorithm.Sha256

/** What serialisers, encoders and type tests see of a class, apart from its code. */
private[code] object Shape {

  /** Supertypes, instance fields and annotations. */
  def of(file: ClassFile): String = {
    val node = file.node
    val fields = file.fields.filterNot(field => field.isStatic || field.isBitmap).map { field =>
      val name = if (Names.isNumberedField(field.name)) "" else field.name
      val flags = field.node.access & (ACC_TRANSIENT | ACC_PUBLIC | ACC_FINAL)
      s"$name ${field.node.desc} ${field.node.signature} $flags " +
        show(field.node.visibleAnnotations)
    }
    // Which of several library traits supplies a method shows only in the forwarder.
    val forwarders = for {
      method <- file.methods
      owner <- method.forwardsTo if file.sibling(owner).isEmpty
    } yield s"${method.signature} $owner"
    val own = annotations(file).filterNot(isPickle)
    Sha256.of(
      Seq(node.name, node.superName, s"${node.interfaces}", s"${node.signature}", show(own.asJava))
        ++ fields ++ forwarders.sorted: _*
    )
  }

  /** What reflection sees of a method, apart from its name and erased types. */
  def of(method: Method): String = {
    val node = method.node
    val names = Option(node.parameters).map(_.asScala.map(_.name))
    Sha256.of(s"${node.signature}", s"$names", s"${node.access}", show(annotations(method).asJava))
  }

  def annotations(file: ClassFile): Seq[AnnotationNode] = list(file.node.visibleAnnotations)
  def annotations(field: Field): Seq[AnnotationNode] = list(field.node.visibleAnnotations)

  def annotations(method: Method): Seq[AnnotationNode] =
    list(method.node.visibleAnnotations) ++
      Option(method.node.visibleParameterAnnotations).toSeq.flatten.zipWithIndex.flatMap {
        case (marks, at) => list(marks).flatMap(Seq(new AnnotationNode(s"Lparameter$at;"), _))
      }

  /** The classes that annotations name, such as a custom serialiser or a list of subtypes. */
  def classesIn(value: Any): Seq[String] = value match {
    case tpe: Type                 => Names.classesIn(tpe.getDescriptor)
    case nested: AnnotationNode    => classesIn(nested.values)
    case values: java.util.List[_] => values.asScala.toSeq.flatMap(classesIn)
    case _                         => Nil
  }

  /** Bytecode gives `Option[Int]` and `Option[Long]` the same type. */
  def hidesTypes(file: ClassFile): Boolean = file.fields.exists { field =>
    !field.isStatic && Option(field.node.signature).exists(_.contains("Ljava/lang/Object;"))
  }

  /** The digest of the Scala types of all that is declared in the outermost class around this. */
  def pickle(file: ClassFile): String = {
    val name = file.node.name
    val outer = name.indices.filter(name(_) == '$').map(name.take) :+ name
    val pickles = outer.flatMap(file.sibling).flatMap(annotations(_).filter(isPickle))
    Sha256.of(show(pickles.asJava))
  }

  private def isPickle(annotation: AnnotationNode): Boolean =
    annotation.desc.startsWith("Lscala/reflect/Scala")

  private def list(nodes: java.util.List[AnnotationNode]): Seq[AnnotationNode] =
    if (nodes == null) Nil else nodes.asScala.toSeq

  private def show(value: Any): String = value match {
    case null                      => ""
    case nested: AnnotationNode    => s"@${nested.desc}(${show(nested.values)})"
    case values: java.util.List[_] => values.asScala.map(show).mkString("[", ",", "]")
    case values: Array[_]          => values.map(show).mkString("[", ",", "]")
    case other                     => s"${other.toString.length}:$other"
  }
}
