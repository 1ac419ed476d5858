package org.apache.spark.sql.dtc.generate.host

import java.lang.reflect.InvocationTargetException

import scala.reflect.NameTransformer
import scala.reflect.runtime.universe._

import org.apache.spark.sql.dtc.generate.flow.UsageError

/** @param default works out the default, from the values of the parameters before it */
private[host] final class Parameter(
    val name: String,
    val tpe: Type,
    val isImplicit: Boolean,
    val default: Option[Seq[Any] => Any]
)

/** The function that the user named: a method of an object, or of a class that is made for it. */
private[host] final class Entry private (mirror: Mirror, kind: Class[_], method: MethodSymbol) {
  import Entry._

  private val owner = mirror.classSymbol(kind)
  private val module = Records.module(kind)
  private val constructor =
    Some(owner).filter(_ => module.isEmpty).map(_.primaryConstructor.asMethod)

  val home: String = kind.getPackageName
  val methodName: String = method.name.decodedName.toString
  val ownerName: String = dotted(kind.getName).stripPrefix(s"$home.")

  /** Where the code is, which may be in a trait. */
  val declaredIn: String = mirror.runtimeClass(method.owner.asClass).getName

  private val constructorLists = constructor.toSeq.flatMap { one =>
    listsOf(one, 0)(_ => Records.module(mirror.classLoader.loadClass(kind.getName + "$")).get)
  }
  private val made = constructorLists.flatten.size
  private val methodLists = listsOf(method, made)(receiver)

  /** The constructor's, and then the method's. */
  val parameters: Seq[Parameter] = (constructorLists ++ methodLists).flatten

  /** A default may depend on the values before it, so `valueOf` is given those. */
  def call(valueOf: (Parameter, Seq[Any]) => Any): Any =
    try {
      val values = parameters.foldLeft(Vector.empty[Any])((all, one) => all :+ valueOf(one, all))
      mirror.reflect(receiver(values)).reflectMethod(method)(values.drop(made): _*)
    } catch { case wrapped: InvocationTargetException => throw wrapped.getCause }

  /** The call as code in the package `home`. A parameter with no code is left out. */
  def code(codeOf: Parameter => Option[Text]): Text = {
    def applied(start: String, lists: Seq[Seq[Parameter]]): Text = lists
      .filterNot(list => list.nonEmpty && list.forall(one => one.isImplicit && codeOf(one).isEmpty))
      .foldLeft(Text(start)) { (before, list) =>
        val (placed, named) = list.span(codeOf(_).isDefined)
        val rest =
          named.flatMap(one => codeOf(one).map(_.after(s"${Literals.identifier(one.name)} = ")))
        Text(before.flat, Some(placed.flatMap(codeOf(_)) ++ rest))
      }
    val name = Literals.shortName(ownerName, home)
    val prefix =
      if (constructor.isDefined) applied(s"new $name", constructorLists).flat + "."
      else if (ownerName == "package") ""
      else s"$name."
    applied(prefix + Literals.identifier(methodName), methodLists)
  }

  private def receiver(values: Seq[Any]): Any = module.getOrElse(
    mirror.reflectClass(owner).reflectConstructor(constructor.get)(values.take(made): _*)
  )

  /** A type that the caller chooses is taken to be `String`. */
  private def listsOf(of: MethodSymbol, start: Int)(
      holder: Seq[Any] => Any
  ): Seq[Seq[Parameter]] = {
    val open = owner.typeParams ++ of.typeParams
    val lists = of.typeSignatureIn(owner.toType).paramLists
    lists.zip(lists.scanLeft(0)(_ + _.size)).map { case (list, earlier) =>
      list.zipWithIndex.map { case (symbol, index) =>
        def default(values: Seq[Any]): Any = {
          val (from, name) =
            (holder(values), s"${of.name.encodedName}$$default$$${earlier + index + 1}")
          val args = values.slice(start, start + earlier).map(_.asInstanceOf[AnyRef])
          from.getClass.getMethods.find(_.getName == name).get.invoke(from, args: _*)
        }
        new Parameter(
          symbol.name.decodedName.toString,
          symbol.typeSignature.substituteTypes(open, open.map(_ => typeOf[String])),
          symbol.isImplicit,
          Some(default _).filter(_ => symbol.asTerm.isParamWithDefault)
        )
      }
    }
  }
}

