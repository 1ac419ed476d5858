package sparkdtc.internal.runner.mutate

import scala.collection.mutable
import scala.reflect.internal.util.SourceFile
import scala.tools.nsc.Global
import scala.tools.nsc.ast.parser.Tokens

/** The sources as the parser saw them, which is how they are written, with what the typer found out
  * about each expression. `harness/features/mutate/jvm/outline.ts` has the format.
  */
private final class Outline(val global: Global, sources: List[SourceFile]) {
  import global._

  private val Brackets = Set(Tokens.LPAREN, Tokens.LBRACKET, Tokens.LBRACE) ++
    Set(Tokens.RPAREN, Tokens.RBRACKET, Tokens.RBRACE)
  private val rddClass = rootMirror.getClassIfDefined("org.apache.spark.rdd.RDD")
  private val types = mutable.LinkedHashMap.empty[Map[String, Any], Int]

  def all: Map[String, Any] = {
    val typed = currentRun.units.map(unit => unit.source -> unit.body).toMap
    val files = sources.map { source =>
      val parser = new Parser(new CompilationUnit(source))
      val tree = new Findings(typed(source)).node(parser.parse(), EmptyTree)
      Map[String, Any]("tree" -> tree, "brackets" -> parser.brackets.toList)
    }
    Map("files" -> files, "types" -> types.keys.toList)
  }

  /** Notes the brackets that are code, since a tree's range may leave out one of a pair. */
  private final class Parser(of: CompilationUnit) extends syntaxAnalyzer.UnitParser(of) {
    lazy val brackets: mutable.SortedSet[Int] = mutable.SortedSet.empty[Int]

    override def newScanner(): syntaxAnalyzer.UnitScanner = new syntaxAnalyzer.UnitScanner(unit) {
      override def nextToken(): Unit = {
        super.nextToken()
        if (Brackets(token)) brackets += offset
      }
    }
  }

  private final class Findings(typed: Tree) {
    private val byRange = mutable.Map.empty[(Int, Int), Type]
    private val byName = mutable.Map.empty[(Int, String), Symbol]
    private val results = mutable.Map.empty[(Int, Int), Type]
    private val expandees = mutable.Set.empty[Tree]

    typed.foreach(note)

    /** Outer trees come first, so a call has the type that it has with its implicit arguments. */
    private def note(tree: Tree): Unit = {
      val range = rangeOf(tree).filter(_ => tree.isTerm && isValue(tree.tpe) && !isConversion(tree))
      range.foreach(byRange.getOrElseUpdate(_, tree.tpe))
      tree match {
        case Function(_, body) if isValue(body.tpe) =>
          range.foreach(results.getOrElseUpdate(_, body.tpe))
        case ref: RefTree if ref.pos.isDefined && ref.symbol != null && ref.symbol.exists =>
          byName.getOrElseUpdate((ref.pos.point, ref.name.decoded), ref.symbol): Unit
        case _ => ()
      }
      // A macro's arguments lose their ranges in its expansion, as in an interpolated string.
      for (origin <- tree.attachments.get[analyzer.MacroExpansionAttachment])
        if (expandees.add(origin.expandee)) origin.expandee.foreach(note)
    }

    def node(tree: Tree, parent: Tree): Map[String, Any] = {
      val at = Some(tree.pos).filter(_.isDefined)
      val name = Some(tree).collect { case named: NameTree => named.name.decoded }
      val symbol = at.zip(name).toList.flatMap { case (p, text) => byName.get((p.point, text)) }
      // A function of underscores has the very range of its body.
      val isWholeBody = parent.isInstanceOf[Function] && rangeOf(parent) == rangeOf(tree)
      val known = if (isWholeBody) results else byRange
      Map(
        "kind" -> tree.productPrefix,
        "start" -> at.fold(-1)(_.start),
        "end" -> at.fold(-1)(_.end),
        "point" -> at.fold(-1)(_.point),
        "name" -> name,
        "type" -> rangeOf(tree).flatMap(known.get).map(typeId),
        "owner" -> symbol.headOption.map(_.owner.fullName),
        "target" -> symbol.headOption.flatMap(placeOf),
        "flags" -> Some(flagsOf(tree)).filter(_.nonEmpty),
        "children" -> partsOf(tree)
          .filterNot(part => part.isEmpty || part.isType)
          .map(node(_, tree))
      )
    }
  }

