package sparkdtc.internal.runner

import scala.util.Try

import org.scalatest.Suite

/** Sorts the tree of tests that each of ScalaTest's styles keeps. To run them one by one instead would
  * repeat `beforeAll`. A suite without such a tree keeps its order, which the command then sees.
  */
private object TestOrder {
  def impose(suite: Suite, rankOf: String => Int): Unit =
    for {
      owner <- Classes.lineage(suite.getClass)
      field <- owner.getDeclaredFields.toSeq
      if Classes.lineage(field.getType).exists(_.getName.matches("org\\.scalatest\\.\\w*Engine"))
    } Try {
      field.setAccessible(true)
      sort(Reflect.call(field.get(suite), "Trunk"), rankOf)
    }

  /** Gives the first rank in the node. A branch holds its children last first. */
  private def sort(node: AnyRef, rankOf: String => Int): Int = {
    val methods = node.getClass.getMethods
    methods.find(_.getName == "subNodes_$eq") match {
      case Some(setter) =>
        val children = Reflect.call(node, "subNodes").asInstanceOf[List[AnyRef]].reverse
        val ranked = children.map(child => child -> sort(child, rankOf)).sortBy(_._2)
        setter.invoke(node, ranked.map(_._1).reverse)
        ranked.headOption.fold(Int.MaxValue)(_._2)
      case None =>
        val name = methods.find(_.getName == "testName").map(_.invoke(node).toString)
        name.fold(Int.MaxValue)(rankOf)
    }
  }
}