private[host] object Entry {
  private val Datasets = Set("org.apache.spark.rdd.RDD", "org.apache.spark.sql.Dataset")
  private val Example = "such as example.Jobs.clean"

  def isDataset(tpe: Type): Boolean = Datasets(tpe.dealias.typeSymbol.fullName)

  /** `name` may lack the start of its package, if no other class ends alike. */
  def find(name: String, project: Project, mirror: Mirror): Entry = {
    val (ownerName, methodName) = name.splitAt(name.lastIndexOf('.') + 1)
    val owners: Seq[Class[_]] = classesNamed(ownerName.stripSuffix("."), project, name)
      .map(Class.forName(_, false, mirror.classLoader))
    def methodsOf(kind: Class[_]): Seq[MethodSymbol] =
      mirror.classSymbol(kind).toType.members.sorted.filter(_.isMethod).map(_.asMethod)
    def takesData(kind: Class[_], one: MethodSymbol): Boolean = {
      val symbol = mirror.classSymbol(kind)
      val ofClass =
        if (symbol.isModuleClass) Nil else symbol.primaryConstructor.typeSignature.paramLists
      (one.paramLists ++ ofClass).flatten.exists(parameter => isDataset(parameter.typeSignature))
    }

    val known = owners.filterNot(mirror.classSymbol(_).isJava).filter(isScala(_, project))
    if (known.isEmpty)
      fail(
        s"${owners.head.getName} is not Scala 2 code. Name a Scala 2 function that calls it."
      )
    val all: Seq[(Class[_], MethodSymbol)] =
      for (kind <- known; one <- methodsOf(kind)) yield (kind, one)
    val named = all.filter(_._2.name.decodedName.toString == methodName)
    if (named.isEmpty) {
      val others = all.collect {
        case (kind, one)
            if takesData(kind, one) && one.isPublic && !one.isConstructor &&
              project.has(mirror.runtimeClass(one.owner.asClass).getName) && !one.isSynthetic =>
          one.name.decodedName.toString
      }
      val advice =
        if (others.isEmpty) "None of its methods takes an RDD or a Dataset."
        else s"Name one of these: ${others.distinct.mkString(", ")}."
      fail(s"${dotted(known.head.getName)} has no method $methodName. $advice")
    }
    val chosen: (Class[_], MethodSymbol) = named.find(one => takesData(one._1, one._2)).getOrElse {
      fail(
        s"$name takes no RDD, Dataset or DataFrame, so there is no data to make for it. Move its " +
          "operators into a function that takes its inputs as parameters, and name that."
      )
    }
    checked(name, mirror, chosen._1, chosen._2)
  }

  private def checked(name: String, mirror: Mirror, kind: Class[_], method: MethodSymbol): Entry = {
    if (method.isPrivate || method.isProtected)
      fail(
        s"$name is not public, so no test could call it. Make it public or private to its package."
      )
    if (mirror.classSymbol(kind).isAbstract)
      fail(
        s"${dotted(kind.getName)} is abstract. Name the method in an object that extends it."
      )
    new Entry(mirror, kind, method)
  }

  private def fail(message: String): Nothing = throw new UsageError(message)

  private def dotted(className: String): String =
    NameTransformer.decode(className).stripSuffix("$").replace('$', '.')

  /** Scala 3 keeps its types in a file beside the class, which Scala 2's reflection cannot read. */
  private def isScala(kind: Class[_], project: Project): Boolean = {
    val outermost = kind.getName.takeWhile(_ != '$')
    !project.has(outermost) ||
    kind.getClassLoader.getResource(outermost.replace('.', '/') + ".tasty") == null
  }

  /** An object before the class of its name. A package stands for its package object. */
  private def classesNamed(owner: String, project: Project, name: String): Seq[String] = {
    def named(is: String => Boolean): Seq[String] =
      project.classNames.filter(one => is(dotted(one).stripSuffix(".package")))
    val exact = named(_ == owner)
    val found = if (exact.nonEmpty) exact else named(_.endsWith(s".$owner"))
    val names = found.map(dotted).distinct
    if (names.size > 1) fail(s"$owner may be ${names.mkString(" or ")}. Give its full name.")
    if (names.isEmpty)
      fail(s"The project's main code has no object or class for $name. Give a full name, $Example.")
    found.sortBy(!_.endsWith("$"))
  }
}
