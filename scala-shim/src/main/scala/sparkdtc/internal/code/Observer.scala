package sparkdtc.internal.code

import sparkdtc.internal.key.Doubt

/** Hears what a [[ValueWalk]] meets. By default it does nothing. */
private[code] abstract class Observer {

  /** An answer here stands for the object, which is then not walked. */
  def identify(value: AnyRef): Option[String] = None

  def text(value: String): Unit = ()

  def instance(cls: Class[_]): Unit = ()

  /** An object that counts only by the fields that code reads. */
  def receiver(cls: Class[_]): Unit = ()

  def literal(cls: Class[_]): Unit = ()

  /** The one instance that a static field holds: an `object` or an enum's constant. */
  def singleton(cls: Class[_], field: String): Unit = ()

  def lambda(lambda: Lambda): Unit = ()

  /** A field that counts only if reachable code reads it. */
  def ifRead(field: Field, value: Any, ordinal: Int): Unit = ()

  /** Something that can be changed in place.
    *
    * @param isUsers
    *   it is a variable or a collection, and not part of Spark's own state
    */
  def changeable(value: AnyRef, ordinal: Int, isUsers: Boolean): Unit = ()

  def doubt(kind: Doubt.Kind, does: String, how: String): Unit = ()

  /** Ends the walk early. */
  def isSatisfied: Boolean = false
}

/** A value in a [[ValueWalk]] that needs special treatment. */
private[code] sealed trait Item

private[code] object Item {

  /** A set or a map in which things are only looked up. */
  final case class LookedUp(value: AnyRef) extends Item

  /** The `this` of a lambda. */
  final case class Receiver(value: AnyRef) extends Item

  /** An array that its holder never lets out. */
  final case class Fixed(array: AnyRef) extends Item

  /** The fields of a singleton, which otherwise counts by name. */
  final case class Contents(singleton: AnyRef) extends Item
}
