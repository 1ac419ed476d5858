package org.apache.spark.sql.dtc.generate.flow

import java.lang.invoke.{CallSite, ConstantCallSite, MethodHandle, MethodHandles, MethodType}

import scala.reflect.NameTransformer

import org.apache.spark.rdd.RDD

/** Where the project calls a method of RDDs. */
final case class Place(className: String, sourceFile: String, line: Int)

/** One such call. `receiver` is an RDD, one of its wrappers such as for pairs, or the context. */
final case class Call(name: String, place: Place, receiver: AnyRef, args: Seq[AnyRef]) {

  /** The RDDs that it works on, its own first. */
  def rdds: Seq[RDD[_]] = {
    val own = receiver match {
      case rdd: RDD[_]                                          => Some(rdd)
      case _ if receiver.getClass.getName.endsWith("Functions") => field(classOf[RDD[_]])
      case _                                                    => None
    }
    val spread = args.flatMap {
      case many: Seq[_] => many
      case one          => Seq(one)
    }
    own.toSeq ++ spread.collect { case rdd: RDD[_] => rdd }
  }

  def field[A](kind: Class[A]): Option[A] =
    receiver.getClass.getDeclaredFields.find(_.getType == kind).map { found =>
      found.setAccessible(true)
      kind.cast(found.get(receiver))
    }
}

/** Where the calls that `host.CallSites` has rerouted arrive. */
object Calls {

  /** Gets a call and the means to make it, and gives its result. */
  type Listener = (Call, () => AnyRef) => AnyRef

  // Not inherited: a pool that Spark starts during a call outlives it.
  private val listener = ThreadLocal.withInitial[Option[Listener]](() => None)

  def heardBy[A](one: Listener)(body: => A): A = {
    listener.set(Some(one))
    try body
    finally listener.remove()
  }

  def link(
      caller: MethodHandles.Lookup,
      name: String,
      kind: MethodType,
      real: MethodHandle,
      sourceFile: String,
      line: Int
  ): CallSite = {
    val place = Place(caller.lookupClass.getName, sourceFile, line)
    val relay = new Relay(NameTransformer.decode(name), place, real)
    val all = classOf[Array[AnyRef]]
    val handle =
      MethodHandles.lookup.bind(relay, "call", MethodType.methodType(classOf[AnyRef], all))
    new ConstantCallSite(handle.asCollector(all, kind.parameterCount).asType(kind))
  }

  final class Relay(name: String, place: Place, real: MethodHandle) {
    def call(all: Array[AnyRef]): AnyRef = {
      def proceed(): AnyRef = real.invokeWithArguments(all: _*)
      listener.get.fold(proceed())(_(Call(name, place, all.head, all.toSeq.tail), () => proceed()))
    }
  }
}
