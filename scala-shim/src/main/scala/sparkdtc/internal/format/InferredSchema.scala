package sparkdtc.internal.format

import org.apache.spark.sql.types.{DataType, NullType, StructType}

/** Reconciles the columns that each partition inferred from its own objects. */
object InferredSchema {

  /** A column that held only nulls in one partition takes its type from another. */
  def merge(schemas: Seq[StructType]): StructType =
    schemas.distinct.reduceOption(mergeStructs).getOrElse(new StructType())

  private def mergeStructs(left: StructType, right: StructType): StructType =
    if (!left.fieldNames.sameElements(right.fieldNames)) throw mixed(left, right)
    else
      StructType(left.zip(right).map { case (ours, theirs) =>
        ours.copy(dataType = mergeTypes(ours.dataType, theirs.dataType))
      })

  private def mergeTypes(left: DataType, right: DataType): DataType = (left, right) match {
    case (NullType, _)                           => right
    case (ours: StructType, theirs: StructType)  => mergeStructs(ours, theirs)
    case _ if right == NullType || right == left => left
    case _                                       => throw mixed(left, right)
  }

  private def mixed(left: DataType, right: DataType): Unstorable =
    new Unstorable(s"both ${left.simpleString} and ${right.simpleString} in one column")
}