  private def rangeOf(tree: Tree): Option[(Int, Int)] =
    Some(tree.pos).filter(_.isRange).map(at => (at.start, at.end))

  /** Only what runs: a pattern or an import has no room for a switch. */
  private def partsOf(tree: Tree): List[Tree] = tree match {
    case CaseDef(_, guard, body) => List(guard, body)
    case Typed(expr, _)          => List(expr)
    case Annotated(_, arg)       => List(arg)
    case PackageDef(_, stats)    => stats
    case _: Import | _: TypeDef  => Nil
    case _                       => tree.children
  }

  private def flagsOf(tree: Tree): List[String] = tree match {
    case one: ValDef =>
      val flags = List(
        "synthetic" -> one.mods.isSynthetic,
        "parameter" -> one.mods.isParameter,
        "final" -> one.mods.isFinal,
        "mutable" -> one.mods.isMutable
      )
      flags.collect { case (flag, true) => flag }
    case Match(EmptyTree, _) => List("cases")
    case _                   => Nil
  }

  /** The file's number and the name's offset, if it is defined in these sources. */
  private def placeOf(symbol: Symbol): Option[List[Int]] = Some(symbol.pos)
    .filter(_.isDefined)
    .map(at => List(sources.indexWhere(_ eq at.source), at.point))
    .filter(_.head >= 0)

  private def isValue(tpe: Type): Boolean = tpe match {
    case null | NoType | _: MethodType | _: PolyType | _: OverloadedType => false
    case _                                                               => true
  }

  private def isConversion(tree: Tree): Boolean = tree match {
    case _: ApplyImplicitView      => true
    case call: ApplyToImplicitArgs => isConversion(call.fun)
    // One that takes a default, as for a key without an ordering, has become a block.
    case _ => tree.tpe != null && tree.tpe.typeSymbol.fullName.endsWith("RDDFunctions")
  }

  private def typeId(tpe: Type): Int = {
    val plain = tpe.finalResultType.dealiasWiden
    val isRdd = rddClass.exists && plain.typeSymbol.isNonBottomSubClass(rddClass)
    val element = if (isRdd) plain.baseType(rddClass).typeArgs.headOption else None
    val shape = Map[String, Any](
      "name" -> plain.typeSymbol.fullName,
      "code" -> codeOf(plain),
      "args" -> plain.typeArgs.map(typeId),
      "element" -> element.map(typeId),
      "isClass" -> plain.typeSymbol.isClass,
      "isValueClass" -> plain.typeSymbol.isDerivedValueClass
    )
    types.getOrElseUpdate(shape, types.size)
  }

  /** The type as a source could write it, whatever that imports. Not every type has such a form. */
  private def codeOf(tpe: Type): Option[String] = tpe.dealiasWiden match {
    case plain @ TypeRef(prefix, symbol, args) =>
      val parts = args.map(codeOf)
      val isMember = prefix.isInstanceOf[ThisType] && !symbol.owner.isStaticOwner
      val name =
        if (symbol.isAnonOrRefinementClass || symbol.isExistentiallyBound) None
        else if (symbol.isExistentialSkolem) None
        else if (symbol.isTypeParameterOrSkolem || symbol.isLocalToBlock || isMember)
          Some(symbol.decodedName)
        else if (symbol.enclosingPackageClass.isEmptyPackageClass) Some(symbol.fullName)
        else if (symbol.isStatic) Some(s"_root_.${symbol.fullName}")
        else None
      name.filter(_ => parts.forall(_.isDefined)).map { text =>
        if (symbol.isModuleClass) s"$text.type"
        else if (args.size > 1 && definitions.isTupleType(plain))
          parts.flatten.mkString("(", ", ", ")")
        else if (args.isEmpty) text
        else parts.flatten.mkString(s"$text[", ", ", "]")
      }
    case _ => None
  }
}
