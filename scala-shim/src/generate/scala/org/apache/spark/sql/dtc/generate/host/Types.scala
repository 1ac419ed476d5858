package org.apache.spark.sql.dtc.generate.host

import scala.collection.mutable
import scala.reflect.{api, ClassTag}
import scala.reflect.runtime.universe._
import scala.util.Try

/** Reads Scala's own types, since the JVM's signatures have `Object` for every primitive. */
private[host] final class Types(val mirror: Mirror, home: String) {

  /** On the types of which few values are made, or none. */
  val notes: mutable.Set[String] = mutable.LinkedHashSet.empty[String]

  def nameOf(tpe: Type): String = tpe.dealias.typeSymbol.fullName

  def argumentsOf(tpe: Type): List[Type] = tpe.dealias.typeArgs

  def classOf(tpe: Type): Class[_] =
    if (isValueClass(tpe)) mirror.runtimeClass(tpe.typeSymbol.asClass)
    else mirror.runtimeClass(tpe.dealias.erasure)

  def listOf(item: Type): Type = appliedType(typeOf[List[Any]].typeConstructor, item)

  def typeTagOf(tpe: Type): TypeTag[Any] = TypeTag(
    mirror,
    new api.TypeCreator {
      def apply[U <: api.Universe with Singleton](other: api.Mirror[U]): U#Type =
        tpe.asInstanceOf[U#Type]
    }
  )

  def tagOf(tpe: Type): ClassTag[Any] = ClassTag(classOf(tpe))

  /** As source code in the package `home`. */
  def text(tpe: Type): String = {
    val (name, args) = (nameOf(tpe), argumentsOf(tpe).map(text))
    if (name.startsWith("scala.Tuple") && args.size > 1) args.mkString("(", ", ", ")")
    else {
      val own = if (name == "scala.Enumeration.Value") tpe.dealias.toString else name
      Literals.shortName(own, home) + (if (args.isEmpty) "" else args.mkString("[", ", ", "]"))
    }
  }

  def shapeOf(tpe: Type, within: Seq[Type] = Nil): Shape = {
    def inner(one: Type): Shape = shapeOf(one, tpe +: within)
    val name = nameOf(tpe)
    val known = Shape.plain
      .get(name)
      .orElse(Some(argumentsOf(tpe)).collect {
        case List(item) if name == "scala.Option" => Shape.Optional(inner(item), isOption = true)
        case List(item) if name == "scala.Array"  => Shape.array(inner(item), classOf(item))
        case List(item) if collection(tpe).isDefined =>
          val (kind, make) = collection(tpe).get
          Shape.Items(s"scala.collection.$kind", inner(item), make)
        case List(key, item) if name.matches("scala\\.collection(\\.\\w+)?\\.Map") =>
          Shape.Entries(inner(key), inner(item), isMutable = name.contains(".mutable."))
      })
    known.orElse(if (within.exists(_ =:= tpe)) None else record(tpe, inner)).getOrElse {
      val values = if (within.exists(_ =:= tpe)) Nil else constants(tpe, inner)
      if (values.isEmpty) notes += s"A ${text(tpe)} cannot be made, so it is null in the rows."
      Shape.Fixed(values)
    }
  }

  private def isValueClass(tpe: Type): Boolean =
    tpe.typeSymbol.isClass && tpe.typeSymbol.asClass.isDerivedValueClass

  /** The first of the usual collections that is one of these. */
  private def collection(tpe: Type): Option[(String, List[Any] => Any)] =
    Seq[(String, List[Any] => Any)](
      "immutable.List" -> (all => all),
      "immutable.Vector" -> (_.toVector),
      "immutable.Set" -> (_.toSet),
      "mutable.ArrayBuffer" -> (all => mutable.ArrayBuffer(all: _*)),
      "mutable.ListBuffer" -> (all => mutable.ListBuffer(all: _*)),
      "mutable.Set" -> (all => mutable.Set(all: _*))
    ).find { case (_, make) => classOf(tpe).isInstance(make(Nil)) }

  private def record(tpe: Type, inner: Type => Shape): Option[Shape] = {
    val symbol = tpe.dealias.typeSymbol
    val isOwn = symbol.isClass && !symbol.isAbstract && !symbol.isJava && !symbol.isModuleClass
    Some(symbol).filter(_ => isOwn).flatMap { _ =>
      val constructor = symbol.asClass.primaryConstructor.typeSignatureIn(tpe.dealias)
      val parameters = constructor.paramLists.flatten
      val kind: Class[_] = classOf(tpe)
      val names = parameters.map(_.name.encodedName.toString)
      Records.constructor(kind, names).map { found =>
        val shapes = parameters.zip(found.getParameterTypes.toSeq).map { case (one, erased) =>
          inner(one.typeSignature) match {
            // A field holds what is inside a value class.
            case Shape.Record(box, Seq((_, held))) if !erased.isAssignableFrom(box) => held
            case shape                                                              => shape
          }
        }
        Shape.Record(kind, names.zip(shapes))
      }
    }
  }

  /** The members of an enumeration, or one value for each case of a sealed type. */
  private def constants(tpe: Type, inner: Type => Shape): Seq[(String, Any)] = Try {
    def instance(module: Symbol): Any = mirror.reflectModule(module.asModule).instance
    val all: Seq[Any] = tpe.dealias match {
      case TypeRef(owner, _, _) if nameOf(tpe) == "scala.Enumeration.Value" =>
        val module =
          if (owner.termSymbol.isModule) owner.termSymbol else owner.typeSymbol.asClass.module
        instance(module).asInstanceOf[Enumeration].values.toSeq
      case _ if classOf(tpe).isEnum => classOf(tpe).getEnumConstants.toSeq
      case _ =>
        val kinds = tpe.typeSymbol.asClass.knownDirectSubclasses.toSeq.sortBy(_.fullName)
        if (kinds.exists(!_.isModuleClass))
          notes += s"Each case of ${text(tpe)} has the same fields in all rows."
        kinds.map(_.asClass).flatMap { kind =>
          if (kind.isModuleClass) Seq(instance(kind.module))
          else
            inner(kind.toType) match {
              case Shape.Fixed(named) => named.map(_._2)
              case shape              => Seq(shape.value(shape.sample(1)))
            }
        }
    }
    all.map(one => one.toString -> one)
  }.getOrElse(Nil)
}
