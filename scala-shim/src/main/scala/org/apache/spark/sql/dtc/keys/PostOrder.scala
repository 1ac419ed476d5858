package org.apache.spark.sql.dtc.keys

import java.util.IdentityHashMap

import scala.collection.mutable

/** Traces the nodes of a graph once each, inputs first, with no recursion to overflow the stack. */
private final class PostOrder[N <: AnyRef](inputsOf: N => Seq[N], trace: N => Trace) {
  private val done = new IdentityHashMap[N, Trace]

  /** What a closure sees when it captures the very node that is being traced. */
  private val underWay = Trace("itself", 0L, mutable = false)

  def apply(root: N): Trace = {
    val waiting = mutable.Stack(root)
    while (waiting.nonEmpty) {
      val node = waiting.top
      if (done.containsKey(node)) waiting.pop()
      else {
        val missing = inputsOf(node).filterNot(done.containsKey)
        if (missing.nonEmpty) waiting.pushAll(missing.reverse)
        else {
          done.put(node, underWay)
          done.put(node, trace(node))
        }
      }
    }
    done.get(root)
  }
}
