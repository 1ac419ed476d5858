package sparkdtc

/** Keeps a suite on its own local master during a cluster run. To keep one test there, give it the
  * tag `sparkdtc.KeepMaster`; in JUnit 4, use this as its category.
  */
trait KeepMaster
